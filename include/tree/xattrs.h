/* The extended attributes of a node. Names here lack the "user." that the system wants. */
#pragma once

#include "tree/tree.h"

#define XMI_ATTRIBUTE_NAMESPACE "user."

typedef struct {
    char *name;
    GBytes *value; /* UTF-8 text, unless the user has set it */
    bool is_number;
} XmiAttribute;

/* An array of XmiAttribute, in which no name stands twice. */
GArray *xmi_attributes_of(XmiTree *tree, XmiNode *node);

/* Only those that the archive states, so that no data is read. */
GArray *xmi_attributes_stated(XmiTree *tree, XmiNode *node);

/* All the facts of one header, however long. */
GArray *xmi_attributes_of_header(const XmiTree *tree, const XmiHeader *header);

const XmiAttribute *xmi_attributes_find(const GArray *attributes, const char *name);

/* Whether it is one of "xmi.recfm", "xmi.lrecl" and "xmi.blksize". */
bool xmi_attributes_is_dcb(const char *name);
bool xmi_attributes_set_dcb(XmiDcb *dcb, const char *name, const char *value, GError **error);

/* Whether it is one of "xmi.view", "xmi.codepage" and "xmi.unnum". */
bool xmi_attributes_is_form(const char *name);
bool xmi_attributes_set_form(XmiForm *form, const char *name, const char *value, GError **error);

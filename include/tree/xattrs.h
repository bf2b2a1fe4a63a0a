/* The extended attributes of a node. Names here lack the "user." that the system wants. */
#pragma once

#include "tree/tree.h"
#include "tree/xattr_values.h"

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

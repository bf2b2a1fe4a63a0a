/* What reading a file gives, whether it is the archive's or the user's. info.json is neither. */
#pragma once

#include "tree/tree.h"

/* Fails with the reason if the file is lost or unreadable as a whole. */
bool xmi_content_check(const XmiNode *file, GError **error);

/* The index of the body that the file's text view shows. It must have one in the archive. */
const XmiTextIndex *xmi_content_index(const XmiTree *tree, const XmiNode *file, GError **error);

/* The records of its origin that a view shows, which differ where ISPF has packed them. NULL if
 * it has none; *error is set only if they cannot be unpacked. */
const XmiBody *xmi_content_body(const XmiNode *file, XmiView view, GError **error);

/* How the file's bytes stand for records. The view is never XMI_VIEW_AUTO, nor the page NULL. */
bool xmi_content_form(XmiTree *tree, const XmiNode *file, XmiForm *form, GError **error);

bool xmi_content_size(XmiTree *tree, const XmiNode *file, uint64_t *size, GError **error);

/* Returns the count, which is short only at the end of the file; or -1. */
ssize_t xmi_content_read(XmiTree *tree, const XmiNode *file, uint64_t offset, void *buffer,
                         size_t size, GError **error);

XmiSource *xmi_content_source(XmiTree *tree, const XmiNode *file, GError **error);

/* The record format that a file or library has where it now is. For a CMS file it is that of a data
 * set which holds its records, with room for longer lines. */
bool xmi_content_dcb(const XmiNode *node, XmiDcb *dcb, GError **error);

/* The same as the archive states it. */
bool xmi_content_stated_dcb(const XmiNode *node, XmiDcb *dcb, GError **error);

/* How many records it has, and how many of them its origin lacks. */
bool xmi_content_count(XmiTree *tree, const XmiNode *file, uint64_t *records, uint64_t *changed,
                       GError **error);

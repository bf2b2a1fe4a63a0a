/* Comparisons by result: names and bytes. What cannot be read is equal to nothing. */
#pragma once

#include "tree/tree.h"

bool xmi_compare_files(XmiTree *tree, const XmiNode *one, const XmiNode *other);

/* Whether `file` has the bytes that the archive's file `original` gives in this form. */
bool xmi_compare_in_form(XmiTree *tree, const XmiNode *file, const XmiNode *original, XmiForm form);

/* Whether `file` is the archive that `inside`, a NAME.d as it was parsed, was made from. */
bool xmi_compare_holds(XmiTree *tree, const XmiNode *file, const XmiNode *inside);

/* Whether two folders hold the same files and links, at any depth. */
bool xmi_compare_folders(XmiTree *tree, XmiNode *one, XmiNode *other);

/* The NAME.d folders with changes that an option keeps out of this one's listing. */
GPtrArray *xmi_compare_hidden_changes(XmiTree *tree, const XmiNode *folder);

/* Whether a folder holds anything but what its origin did, untouched. A NAME.d that is gone, or
 * only renamed, is no change. */
bool xmi_compare_has_changes(XmiTree *tree, const XmiNode *folder);

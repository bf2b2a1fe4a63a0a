/* Which files have a NAME.d, and as what. */
#pragma once

#include "tree/tree.h"

/* NULL if the file has none. An IEBUPDTE stream in a member or data set has one even without the
 * option, unless the same cards also carry an XMI file. */
const XmiFormat *xmi_inside_format(const XmiTreeOptions *options, const XmiNode *file);

/* For a list: what the file holds that the tree does not show; or NULL. */
char *xmi_inside_remark(const XmiTreeOptions *options, const XmiNode *file);

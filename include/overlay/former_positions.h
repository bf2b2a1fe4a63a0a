/* Keys name a node by its position. Release 1.0 laid two kinds of root out otherwise: a gzip file
 * that holds a format which it did not read was one file, and the paths of a zip file from Windows
 * were not divided at backslashes. In those roots a plain number is a former position. */
#pragma once

#include "tree/tree.h"

/* `folder` has been entered. */
bool xmi_former_differs(const XmiNode *folder);

/* What stood at that position of such a root; NULL if it is no longer in the tree. */
XmiNode *xmi_former_find(XmiTree *tree, XmiNode *root, uint64_t position);

/* What the option `suffixes` adds to a name. */
#pragma once

#include "tree/tree.h"

/* ".jcl" or the like for a member or a sequential data set, by its content in the archive; or NULL.
 * The answer may differ between releases, so nothing that is stored can depend on it. */
const char *xmi_suffix_of(const XmiTree *tree, const XmiNode *file);

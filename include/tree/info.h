/* All that the archive says about itself, as JSON. Nested archives are named but not opened. */
#pragma once

#include "tree/tree.h"

#define XMI_INFO_NAME "info.json"

/* Made on first need, and kept with the tree. */
XmiSpan xmi_info(XmiTree *tree);

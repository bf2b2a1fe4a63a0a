/* All that the archive says about itself, as JSON. Nested archives are named but not opened. */
#pragma once

#include "tree/tree.h"

#define XMI_INFO_NAME "info.json"

/* Made on first need, and kept with the tree. It fails only where json-glib is missing. */
bool xmi_info(XmiTree *tree, XmiSpan *json, GError **error);

/* Makes the nodes of a folder from what the archive has. */
#pragma once

#include "tree/tree.h"

#define XMI_MESSAGE_NAME "message.txt"
#define XMI_INSIDE_SUFFIX ".d"

/* Never fails: a folder that cannot be read gets an empty listing with a failure. */
XmiListing *xmi_populate(XmiTree *tree, XmiNode *folder);

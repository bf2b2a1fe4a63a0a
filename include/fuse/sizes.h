/* Listing a folder needs each file's size. While a handler measures the files from the first on,
 * another thread measures them from the last, and the two meet in the middle. */
#pragma once

#include "fuse/server.h"

/* NULL if there is no second processor. The other two functions take that too. */
XmiSizes *xmi_sizes_new(XmiServer *server);
void xmi_sizes_free(XmiSizes *sizes);

/* `folder` has been entered. It takes the place of one that is still waiting. */
void xmi_sizes_measure(XmiSizes *sizes, XmiNode *folder);

/* Listing a folder needs each file's size. While a handler measures the files from the first on,
 * another thread measures them from the last, and the two meet in the middle. */
#pragma once

#include "fuse/server.h"

void xmi_prefetch_start(XmiServer *server);
void xmi_prefetch_sizes(XmiServer *server, XmiNode *folder);
void xmi_prefetch_stop(XmiServer *server);

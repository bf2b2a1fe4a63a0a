/* Keeps NAME.d in step with NAME. */
#pragma once

#include "overlay/transaction.h"

/* If the file is no longer the archive that its NAME.d shows, that is swapped for one that shows
 * what it is now, or removed. One that has changes of its own stays, for --commit to refuse.
 * This is a transaction of its own; if it fails, the old NAME.d stays. */
void xmi_follow_holder(XmiOverlay *overlay, XmiNode *file);

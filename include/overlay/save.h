/* Saving makes a file's unsaved writes the version that the journal has. After a power cut that
 * must be whole, or give way to one that the file once had. So its content is synced first, unless
 * the version before it is the archive's or none: then a fingerprint tells whether it survived. */
#pragma once

#include "overlay/transaction.h"

/* Does nothing for a node without unsaved writes. */
bool xmi_save(XmiOverlay *overlay, XmiNode *node, GError **error);

/* Saves it, and makes sure that its content is on the disk. The journal is not synced. */
bool xmi_save_durably(XmiOverlay *overlay, XmiNode *node, GError **error);

/* Gives up the unsaved writes, and all back to the earlier version if there is one. */
bool xmi_save_go_back(XmiOverlay *overlay, XmiNode *file);

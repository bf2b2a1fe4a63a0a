/* What the archive has where a node is now. Each result has the node's type, or is NULL. */
#pragma once

#include "overlay/change.h"

GHashTable *xmi_namesake_new_index(void);

/* What an archive's folder, which may be NULL, had under this name. Of any type. */
XmiNode *xmi_namesake_find(XmiOverlay *overlay, XmiNode *original_folder, const char *name);

/* The node with the same path. */
XmiNode *xmi_namesake_by_path(XmiOverlay *overlay, const XmiNode *node);

/* The one with its name in its folder's origin, which may have been renamed; or else by path. */
XmiNode *xmi_namesake_nearest(XmiOverlay *overlay, const XmiNode *node);

/* The member of the alias that had its name. Never a load module, whose entry is not its alias's.
 */
XmiNode *xmi_namesake_behind_alias(XmiOverlay *overlay, const XmiNode *file);

/* The member that it would be but for an extension, such as `suffixes` adds, if that one is gone.
 */
XmiNode *xmi_namesake_by_stem(XmiOverlay *overlay, const XmiNode *file);

/* The same for a name in a folder, if that member is still there under its own name. */
const char *xmi_namesake_respell(XmiOverlay *overlay, const XmiNode *folder, const char *name);

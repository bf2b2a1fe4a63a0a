/* lost/ in the changes folder: what no record refers to, kept for a person to rescue. */
#pragma once

#include "overlay/changes_folder.h"

/* Moves a content file that nothing refers to into lost/, or removes it if it is empty. */
void xmi_lost_set_aside(const XmiChangesFolder *self, const char *file_name);

/* Copies a file of `folder` into lost/, and says that it has `what`. */
bool xmi_lost_keep_copy(const XmiChangesFolder *self, int folder, const char *name,
                        const char *what, GError **error);

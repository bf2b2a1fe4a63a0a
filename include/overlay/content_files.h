/* The life of a content file. The bytes of a version that the journal names are never changed, and
 * its file is deleted only when a journal without it is on the disk. */
#pragma once

#include "overlay/change.h"

/* Makes one, with a copy of the first `size` bytes of `source`, which may be NULL for none.
 * Returns its descriptor, or -1. */
int xmi_content_files_create(XmiOverlay *overlay, const char *name, XmiSource *source,
                             uint64_t size, char **content, GError **error);

/* Opens the file's content. False if it cannot be written in place. */
bool xmi_content_files_open(const XmiOverlay *overlay, XmiChange *change);

/* Puts the file's content, and its name, on the disk. */
bool xmi_content_files_sync(const XmiOverlay *overlay, XmiOwnChange *own, GError **error);

/* Takes over a name, which may be NULL. Unless a version of `own` has that content, it is deleted:
 * at once, or if the journal needs it by the next commit. */
void xmi_content_files_release(XmiOverlay *overlay, const XmiOwnChange *own, char *content,
                               bool is_recorded);
/* The same for `saved` or `earlier`, which is cleared. */
void xmi_content_files_release_version(XmiOverlay *overlay, XmiOwnChange *own,
                                       XmiOwnChange **version);
/* The same for all the content of a deleted file, which stays open for those who still use it. */
void xmi_content_files_bury(XmiOverlay *overlay, XmiOwnChange *own);

/* Deletes what the journal, as just written, no longer needs. */
void xmi_content_files_purge(XmiOverlay *overlay);

/* Names the content after its file, so that a person can tell which it is. */
void xmi_content_files_relabel(const XmiOverlay *overlay, XmiOwnChange *own);

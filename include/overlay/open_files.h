/* What the other files of the overlay need to know of open files. */
#pragma once

#include "overlay/identity.h"

GHashTable *xmi_sessions_new(void);
/* Ends the edits that are over: the kernel may unmount without saying so. */
void xmi_sessions_end(XmiOverlay *overlay);

/* Creates an empty content file. Returns its descriptor, or -1. */
int xmi_session_create_content(XmiOverlay *overlay, const char *name, char **content,
                               GError **error);

/* A file that has just been made is in its first edit, and is open with the descriptor `fd`.
 * `before` is what it has inherited, or NULL. */
void xmi_session_start_new(XmiOverlay *overlay, XmiNode *file, int fd, const XmiIdentity *before);

/* The statistics from before the edit that is under way; NULL if there is none, or were none. */
const XmiIspfStats *xmi_session_earlier_stats(const XmiOverlay *overlay, const XmiNode *file);

/* Puts a file and the journal on the disk. The content that it has replaced may only be removed
 * after that, or a power cut could take both. Returns false with errno set. */
bool xmi_session_make_durable(const XmiOverlay *overlay, const XmiNode *file);

/* Removes a deleted file's content from the store. Whoever has it open can go on using it. */
void xmi_session_drop_content(XmiOverlay *overlay, XmiNode *file);

/* Copy-on-write: changes to a tree, kept in a changes folder. src/README.md gives its format.
 *
 * Whoever reads the tree holds the shared lock; every function that takes a node needs the
 * exclusive one, except xmi_overlay_remember(). A function that fails has changed nothing. */
#pragma once

#include <sys/statvfs.h>

#include "tree/tree.h"

/* What `rebase` adds to the name of the archive's version of a file that was changed on both sides.
 */
#define XMI_CONFLICT_SUFFIX ".archive-version"

typedef struct XmiOverlay XmiOverlay;

/* One opening of a file for writing. A reader needs none. */
typedef struct XmiWriter XmiWriter;

typedef enum {
    XMI_ACCESS_READ,      /* the folder may be missing, or mounted elsewhere */
    XMI_ACCESS_EXCLUSIVE, /* it may be missing, and is locked but not written */
    XMI_ACCESS_WRITE      /* it is made if need be */
} XmiAccess;

typedef struct {
    XmiAccess access;
    bool rebase;  /* changes to an earlier archive are carried over by path */
    bool salvage; /* damaged lines of the journal are skipped */
} XmiOverlayOptions;

/* Applies the folder's changes to the tree, which must be freed after the overlay. What `rebase`
 * and `salvage` make of them is written back only with XMI_ACCESS_WRITE. */
XmiOverlay *xmi_overlay_open(XmiTree *tree, const char *path, XmiOverlayOptions options,
                             GError **error);
void xmi_overlay_free(XmiOverlay *overlay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiOverlay, xmi_overlay_free)

/* For the process that serves a writable mount: has a second mount name it as the one in the way.
 */
void xmi_overlay_sign(const XmiOverlay *overlay);

bool xmi_overlay_exists(const XmiOverlay *overlay);
/* False once a mount has changed anything that was read with XMI_ACCESS_READ. Every edit starts
 * and ends with a line in the journal. */
bool xmi_overlay_is_current(const XmiOverlay *overlay);
/* Whether a mount was writing some file when the changes were read. */
bool xmi_overlay_has_open_files(const XmiOverlay *overlay);
bool xmi_overlay_space(const XmiOverlay *overlay, struct statvfs *space);

void xmi_overlay_lock(XmiOverlay *overlay, bool is_exclusive);
void xmi_overlay_unlock(XmiOverlay *overlay);

/* A deleted node can be read until it has been forgotten as often as it was remembered. */
void xmi_overlay_remember(XmiNode *node);
void xmi_overlay_forget(XmiOverlay *overlay, XmiNode *node, uint64_t count);

/* `mode` has the type: a link, which needs a target; a folder; or a file, which is then open for
 * *writer. */
XmiNode *xmi_overlay_make(XmiOverlay *overlay, XmiNode *folder, const char *name, mode_t mode,
                          const char *target, XmiWriter **writer, GError **error);
bool xmi_overlay_remove(XmiOverlay *overlay, XmiNode *folder, const char *name, bool is_folder,
                        GError **error);

typedef struct {
    XmiNode *folder;
    const char *name;
} XmiPlace;

/* `flags` are those of renameat2(). */
bool xmi_overlay_rename(XmiOverlay *overlay, XmiPlace from, XmiPlace to, unsigned flags,
                        GError **error);

/* Each writer that changes the file makes one edit. What it writes shows at once, but the journal
 * keeps the version before until it is flushed or synced. */
XmiWriter *xmi_overlay_open_writer(XmiOverlay *overlay, XmiNode *file, GError **error);
void xmi_overlay_close_writer(XmiOverlay *overlay, XmiWriter *writer);
/* If the disk fills up while this writer is writing the file anew, that goes back to its earlier
 * version, which is the exception to "has changed nothing". */
bool xmi_overlay_write(XmiOverlay *overlay, XmiWriter *writer, uint64_t offset, XmiSpan bytes,
                       GError **error);
/* `writer` is NULL if the file is not open. */
bool xmi_overlay_truncate(XmiOverlay *overlay, XmiNode *file, XmiWriter *writer, uint64_t size,
                          GError **error);
/* For each close() of one of the writer's descriptors. */
bool xmi_overlay_flush(XmiOverlay *overlay, XmiWriter *writer, GError **error);
bool xmi_overlay_sync(XmiOverlay *overlay, XmiNode *node, GError **error);

/* The folder in which the last operation has swapped a NAME.d unasked, or NULL. */
XmiNode *xmi_overlay_take_stale_folder(XmiOverlay *overlay);

/* What is NULL stays as it is. */
typedef struct {
    const mode_t *permissions;
    const uid_t *uid;
    const gid_t *gid;
    const XmiTime *time;
} XmiStatusChange;

bool xmi_overlay_set_status(XmiOverlay *overlay, XmiNode *node, XmiStatusChange status,
                            GError **error);

/* The name lacks "user.". Attributes that follow from others, such as "xmi.records", are accepted
 * and dropped, so that files can be copied with all of theirs. */
bool xmi_overlay_set_attribute(XmiOverlay *overlay, XmiNode *node, const char *name, XmiSpan value,
                               GError **error);
bool xmi_overlay_remove_attribute(XmiOverlay *overlay, XmiNode *node, const char *name,
                                  GError **error);

/* Copy-on-write: changes to a tree, kept in a changes folder. src/README.md gives its format.
 *
 * Whoever reads the tree holds the shared lock; every function that takes a node needs the
 * exclusive one, except xmi_overlay_remember(). A function that fails has changed nothing. */
#pragma once

#include <sys/statvfs.h>

#include "tree/tree.h"

typedef struct XmiOverlay XmiOverlay;

typedef enum {
    XMI_ACCESS_READ,      /* the folder may be missing, or mounted elsewhere */
    XMI_ACCESS_EXCLUSIVE, /* it may be missing, and is locked but not written */
    XMI_ACCESS_WRITE      /* it is made if need be */
} XmiAccess;

/* Applies the folder's changes to the tree, which must be freed after the overlay. */
XmiOverlay *xmi_overlay_open(XmiTree *tree, const char *path, XmiAccess access, GError **error);
void xmi_overlay_free(XmiOverlay *overlay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiOverlay, xmi_overlay_free)

bool xmi_overlay_exists(const XmiOverlay *overlay);
/* False once a mount has changed anything that was read with XMI_ACCESS_READ. Every edit starts
 * and ends with a line in the journal. */
bool xmi_overlay_is_current(const XmiOverlay *overlay);
bool xmi_overlay_space(const XmiOverlay *overlay, struct statvfs *space);

void xmi_overlay_lock(XmiOverlay *overlay, bool is_exclusive);
void xmi_overlay_unlock(XmiOverlay *overlay);

/* A deleted node is freed once it has been forgotten as often as it was remembered. */
void xmi_overlay_remember(XmiNode *node);
void xmi_overlay_forget(XmiOverlay *overlay, XmiNode *node, uint64_t count);

/* `mode` has the type: a link, which needs a target; a folder; or a file, which is then open for
 * writing. */
XmiNode *xmi_overlay_make(XmiOverlay *overlay, XmiNode *folder, const char *name, mode_t mode,
                          const char *target, GError **error);
bool xmi_overlay_remove(XmiOverlay *overlay, XmiNode *folder, const char *name, bool is_folder,
                        GError **error);

typedef struct {
    XmiNode *folder;
    const char *name;
} XmiPlace;

/* `flags` are those of renameat2(). */
bool xmi_overlay_rename(XmiOverlay *overlay, XmiPlace from, XmiPlace to, unsigned flags,
                        GError **error);

/* One opening of a file for writing. */
typedef uint64_t XmiWriter;

enum {
    XMI_READER = 0,
    XMI_CREATOR = 1 /* the writer of a file that has just been made */
};

/* `writer` is NULL to open it for reading. Each writer that changes the file makes one edit. */
bool xmi_overlay_open_file(XmiOverlay *overlay, XmiNode *file, XmiWriter *writer, GError **error);
void xmi_overlay_close_file(XmiOverlay *overlay, XmiNode *file, XmiWriter writer);
/* The file must be open for writing. If the disk fills up while a file is being written anew, it
 * goes back to its earlier content, which is the exception to "has changed nothing". */
bool xmi_overlay_write(XmiOverlay *overlay, XmiNode *file, XmiWriter writer, uint64_t offset,
                       XmiSpan bytes, GError **error);
/* With XMI_READER, the file need not be open. */
bool xmi_overlay_truncate(XmiOverlay *overlay, XmiNode *file, XmiWriter writer, uint64_t size,
                          GError **error);
/* Records that the file is whole for now, as it is whenever a writer closes a descriptor of it. */
void xmi_overlay_flush(XmiOverlay *overlay, XmiNode *file);
bool xmi_overlay_sync(XmiOverlay *overlay, XmiNode *node, GError **error);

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

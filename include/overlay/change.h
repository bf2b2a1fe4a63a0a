/* What the files of the overlay share: its state, and its own part of a node's change. */
#pragma once

#include <pthread.h>

#include "overlay/changes_folder.h"
#include "overlay/journal.h"

enum {
    XMI_CHECKSUM_SIZE = 33
};

/* A version of a file is its content, origin, form, time and statistics. */
typedef struct XmiOwnChange XmiOwnChange;
struct XmiOwnChange {
    XmiChange change;
    _Atomic uint64_t references; /* see xmi_overlay_remember() */
    size_t recorded_size;        /* of its latest record */
    bool has_set_form;           /* the user has said what the content is */
    bool has_true_time;          /* setting the statistics' time has replaced ... */
    XmiTime true_time;           /* ... this one */
    bool has_lost_inside;        /* its NAME.d went when it ceased to be an archive */
    bool has_lost_content;       /* a folder, from which an edited file has gone */

    /* The content's fingerprint while that may not be on the disk yet, else empty. */
    char unsynced[XMI_CHECKSUM_SIZE];
    XmiOwnChange *saved;   /* while there are unsaved writes, the version that the journal has */
    XmiOwnChange *earlier; /* while it is written anew, the version to go back to */
    bool is_unwritten;     /* it has been made, and never saved */
    bool is_emptied;       /* a descriptor was closed while it was empty and unsaved */
};

struct XmiOverlay {
    XmiTree *tree;
    XmiChangesFolder folder;
    XmiJournal journal;
    pthread_rwlock_t lock;
    GError *failure; /* after which nothing more is changed */
    char *user, *boot;
    bool has_open_files;
    XmiNode *stale_folder;

    uint64_t last_number;     /* of changes and content files */
    uint64_t live_size;       /* of the journal, if it were compacted */
    uint64_t compact_after;   /* the size at which to try again, after a failure */
    GHashTable *changed;      /* the set of nodes with a change */
    GHashTable *touched;      /* those that the next commit records, ... */
    GPtrArray *removed;       /* ... those that it buries, ... */
    GPtrArray *retired;       /* ... and the content files that it deletes */
    GHashTable *unclaimed;    /* during replay, content files by number that no record has yet */
    GHashTable *edits;        /* by file; see overlay/edits.h */
    GHashTable *predecessors; /* see overlay/identity.h */
    GHashTable *names;        /* see overlay/namesake.h */
    GHashTable *grafts;       /* see overlay/grafts.h */
    GHashTable *checksums;    /* in a folder of archives, the fingerprints of its files by entry */
    GHashTable *sums;         /* see overlay/node_key.h */
};

static inline XmiOwnChange *xmi_change_own(const XmiNode *node)
{
    return (XmiOwnChange *)node->change;
}

/* The form of a file that has no past. */
XmiForm xmi_change_new_form(const XmiOverlay *overlay);
/* A change that says what the archive does, or for NULL nothing. No node has it yet. */
XmiChange *xmi_change_new(XmiOverlay *overlay, XmiNode *node, uint64_t id);
XmiNode *xmi_change_new_node(XmiOverlay *overlay);
void xmi_change_free(XmiChange *change);

/* Frees the node's change, and the node itself if the user made it. */
void xmi_change_release(XmiNode *node);

/* Gives it this origin, and that one's statistics. */
void xmi_change_set_origin(XmiChange *change, XmiNode *origin);

/* The result is freed with xmi_change_free(). */
XmiOwnChange *xmi_change_copy_version(const XmiOwnChange *version);
/* Leaves the name of the content that it had to the caller. */
char *xmi_change_take_version(XmiOwnChange *own, const XmiOwnChange *version);

/* Whether it and every folder above it are still there. */
bool xmi_change_is_attached(const XmiOverlay *overlay, const XmiNode *node);

XmiTime xmi_change_now(void);

/* A table from names to GBytes, which owns both. */
GHashTable *xmi_change_new_attributes(void);

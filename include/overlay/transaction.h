/* What the files of the overlay share: its state, and the steps of a transaction.
 * An operation touches the nodes that it will change, prepares, changes them, and commits.
 * Only the first two can fail for want of space, and they change nothing that shows. */
#pragma once

#include <pthread.h>

#include "overlay/changes_folder.h"
#include "overlay/journal.h"

typedef struct {
    XmiChange change;
    _Atomic uint64_t references; /* see xmi_overlay_remember() */
    size_t recorded_size;        /* of its latest record */
    bool has_set_form;           /* the user has said what the content is */
    bool has_true_time;          /* setting the statistics' time has replaced ... */
    XmiTime true_time;           /* ... this one */
} XmiOwnChange;

struct XmiOverlay {
    XmiTree *tree;
    XmiStore store;
    XmiJournal journal;
    pthread_rwlock_t lock;
    GError *failure; /* after which nothing more is changed */
    char *user;

    uint64_t last_number;   /* of changes and content files */
    uint64_t live_size;     /* of the journal, if it were compacted */
    uint64_t compact_after; /* the size at which to try again, after a failure */
    GHashTable *changed;    /* the set of nodes with a change */
    GHashTable *touched;    /* those that the next commit records */
    GHashTable *sessions;   /* by open file */
    GHashTable *ghosts;     /* see overlay/identity.h */
    GHashTable *checksums;  /* in a folder of archives, the fingerprints of its files by entry */
};

static inline XmiOwnChange *xmi_change_own(const XmiNode *node)
{
    return (XmiOwnChange *)node->change;
}

/* The form of a file that has no past. */
XmiForm xmi_change_new_form(const XmiOverlay *overlay);
/* A change that says what the archive does. The node does not have it yet. */
XmiChange *xmi_change_new(XmiOverlay *overlay, XmiNode *node, uint64_t id);
XmiNode *xmi_change_new_node(XmiOverlay *overlay);
void xmi_change_free(XmiChange *change);

/* Fails with EROFS in .xmifs. */
bool xmi_transaction_touch(XmiOverlay *overlay, XmiNode *node, GError **error);

/* `growth` is how much longer the names, targets and values in the touched nodes may become. */
bool xmi_transaction_prepare(XmiOverlay *overlay, size_t growth, bool frees_space, GError **error);
bool xmi_transaction_commit(XmiOverlay *overlay, GError **error);

/* Frees the node's change, and the node itself if the user made it. */
void xmi_change_release(XmiNode *node);

/* Frees a deleted node that nothing refers to any more. */
void xmi_transaction_collect(XmiOverlay *overlay, XmiNode *node);

XmiTime xmi_change_now(void);

/* A table from names to GBytes, which owns both. */
GHashTable *xmi_change_new_attributes(void);

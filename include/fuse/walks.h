/* Tells from the READs that arrive who is walking a folder, forwards like grep or backwards like
 * ripgrep, and which files they will want next.
 *
 * A pushed file causes no READ, so files are pushed in batches, and the first of each, its marker,
 * is left out. The READ of a marker starts the next batch, and drops what remains of the marker's
 * own: the reader is in that one now, and is better off asking than waiting. So a walk is never
 * more than two batches ahead of its reader. */
#pragma once

#include "tree/listing.h"

enum {
    XMI_MAX_WALKS = 16
};

/* A place is a file's index among the folder's originals, times the direction. */
typedef struct {
    uint64_t folder;
    int direction; /* 1 or -1; 0 after a single READ */
    unsigned steps, batch;
    int64_t reached;
    int64_t marker, next, end; /* the latest batch, and how far it has been taken */
} XmiWalk;

/* Starts zeroed, and has no lock of its own. */
typedef struct {
    XmiWalk walks[XMI_MAX_WALKS]; /* the one that moved last comes first */
} XmiWalks;

/* Whether it is an unchanged file with something in it. */
bool xmi_walks_is_wanted(const XmiNode *node);

/* Notes the first READ of a file; `folder` is any number but 0 that stands for the listing.
 * True if that has started a batch. */
bool xmi_walks_note(XmiWalks *walks, uint64_t folder, const XmiListing *listing, size_t index);

/* False if no batch has a file left. */
bool xmi_walks_take(XmiWalks *walks, uint64_t *folder, size_t *index);

/* Drops what remains of the folder's batches. */
void xmi_walks_drop(XmiWalks *walks, uint64_t folder);

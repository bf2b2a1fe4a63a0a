/* Tells from the READs that arrive who is walking a folder, forwards like grep or backwards like
 * ripgrep, and which files they will want next.
 *
 * A pushed file causes no READ, so now and then one is left out as a marker, which shows how far
 * the reader has come. A walk leads its reader by four times what has been read, up to a limit. If
 * the reader catches up, the walk leaps ahead, so that the two share the work. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    XMI_MAX_WALKS = 16
};

/* A place is a file's index in its folder, times the direction. */
typedef struct {
    uint64_t folder;
    int direction; /* 1 or -1; 0 after a single READ */
    unsigned steps;
    int64_t start, reached; /* the places of the first READ, and of the furthest */
    int64_t next, end;      /* those still to be pushed */
} XmiWalk;

/* Starts zeroed, and has no lock of its own. */
typedef struct {
    XmiWalk walks[XMI_MAX_WALKS]; /* the one that moved last comes first */
} XmiWalks;

/* Notes the first READ of a file, one of `count` in the folder. Any number but 0 may stand for a
 * folder. True if there is now something to push. */
bool xmi_walks_note(XmiWalks *walks, uint64_t folder, size_t index, size_t count);

/* The next file to push. False if there is none. */
bool xmi_walks_take(XmiWalks *walks, uint64_t *folder, size_t *index);

/* Gives up what is still to be pushed in that folder. */
void xmi_walks_drop(XmiWalks *walks, uint64_t folder);

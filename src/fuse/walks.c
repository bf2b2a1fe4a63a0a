#include "fuse/walks.h"

#include <glib.h>
#include <string.h>

/* All in files. */
enum {
    STEPS_TO_START = 3,
    LONGEST_STEP = 4, /* over aliases, empty files and folders */
    LONGEST_LEAP = 8,
    MARKER_DISTANCE = 48,
    LONGEST_LEAD = 128
};

/* The threads of one reader overtake each other, so a READ may also lag behind. */
static bool continues(const XmiWalk *walk, int64_t index)
{
    if (walk->direction == 0)
        return ABS(index - walk->reached) <= LONGEST_STEP;
    int64_t place = index * walk->direction;
    return place >= walk->reached - LONGEST_LEAP &&
           place <= MAX(walk->end, walk->reached) + LONGEST_STEP;
}

/* A new walk takes the place of the one that has rested longest. */
static XmiWalk *bring_to_front(XmiWalks *self, uint64_t folder, int64_t index)
{
    XmiWalk found = {.folder = folder, .reached = index};
    size_t at = 0;
    while (at < XMI_MAX_WALKS &&
           !(self->walks[at].folder == folder && continues(&self->walks[at], index)))
        at++;
    if (at < XMI_MAX_WALKS)
        found = self->walks[at];
    memmove(self->walks + 1, self->walks, MIN(at, XMI_MAX_WALKS - 1) * sizeof found);
    self->walks[0] = found;
    return self->walks;
}

static void set_out(XmiWalk *walk, int64_t index)
{
    walk->direction = index > walk->reached ? 1 : -1;
    walk->reached *= walk->direction;
    walk->start = walk->next = walk->end = walk->reached;
}

bool xmi_walks_note(XmiWalks *self, uint64_t folder, size_t index, size_t count)
{
    XmiWalk *walk = bring_to_front(self, folder, (int64_t)index);
    if (walk->direction == 0 && walk->reached != (int64_t)index)
        set_out(walk, (int64_t)index);
    int64_t place = (int64_t)index * walk->direction;
    if (place <= walk->reached)
        return false;
    walk->reached = place;
    if (++walk->steps < STEPS_TO_START)
        return false;
    int64_t walked = place - walk->start;
    int64_t folder_end = walk->direction > 0 ? (int64_t)count : 1;
    walk->next = MAX(walk->next, place + MIN(walked, LONGEST_LEAP));
    walk->end = MIN(place + MIN(4 * walked, LONGEST_LEAD), folder_end);
    return walk->next < walk->end;
}

bool xmi_walks_take(XmiWalks *self, uint64_t *folder, size_t *index)
{
    for (XmiWalk *walk = self->walks; walk < self->walks + XMI_MAX_WALKS; walk++) {
        if (walk->next < walk->end && (walk->next - walk->start) % MARKER_DISTANCE == 0)
            walk->next++;
        if (walk->next < walk->end) {
            *folder = walk->folder;
            *index = (size_t)(walk->next++ * walk->direction);
            return true;
        }
    }
    return false;
}

void xmi_walks_drop(XmiWalks *self, uint64_t folder)
{
    for (XmiWalk *walk = self->walks; walk < self->walks + XMI_MAX_WALKS; walk++)
        if (walk->folder == folder)
            walk->next = walk->end;
}

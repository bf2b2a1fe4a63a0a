/* The saved states from which a stream can be decoded again, evenly spread. All streams share one
 * allowance of memory: past it, those not used for long lose their points, and the others every
 * second one. The caller serializes all calls. */
#pragma once

#include "io/cursor.h"

typedef struct {
    uint64_t offset; /* in the decoded bytes */
    GBytes *state;
} XmiRestartPoint;

/* One stream's points. It starts zeroed. */
typedef struct {
    GArray *points;
    unsigned thinnings;
    size_t size;
    GList link;
} XmiRestartPoints;

/* The last point at or before `offset`; all zeros stand for the top. Its state is borrowed. */
XmiRestartPoint xmi_restart_points_find(XmiRestartPoints *points, uint64_t offset);
/* Whether a point at `offset` would fill a gap. */
bool xmi_restart_points_want(const XmiRestartPoints *points, uint64_t offset);
void xmi_restart_points_add(XmiRestartPoints *points, XmiRestartPoint point);
void xmi_restart_points_clear(XmiRestartPoints *points);

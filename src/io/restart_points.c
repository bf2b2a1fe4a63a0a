#include "io/restart_points.h"

enum {
    ALLOWANCE = 4 << 20,
    OVERHEAD = 128,     /* of a point, so that tiny ones count too */
    SPACING_BITS = 19,  /* before any thinning, there is one in each 512 KiB */
    STREAMS_IN_USE = 16 /* as many as can be nested in each other */
};

static GQueue by_use; /* the streams that have points, least recent first */
static size_t used;

static XmiRestartPoint *point_at(const XmiRestartPoints *self, guint index)
{
    return &g_array_index(self->points, XmiRestartPoint, index);
}

/* Each stretch of a stream has one point at most, and the first needs none. */
static uint64_t stretch_of(const XmiRestartPoints *self, uint64_t offset)
{
    return offset >> SPACING_BITS >> self->thinnings;
}

static guint count_up_to(const XmiRestartPoints *self, uint64_t offset)
{
    guint low = 0;
    for (guint high = self->points->len; low < high;) {
        guint middle = low + (high - low) / 2;
        if (point_at(self, middle)->offset <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void mark_used(XmiRestartPoints *self)
{
    if (self->link.data)
        g_queue_unlink(&by_use, &self->link);
    self->link.data = self;
    g_queue_push_tail_link(&by_use, &self->link);
}

static void release(XmiRestartPoints *self, GBytes *state)
{
    self->size -= g_bytes_get_size(state) + OVERHEAD;
    used -= g_bytes_get_size(state) + OVERHEAD;
    g_bytes_unref(state);
}

static void thin(XmiRestartPoints *self)
{
    guint kept = 0;
    uint64_t stretch = 0;
    self->thinnings++;
    for (guint i = 0; i < self->points->len; i++) {
        XmiRestartPoint point = *point_at(self, i);
        if (stretch_of(self, point.offset) == stretch)
            release(self, point.state);
        else
            *point_at(self, kept++) = point;
        stretch = stretch_of(self, point.offset);
    }
    g_array_set_size(self->points, kept);
}

static XmiRestartPoints *largest(void)
{
    XmiRestartPoints *found = by_use.head->data;
    for (const GList *each = by_use.head; each; each = each->next)
        if (((XmiRestartPoints *)each->data)->size > found->size)
            found = each->data;
    return found;
}

XmiRestartPoint xmi_restart_points_find(XmiRestartPoints *self, uint64_t offset)
{
    if (!self->points)
        return (XmiRestartPoint){0};
    guint count = count_up_to(self, offset);
    mark_used(self);
    return count > 0 ? *point_at(self, count - 1) : (XmiRestartPoint){0};
}

bool xmi_restart_points_want(const XmiRestartPoints *self, uint64_t offset)
{
    uint64_t stretch = stretch_of(self, offset);
    if (!self->points)
        return stretch != 0;
    guint count = count_up_to(self, offset);
    return stretch != (count > 0 ? stretch_of(self, point_at(self, count - 1)->offset) : 0) &&
           (count == self->points->len ||
            stretch != stretch_of(self, point_at(self, count)->offset));
}

void xmi_restart_points_add(XmiRestartPoints *self, XmiRestartPoint point)
{
    if (!xmi_restart_points_want(self, point.offset))
        return;
    if (!self->points)
        self->points = g_array_new(false, false, sizeof point);
    g_bytes_ref(point.state);
    g_array_insert_val(self->points, count_up_to(self, point.offset), point);
    self->size += g_bytes_get_size(point.state) + OVERHEAD;
    used += g_bytes_get_size(point.state) + OVERHEAD;
    mark_used(self);
    while (used > ALLOWANCE) {
        if (by_use.length > STREAMS_IN_USE)
            xmi_restart_points_clear(g_queue_peek_head(&by_use));
        else
            thin(largest());
    }
}

void xmi_restart_points_clear(XmiRestartPoints *self)
{
    if (!self->points)
        return;
    for (guint i = 0; i < self->points->len; i++)
        release(self, point_at(self, i)->state);
    g_array_unref(self->points);
    g_queue_unlink(&by_use, &self->link);
    *self = (XmiRestartPoints){0};
}

#include "format/records/iterator.h"

#include "format/records/dcb.h"

enum {
    SKIP_BITS = 21,
    SKIP_MASK = (1 << SKIP_BITS) - 1
};

G_STATIC_ASSERT((int)XMI_MAX_RECORD <= (int)SKIP_MASK);

XmiStep xmi_iterator_fail(GError **error, XmiErrorCode code, const char *what)
{
    xmi_fail(error, code, "%s", what);
    return XMI_STEP_FAIL;
}

XmiStep xmi_iterator_fail_too_long(GError **error)
{
    xmi_fail(error, XMI_ERROR_LIMIT, "has a record or block past the limit of %d bytes",
             XMI_MAX_RECORD);
    return XMI_STEP_FAIL;
}

void xmi_iterator_free(XmiIterator *iterator)
{
    if (iterator && iterator->class->clear)
        iterator->class->clear(iterator);
    g_free(iterator);
}

XmiLayer xmi_layer(const XmiIteratorClass *class, XmiIterator *below, XmiLevel level, XmiMark start)
{
    return (XmiLayer){.iterator = {.class = class, .below = below, .mark = start},
                      .level = level,
                      .first_skip = start.skips >> (level * SKIP_BITS) & SKIP_MASK};
}

XmiStep xmi_layer_fetch(XmiLayer *layer, GError **error)
{
    XmiSpan item = {0};
    layer->item_mark = layer->iterator.below->mark;
    XmiStep step = xmi_iterator_next(layer->iterator.below, &item, error);
    layer->cursor = xmi_cursor(step == XMI_STEP_ITEM ? item : (XmiSpan){0}, layer->first_skip);
    layer->first_skip = 0;
    return step;
}

void xmi_layer_mark(XmiLayer *layer)
{
    bool is_inside = xmi_cursor_left(&layer->cursor) > 0;
    unsigned shift = layer->level * SKIP_BITS;
    XmiMark mark = is_inside ? layer->item_mark : layer->iterator.below->mark;
    mark.skips &= ~((uint64_t)SKIP_MASK << shift);
    mark.skips |= (uint64_t)(is_inside ? layer->cursor.at : 0) << shift;
    layer->iterator.mark = mark;
}

bool xmi_layer_recover(XmiIterator *iterator)
{
    XmiLayer *layer = (XmiLayer *)iterator;
    bool has_more = xmi_iterator_recover(iterator->below);
    layer->cursor = (XmiCursor){0};
    xmi_layer_mark(layer);
    return has_more;
}

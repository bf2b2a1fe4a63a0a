#include "io/window.h"

enum {
    /* Small enough to stay in the processor's second-level cache. Fetches end on multiples of it,
     * so that a file source sees whole chunks. */
    STEP = 128 * 1024,
    PAST_HINT = 4 * 1024,
    CAPACITY = STEP + XMI_WINDOW_MAX_NEED
};

static uint64_t fetch_end(const XmiWindow *window, uint64_t needed_end)
{
    uint64_t end = (needed_end + STEP - 1) / STEP * STEP;
    if (window->hint == XMI_RAMP_HINT)
        end = MIN(end, needed_end + MAX(PAST_HINT, 2 * window->size));
    else if (window->hint != XMI_NO_HINT)
        end = MIN(needed_end + STEP, MAX(window->hint, needed_end + PAST_HINT));
    if (window->hint >= needed_end)
        end = MIN(end, window->hint);
    return MIN(end, window->source->size);
}

bool xmi_window_move(XmiWindow *window, uint64_t offset, size_t need, GError **error)
{
    g_assert(need <= XMI_WINDOW_MAX_NEED);
    uint64_t held_end = window->start + window->size;
    bool overlaps = offset >= window->start && offset <= held_end;
    if (offset >= window->source->size || (overlaps && held_end == window->source->size))
        return true;
    if (!window->buffer)
        window->buffer = g_malloc(MIN(CAPACITY, window->source->size));

    size_t kept = overlaps ? held_end - offset : 0;
    if (kept > 0)
        memmove(window->buffer, window->buffer + (offset - window->start), kept);
    size_t size = fetch_end(window, offset + need) - offset;
    window->start = offset;
    window->size = kept;
    if (!xmi_source_read(window->source, offset + kept, window->buffer + kept, size - kept, error))
        return false;
    window->size = size;
    return true;
}

void xmi_window_clear(XmiWindow *window)
{
    g_clear_pointer(&window->buffer, g_free);
    window->size = 0;
}

/* A buffer that moves over a source, for one thread that reads mostly forwards. */
#pragma once

#include "io/source.h"

enum {
    XMI_WINDOW_MAX_NEED = 66 * 1024
};

#define XMI_NO_HINT UINT64_MAX
/* For reading that may end soon or late: each fetch is twice the last, up to the usual size. */
#define XMI_RAMP_HINT (UINT64_MAX - 1)

typedef struct {
    XmiSource *source;
    uint64_t hint; /* where the reading will probably end, so that no more is fetched */
    uint64_t start;
    size_t size;
    uint8_t *buffer;
} XmiWindow;

static inline XmiWindow xmi_window(XmiSource *source, uint64_t hint)
{
    return (XmiWindow){.source = source, .hint = hint};
}

bool xmi_window_move(XmiWindow *window, uint64_t offset, size_t need, GError **error);

/* Gives the bytes from `offset` on: at least `need` of them, or all that the source has left.
 * They are valid until the next call. */
static inline bool xmi_window_get(XmiWindow *window, uint64_t offset, size_t need, XmiSpan *bytes,
                                  GError **error)
{
    if ((offset < window->start || offset + need > window->start + window->size) &&
        !xmi_window_move(window, offset, need, error))
        return false;
    *bytes = xmi_span_slice(xmi_span(window->buffer, window->size), offset - window->start,
                            window->size);
    return true;
}

void xmi_window_clear(XmiWindow *window);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiWindow, xmi_window_clear)

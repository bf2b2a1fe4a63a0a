/* A body as a stream of bytes that can be read at any offset. The two renderings that need no code
 * page are here; text/lines.h adds the third. */
#pragma once

#include "format/records/body.h"

/* The part of a stream that a read wants. */
typedef struct {
    uint64_t skip;
    uint8_t *buffer;
    size_t left;
} XmiSlice;

/* Takes the stream's next bytes. */
void xmi_slice_put(XmiSlice *slice, XmiSpan bytes);

typedef struct XmiRendering XmiRendering;
struct XmiRendering {
    /* The stream offset of a part's start; for the count of parts, the stream's size. */
    uint64_t (*offset)(const XmiRendering *rendering, const XmiBody *body, size_t part);
    bool (*render)(const XmiRendering *rendering, XmiRun run, XmiSlice *slice, GError **error);
};

extern const XmiRendering xmi_rendering_binary, xmi_rendering_rdw;

uint64_t xmi_rendering_size(const XmiRendering *rendering, const XmiBody *body);

/* Reads exactly `size` bytes, which must lie within the stream. */
bool xmi_rendering_read(const XmiRendering *rendering, const XmiBody *body, uint64_t offset,
                        void *buffer, size_t size, GError **error);

XmiSource *xmi_rendering_source(const XmiRendering *rendering, const XmiBody *body);

/* The binary rendering as a source, for a nested archive. With `is_cached` it reads a temporary
 * copy, which stops the cost of a read from multiplying with each level of nesting. */
XmiSource *xmi_body_source(const XmiBody *body, bool is_cached);

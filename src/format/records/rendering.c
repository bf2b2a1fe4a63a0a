#include "format/records/rendering.h"

#include "format/records/rdw.h"
#include "io/inflated.h"

typedef struct {
    XmiSource source;
    const XmiRendering *rendering;
    const XmiBody *body;
} BodySource;

void xmi_slice_put(XmiSlice *slice, XmiSpan bytes)
{
    size_t skipped = MIN(slice->skip, bytes.size);
    XmiSpan wanted = xmi_span_slice(bytes, skipped, slice->left);
    xmi_span_copy(wanted, slice->buffer);
    slice->skip -= skipped;
    slice->buffer += wanted.size;
    slice->left -= wanted.size;
}

static uint64_t binary_offset(const XmiRendering *rendering G_GNUC_UNUSED, const XmiBody *body,
                              size_t part)
{
    return xmi_body_part(body, part).bytes;
}

static bool binary_render(const XmiRendering *rendering G_GNUC_UNUSED, XmiRun run, XmiSlice *slice,
                          GError **error G_GNUC_UNUSED)
{
    xmi_slice_put(slice, xmi_span(run.data, run.length * run.count));
    return true;
}

static uint64_t rdw_offset(const XmiRendering *rendering G_GNUC_UNUSED, const XmiBody *body,
                           size_t part)
{
    XmiCheckpoint point = xmi_body_part(body, part);
    return point.bytes + point.records * XMI_WORD_SIZE;
}

static bool rdw_render(const XmiRendering *rendering G_GNUC_UNUSED, XmiRun run, XmiSlice *slice,
                       GError **error)
{
    uint8_t word[XMI_WORD_SIZE];
    if (run.length > UINT16_MAX - XMI_WORD_SIZE)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "a record of %zu bytes is too long for the rdw view", run.length);
    xmi_rdw_put(word, run.length);
    for (size_t i = 0; i < run.count && slice->left > 0; i++) {
        xmi_slice_put(slice, xmi_span(word, sizeof word));
        if (run.length > 0)
            xmi_slice_put(slice, xmi_span(run.data + i * run.length, run.length));
    }
    return true;
}

const XmiRendering xmi_rendering_binary = {binary_offset, binary_render};
const XmiRendering xmi_rendering_rdw = {rdw_offset, rdw_render};

uint64_t xmi_rendering_size(const XmiRendering *rendering, const XmiBody *body)
{
    return rendering->offset(rendering, body, xmi_body_part_count(body));
}

/* The last part that starts at or before `offset`. */
static size_t find_part(const XmiRendering *rendering, const XmiBody *body, uint64_t offset)
{
    size_t low = 0;
    for (size_t high = xmi_body_part_count(body); high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (rendering->offset(rendering, body, middle) <= offset)
            low = middle;
        else
            high = middle;
    }
    return low;
}

bool xmi_rendering_read(const XmiRendering *rendering, const XmiBody *body, uint64_t offset,
                        void *buffer, size_t size, GError **error)
{
    if (size == 0)
        return true;
    size_t first = find_part(rendering, body, offset);
    size_t last = find_part(rendering, body, offset + size - 1);
    g_autoptr(XmiReader) reader = xmi_reader_new(body, first, last + 1);
    XmiSlice slice = {offset - rendering->offset(rendering, body, first), buffer, size};
    while (slice.left > 0) {
        XmiRun run;
        XmiStep step = xmi_reader_next(reader, &run, error);
        if (step == XMI_STEP_END)
            return xmi_fail_changed(error);
        if (step == XMI_STEP_FAIL || !rendering->render(rendering, run, &slice, error))
            return false;
    }
    return true;
}

static bool body_read(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error)
{
    const BodySource *self = (BodySource *)source;
    return xmi_rendering_read(self->rendering, self->body, offset, buffer, size, error);
}

XmiSource *xmi_rendering_source(const XmiRendering *rendering, const XmiBody *body)
{
    static const XmiSourceClass class = {body_read, NULL};
    BodySource *self = g_new(BodySource, 1);
    *self =
        (BodySource){{&class, xmi_rendering_size(rendering, body), body->layout->source->budget},
                     rendering,
                     body};
    return &self->source;
}

static bool copy_body(void *body, XmiInflation *inflation, GError **error)
{
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    XmiStep step;
    XmiRun run;
    while ((step = xmi_reader_next(reader, &run, error)) == XMI_STEP_ITEM)
        if (!xmi_inflation_put(inflation, xmi_span(run.data, run.length * run.count), error))
            return false;
    return step == XMI_STEP_END;
}

XmiSource *xmi_body_source(const XmiBody *body, bool is_cached)
{
    if (is_cached)
        return xmi_inflated_new(body->layout->source, body->bytes, copy_body, (void *)body, NULL);
    return xmi_rendering_source(&xmi_rendering_binary, body);
}

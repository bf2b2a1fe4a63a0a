#include "format/cms/data.h"

#include "format/cms/blocks.h"
#include "io/decoded.h"

typedef struct {
    const XmiLayout *holder;
    XmiCmsBlocks blocks;
} Stream;

typedef struct {
    XmiCmsBlocks left;
    XmiReader *reader;
} Joiner;

static void *joiner_open(void *context, XmiSpan state, GError **error G_GNUC_UNUSED)
{
    const Stream *stream = context;
    Joiner *self = g_new(Joiner, 1);
    self->left = stream->blocks;
    xmi_span_copy(state, &self->left);
    self->reader = xmi_reader_new_at(stream->holder, self->left.start, self->left.reach);
    return self;
}

static bool joiner_next(void *joiner, XmiSpan *bytes, GError **error)
{
    Joiner *self = joiner;
    XmiIterator *items = xmi_reader_items(self->reader);
    for (*bytes = (XmiSpan){0}; bytes->size == 0 && self->left.count > 0; self->left.count--) {
        XmiStep step = xmi_iterator_next(items, bytes, error);
        if (step != XMI_STEP_ITEM)
            return step == XMI_STEP_END && xmi_fail_changed(error);
        *bytes = xmi_span_slice(*bytes, XMI_CMS_PREFIX_SIZE, SIZE_MAX);
        self->left.start = items->mark;
    }
    return true;
}

static GBytes *joiner_save(void *joiner)
{
    return g_bytes_new(&((Joiner *)joiner)->left, sizeof(XmiCmsBlocks));
}

static void joiner_close(void *joiner)
{
    xmi_reader_free(((Joiner *)joiner)->reader);
    g_free(joiner);
}

XmiSource *xmi_cms_data_source(const XmiLayout *holder, XmiCmsBlocks blocks)
{
    static const XmiCodec codec = {joiner_open, joiner_next, joiner_save, joiner_close, false};
    Stream *stream = g_new(Stream, 1);
    *stream = (Stream){holder, blocks};
    return xmi_decoded_new(holder->source, XMI_SIZE_UNKNOWN, &codec, stream);
}

#include "format/tar/content.h"

typedef struct {
    XmiSource source;
    XmiSource *tar;
    GArray *pieces;
} Content;

static const XmiPiece *piece_at(const Content *self, size_t index)
{
    return &g_array_index(self->pieces, XmiPiece, index);
}

static size_t first_ending_after(const Content *self, uint64_t offset)
{
    size_t low = 0;
    for (size_t high = self->pieces->len; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (piece_at(self, middle)->offset + piece_at(self, middle)->size <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool content_read(XmiSource *source, uint64_t offset, void *buffer, size_t size,
                         GError **error)
{
    const Content *self = (Content *)source;
    uint8_t *bytes = buffer;
    size_t done = 0;
    for (size_t i = first_ending_after(self, offset);
         i < self->pieces->len && piece_at(self, i)->offset < offset + size; i++) {
        const XmiPiece *piece = piece_at(self, i);
        uint64_t from = MAX(piece->offset, offset);
        size_t start = (size_t)(from - offset);
        size_t end = (size_t)MIN(piece->offset + piece->size - offset, size);
        memset(bytes + done, 0, start - done);
        if (!xmi_source_read(self->tar, piece->at + (from - piece->offset), bytes + start,
                             end - start, error))
            return false;
        done = end;
    }
    memset(bytes + done, 0, size - done);
    return true;
}

static void content_clear(XmiSource *source)
{
    g_array_unref(((Content *)source)->pieces);
}

XmiSource *xmi_tar_content(XmiSource *tar, uint64_t size, GArray *pieces)
{
    static const XmiSourceClass class = {content_read, content_clear};
    Content *self = g_new(Content, 1);
    *self = (Content){{&class, size, tar->budget}, tar, g_array_ref(pieces)};
    return &self->source;
}

XmiSource *xmi_tar_content_again(const XmiSource *content)
{
    const Content *self = (const Content *)content;
    return xmi_tar_content(self->tar, content->size, self->pieces);
}

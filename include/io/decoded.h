/* A compressed stream as a source, in bounded memory. It is decoded when it is read, from the
 * nearest restart point or from where an earlier read stopped. Threads that read far apart decode
 * side by side. Each byte is charged to the budget once.
 * For a decoder that cannot save its state, see inflated.h. */
#pragma once

#include "io/source.h"

typedef struct {
    /* A decoder of `stream`: at its top if `state` is empty, or else where that was saved. */
    void *(*open)(void *stream, XmiSpan state, GError **error);
    /* The next bytes, valid until the next call; none at the end. */
    bool (*next)(void *decoder, XmiSpan *bytes, GError **error);
    /* The state after those bytes, or NULL if decoding cannot start there. */
    GBytes *(*save)(void *decoder);
    void (*close)(void *decoder);
    /* Its bytes are worth keeping in a temporary file, as far as there is room. */
    bool is_slow;
} XmiCodec;

/* Takes over `stream`, which will go to g_free(). `packed` is the source whose budget pays.
 * Unless `size` is XMI_SIZE_UNKNOWN, a stream of another size is damage.
 * xmi_source_read() finishes the stream first, so its checksum passes before a byte is served. */
XmiSource *xmi_decoded_new(XmiSource *packed, uint64_t size, const XmiCodec *codec, void *stream);

/* Decodes to the end, once. A size that was unknown is then set, so no other thread may have it. */
bool xmi_decoded_finish(XmiSource *source, GError **error);

bool xmi_source_is_decoded(const XmiSource *source);
void *xmi_decoded_stream(const XmiSource *source);

/* Lends some bytes from `offset` on, or none at the end, without finishing the stream. A fault is
 * reported only where it lies. The bytes live as long as *owner, which is replaced. */
bool xmi_decoded_lend(XmiSource *source, uint64_t offset, XmiSpan *bytes, GBytes **owner,
                      GError **error);

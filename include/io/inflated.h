/* A compressed stream that can only be read forwards, as a source; see decoded.h for the others.
 * The whole stream is inflated on the first read, so its checksum has passed before any byte is
 * served. The result is cached: in memory while a fixed allowance lasts, then in one unlinked
 * temporary file, from which the least recently used are dropped. */
#pragma once

#include "io/source.h"

typedef struct XmiInflation XmiInflation;

/* Hands the whole stream, in order, to xmi_inflation_put(). It may be run again later. */
typedef bool (*XmiInflateFunc)(void *stream, XmiInflation *inflation, GError **error);

bool xmi_inflation_put(XmiInflation *inflation, XmiSpan bytes, GError **error);

/* `packed` is the source whose budget pays. With XMI_SIZE_UNKNOWN the stream is inflated at once;
 * otherwise this cannot fail, and a stream of another size is damage. */
XmiSource *xmi_inflated_new(XmiSource *packed, uint64_t size, XmiInflateFunc inflate, void *stream,
                            GError **error);

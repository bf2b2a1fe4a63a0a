/* A body is the records of one member or sequential data set: where they lie, never a copy.
 * A large one is divided by checkpoints into parts, so that reading can start near any offset. */
#pragma once

#include "format/cards.h"
#include "format/detect.h"
#include "format/records/deblock.h"
#include "format/records/framing.h"

typedef struct XmiLibrary XmiLibrary;
typedef struct XmiUnpacked XmiUnpacked;

/* The stack of iterators that all bodies of one data set are read through, from the bottom up. */
typedef struct XmiLayout {
    XmiSource *source;
    XmiCarrierFunc carrier;
    /* Stands in for a carrier that depends on the rest of the layout; else NULL. */
    XmiIterator *(*open)(const struct XmiLayout *layout, uint64_t offset, uint64_t hint);
    XmiFraming framing; /* stands in for both, for records in a stream */
    bool is_on_tape;    /* an unload, itself in variable spanned blocks */
    /* In an unload, takes its records apart into the blocks of a member; else NULL. */
    XmiIterator *(*unload)(XmiIterator *records, XmiMark start, bool is_pdse);
    bool is_pdse;
    XmiBlocking blocking;
    XmiDcb dcb;
    bool is_ascii;
    bool is_cms;               /* the LRECL of a V file is only that of its longest record */
    bool starts_inside;        /* perhaps with the rest of a record from an earlier volume */
    uint8_t prefix_size;       /* of each block on an ANSI tape */
    uint8_t newline;           /* that ends each record, in a stream of lines */
    const XmiLibrary *library; /* of an unload */
} XmiLayout;

static inline XmiIterator *xmi_layout_carrier(const XmiLayout *layout, uint64_t offset,
                                              uint64_t hint)
{
    if (layout->framing.kind != XMI_FRAMED_NOT)
        return xmi_framed_iterator(layout->source, layout->framing, offset, hint);
    return layout->open ? layout->open(layout, offset, hint)
                        : layout->carrier(layout->source, offset, hint);
}

typedef struct {
    XmiMark mark;
    uint64_t reach; /* the source offset up to which all before it can be read */
    uint64_t records, bytes;
} XmiCheckpoint;

typedef struct {
    const XmiLayout *layout;
    XmiMark start;
    uint64_t reach, records, bytes;
    const XmiFormat *format; /* what its first bytes say that it is, or NULL */
    XmiClues clues;
    GArray *checkpoints;
    void *_Atomic index;           /* kept for text/index.h; freed with g_free() */
    XmiUnpacked *_Atomic unpacked; /* kept for format/ispf/packed.h */
} XmiBody;

/* The records that a packed body stands for. It owns the layout's source. */
struct XmiUnpacked {
    XmiLayout layout;
    XmiBody *body;
    GError *failure;
};

void xmi_unpacked_free(XmiUnpacked *unpacked);

/* Drains `blocks`, which yields a body's items before any deblocking. *body is set even on failure,
 * to what came before the fault. */
bool xmi_body_scan(const XmiLayout *layout, XmiIterator *blocks, XmiBody **body, GError **error);
/* The same for the framed records from `offset` on. *stop is where they end, or the fault is. */
bool xmi_body_scan_framed(const XmiLayout *layout, uint64_t offset, XmiBody **body, uint64_t *stop,
                          GError **error);
/* The same in the caller's memory, which then needs xmi_body_clear(). */
bool xmi_body_scan_into(const XmiLayout *layout, XmiIterator *blocks, XmiBody *body,
                        GError **error);
void xmi_body_clear(XmiBody *body);
void xmi_body_free(XmiBody *body);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiBody, xmi_body_free)

size_t xmi_body_part_count(const XmiBody *body);
/* The start of a part; for the count of parts, the end of the body. */
XmiCheckpoint xmi_body_part(const XmiBody *body, size_t index);

typedef struct XmiReader XmiReader;

/* Reads the parts from `first` up to, but not including, `end`. */
XmiReader *xmi_reader_new(const XmiBody *body, size_t first, size_t end);
XmiReader *xmi_reader_new_whole(const XmiBody *body);
/* No run crosses a checkpoint. The run is valid until the next call. */
XmiStep xmi_reader_next(XmiReader *reader, XmiRun *run, GError **error);
/* For copying a member block by block instead: the iterator of its unloaded blocks. */
XmiIterator *xmi_reader_blocks(XmiReader *reader);
/* Or the iterator that was scanned: of blocks if the records are fixed, else of records. */
XmiIterator *xmi_reader_items(XmiReader *reader);
/* A reader for those two alone, from a mark that the latter had. `reach` is as in XmiCheckpoint. */
XmiReader *xmi_reader_new_at(const XmiLayout *layout, XmiMark start, uint64_t reach);
void xmi_reader_free(XmiReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiReader, xmi_reader_free)

/* Where runs are written to. */
typedef struct XmiRunSink XmiRunSink;
struct XmiRunSink {
    void (*put)(XmiRunSink *sink, XmiRun run);
};

/* An iterator yields the items of one layer of a format: NETDATA records, tape blocks, the blocks
 * of an unloaded member, the records in variable blocks. Iterators stack: the lowest, the carrier,
 * reads a source, and each other one divides the items of the one below. Parsing an archive and
 * reading a file in it use the same stacks, so they cannot disagree. */
#pragma once

#include "io/source.h"

typedef enum {
    XMI_STEP_ITEM,
    XMI_STEP_END,
    XMI_STEP_FAIL
} XmiStep;

typedef enum {
    XMI_LEVEL_TAPE_BLOCK,
    XMI_LEVEL_UNLOAD_RECORD,
    XMI_LEVEL_DATA_BLOCK
} XmiLevel;

/* Where a stack can start again: the offset of a carrier's item, and for each level above it, how
 * far into the item below. */
typedef struct {
    uint64_t offset;
    uint64_t skips;
} XmiMark;

enum {
    XMI_ITERATOR_LOOKAHEAD = 260 /* how far past its last item a carrier may look */
};

typedef struct XmiIterator XmiIterator;

typedef struct {
    /* The item is valid until the next call. */
    XmiStep (*next)(XmiIterator *iterator, XmiSpan *item, GError **error);
    /* After a failure, moves on to the next item that can be trusted. False if there is none. */
    bool (*recover)(XmiIterator *iterator);
    void (*clear)(XmiIterator *iterator); /* before it goes to g_free(); may be NULL */
} XmiIteratorClass;

struct XmiIterator {
    const XmiIteratorClass *class;
    XmiIterator *below;
    XmiMark mark;      /* of the next item */
    uint64_t position; /* carrier: the offset of its latest item, or of the fault in it */
    unsigned leaps;    /* carrier: how often it has recovered by skipping what it could not count */
    XmiSpan remnant;   /* carrier, just after a fault: the start of the item, if any was read */
};

/* Makes a carrier. `hint` is as in XmiWindow. */
typedef XmiIterator *(*XmiCarrierFunc)(XmiSource *source, uint64_t offset, uint64_t hint);

static inline XmiStep xmi_iterator_next(XmiIterator *iterator, XmiSpan *item, GError **error)
{
    return iterator->class->next(iterator, item, error);
}

static inline bool xmi_iterator_recover(XmiIterator *iterator)
{
    return iterator->class->recover(iterator);
}

static inline const XmiIterator *xmi_iterator_carrier(const XmiIterator *iterator)
{
    while (iterator->below)
        iterator = iterator->below;
    return iterator;
}

/* Sets *error and returns XMI_STEP_FAIL. */
XmiStep xmi_iterator_fail(GError **error, XmiErrorCode code, const char *what);
XmiStep xmi_iterator_fail_too_long(GError **error);

/* Frees this iterator, but not those below it. */
void xmi_iterator_free(XmiIterator *iterator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiIterator, xmi_iterator_free)

/* What every iterator above the carrier starts with: its place in the item below. */
typedef struct {
    XmiIterator iterator;
    XmiLevel level;
    XmiCursor cursor;
    XmiMark item_mark;
    size_t first_skip;
} XmiLayer;

XmiLayer xmi_layer(const XmiIteratorClass *class, XmiIterator *below, XmiLevel level,
                   XmiMark start);
/* Points the cursor into the next item below. */
XmiStep xmi_layer_fetch(XmiLayer *layer, GError **error);
/* Brings iterator.mark up to date with the cursor. */
void xmi_layer_mark(XmiLayer *layer);
/* Drops the rest of the current item, and recovers the iterators below. */
bool xmi_layer_recover(XmiIterator *iterator);

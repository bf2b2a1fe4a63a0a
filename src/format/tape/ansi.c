#include "format/tape/ansi.h"

#include "format/tape/aws.h"

typedef struct {
    XmiIterator iterator;
    const XmiLayout *layout;
} Ansi;

/* A record may end in circumflexes, but may not be all of them. */
static size_t size_without_padding(XmiSpan block, size_t lrecl)
{
    size_t records = (xmi_span_trim(block, XMI_ANSI_PADDING).size + lrecl - 1) / lrecl;
    return MIN(block.size, records * lrecl);
}

static XmiStep ansi_next(XmiIterator *iterator, XmiSpan *block, GError **error)
{
    const XmiLayout *layout = ((Ansi *)iterator)->layout;
    XmiStep step = xmi_iterator_next(iterator->below, block, error);
    iterator->mark = iterator->below->mark;
    if (step != XMI_STEP_ITEM)
        return step;
    if (block->size < layout->prefix_size)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a block is shorter than its prefix");
    *block = xmi_span_slice(*block, layout->prefix_size, SIZE_MAX);
    if (xmi_dcb_is_fixed(&layout->dcb))
        block->size = size_without_padding(*block, layout->dcb.lrecl);
    return XMI_STEP_ITEM;
}

XmiIterator *xmi_ansi_iterator(XmiIterator *blocks, const XmiLayout *layout)
{
    static const XmiIteratorClass class = {ansi_next, NULL, NULL};
    Ansi *self = g_new(Ansi, 1);
    *self = (Ansi){{.class = &class, .below = blocks, .mark = blocks->mark}, layout};
    return &self->iterator;
}

XmiIterator *xmi_ansi_open(const XmiLayout *layout, uint64_t offset, uint64_t hint)
{
    return xmi_ansi_iterator(xmi_aws_iterator(layout->source, offset, hint), layout);
}

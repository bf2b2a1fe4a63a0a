#include "format/sniff.h"

#include "format/cards.h"
#include "format/ebcdic.h"
#include "format/netdata/segments.h"
#include "format/records/dcb.h"
#include "format/zip/prefix.h"
#include "io/window.h"

enum {
    /* Separator cards need not be whole, so this far INMR01 may stand anywhere. */
    LONG_HEAD_SIZE = 32 * 1024
};

static XmiClues inspect_cards(XmiSource *source)
{
    g_auto(XmiWindow) window = xmi_window(source, XMI_NO_HINT);
    XmiClues clues = {0};
    XmiSpan cards;
    for (uint64_t at = 0;
         !clues.has_xmi && xmi_window_get(&window, at, XMI_CARD_SIZE, &cards, NULL) &&
         cards.size >= XMI_CARD_SIZE;
         at += cards.size - cards.size % XMI_CARD_SIZE)
        xmi_cards_inspect(cards, XMI_CARD_SIZE, &clues);
    return clues;
}

static bool ends_in_zip(XmiSource *source, size_t tail_size)
{
    uint64_t prefix;
    return xmi_zip_find_prefix(source, tail_size, &prefix);
}

static XmiSpan read_head(XmiSource *source, uint8_t *head, size_t size)
{
    size = (size_t)MIN(source->size, size);
    return xmi_span(head, xmi_source_read(source, 0, head, size, NULL) ? size : 0);
}

const XmiFormat *xmi_format_sniff(XmiSource *source)
{
    uint8_t bytes[XMI_HEAD_SIZE];
    XmiSpan head = read_head(source, bytes, sizeof bytes);
    const XmiFormat *format = xmi_format_detect(head);
    if (format || head.size == 0)
        return format;
    if (xmi_cards_start_job(head))
        return inspect_cards(source).has_xmi ? &xmi_format_netdata : NULL;
    return ends_in_zip(source, xmi_zip_starts_stub(head) ? XMI_ZIP_MAX_TAIL : XMI_HEAD_SIZE)
               ? &xmi_format_zip
               : NULL;
}

const XmiFormat *xmi_format_search(XmiSource *source)
{
    g_autofree uint8_t *bytes = g_malloc(LONG_HEAD_SIZE);
    if (ends_in_zip(source, XMI_ZIP_MAX_TAIL))
        return &xmi_format_zip;
    return xmi_netdata_matches(read_head(source, bytes, LONG_HEAD_SIZE)) ||
                   inspect_cards(source).has_xmi
               ? &xmi_format_netdata
               : NULL;
}

const XmiFormat *xmi_format_sniff_download(XmiSource *source)
{
    uint8_t bytes[XMI_HEAD_SIZE];
    XmiSpan head = read_head(source, bytes, sizeof bytes);
    const XmiFormat *format = xmi_format_detect(head);
    bool is_archive = xmi_format_is_archive(format) || format == &xmi_format_translated;
    return is_archive && !xmi_cards_start_job(head) ? format : &xmi_format_download;
}

bool xmi_format_is_stream(XmiSource *source)
{
    uint8_t bytes[XMI_CARD_SIZE];
    if (source->size % XMI_CARD_SIZE != 0)
        return false;
    XmiSpan card = read_head(source, bytes, sizeof bytes);
    return (xmi_cards_start_job(card) || xmi_ebcdic_has(card, 0, "./")) &&
           inspect_cards(source).has_stream;
}

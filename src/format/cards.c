#include "format/cards.h"

#include "format/ebcdic.h"
#include "format/iebupdte/card.h"
#include "format/netdata/segments.h"

enum {
    MIN_CARD = 12,
    EBCDIC_I = 0xC9,
    EBCDIC_N = 0xD5
};

/* Every record of every archive comes through here, so two bytes decide nearly all of them. */
void xmi_cards_inspect(XmiSpan cards, size_t length, XmiClues *clues)
{
    if (length < MIN_CARD || clues->has_xmi)
        return;
    for (size_t at = 0; at + length <= cards.size; at += length) {
        XmiSpan card = xmi_span(cards.data + at, length);
        if (G_UNLIKELY(card.data[0] == XMI_EBCDIC_DOT && card.data[1] == XMI_EBCDIC_SLASH) &&
            !clues->has_stream) {
            XmiCard control = xmi_card_parse(card);
            clues->has_stream = control.kind == XMI_CARD_ADD && control.name.size > 0;
        } else if (G_UNLIKELY(card.data[2] == EBCDIC_I && card.data[3] == EBCDIC_N) &&
                   xmi_segments_find(xmi_span_slice(card, 0, MIN_CARD), "INMR01") == 0) {
            clues->has_xmi = true;
            return;
        }
    }
}

bool xmi_cards_start_job(XmiSpan head)
{
    return xmi_ebcdic_has(head, 0, "//") || xmi_ebcdic_has(head, 0, "/*");
}

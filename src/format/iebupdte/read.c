/* An IEBUPDTE stream: cards that hold the members of one library. Its source is the rdw rendering
 * of the file that holds it, so that the cards may be of any length. */
#include "format/archive.h"
#include "format/ebcdic.h"
#include "format/iebupdte/card.h"
#include "format/netdata/segments.h"
#include "format/records/rdw.h"
#include "format/records/rendering.h"
#include "io/window.h"

/* An iterator of one member's data cards. It ends before the card that ends the member. */
typedef struct {
    XmiIterator iterator;
    XmiDelimiter delimiter; /* only the first pass needs it; later ones know the count */
    GByteArray *unescaped;
} Data;

typedef struct {
    XmiSource *source;
    XmiLayout layout; /* these two stand in where no body holds the stream */
    XmiBody *body;
} Cards;

typedef struct {
    XmiArchive *archive;
    XmiDataSet *data_set;
    XmiIterator *cards;
    XmiDelimiter delimiter;
    bool has_member; /* an ALIAS card would name the latest one */
    bool is_passing; /* over data cards that make no member */
} Reading;

/* The card that `cards` has just yielded will come again. */
static void put_back(XmiIterator *cards)
{
    cards->mark.offset = cards->position;
}

/* A data card that starts "><" stands for one that starts "./". */
static void unescape(Data *self, XmiSpan *card)
{
    static const uint8_t escape[] = {0x6E, 0x4C}, mark[] = {XMI_EBCDIC_DOT, XMI_EBCDIC_SLASH};
    if (!xmi_span_has(*card, 0, xmi_span(escape, sizeof escape)))
        return;
    g_byte_array_set_size(self->unescaped, 0);
    xmi_append(self->unescaped, xmi_span(mark, sizeof mark));
    xmi_append(self->unescaped, xmi_span_slice(*card, sizeof mark, SIZE_MAX));
    *card = xmi_span_of(self->unescaped);
}

static XmiStep data_next(XmiIterator *iterator, XmiSpan *card, GError **error)
{
    Data *self = (Data *)iterator;
    XmiCardKind kind;
    do {
        XmiStep step = xmi_iterator_next(iterator->below, card, error);
        if (step != XMI_STEP_ITEM)
            return step;
        kind = xmi_card_parse(*card).kind;
    } while (kind == XMI_CARD_DETAIL || kind == XMI_CARD_CONTINUATION);
    if (kind != XMI_CARD_DATA || xmi_delimiter_matches(&self->delimiter, *card)) {
        put_back(iterator->below);
        return XMI_STEP_END;
    }
    unescape(self, card);
    iterator->mark = iterator->below->mark;
    return XMI_STEP_ITEM;
}

static void data_clear(XmiIterator *iterator)
{
    g_byte_array_unref(((Data *)iterator)->unescaped);
}

static XmiIterator *data_iterator(XmiIterator *cards, XmiDelimiter delimiter)
{
    static const XmiIteratorClass class = {data_next, NULL, data_clear};
    Data *self = g_new(Data, 1);
    *self = (Data){
        {.class = &class, .below = cards, .mark = cards->mark}, delimiter, g_byte_array_new()};
    return &self->iterator;
}

static XmiIterator *data_carrier(XmiSource *source, uint64_t offset, uint64_t hint)
{
    return data_iterator(xmi_rdw_iterator(source, offset, hint), (XmiDelimiter){0});
}

static void set_name(XmiMember *member, XmiSpan name)
{
    memset(member->name, XMI_EBCDIC_BLANK, sizeof member->name);
    xmi_span_copy(xmi_span_slice(name, 0, sizeof member->name), member->name);
}

static void set_user_data(const Reading *self, XmiMember *member, XmiSpan bytes)
{
    member->user_data = (const uint8_t *)g_string_chunk_insert_len(
        self->data_set->library->user_data, (const char *)bytes.data, (gssize)bytes.size);
    member->user_size = (uint8_t)bytes.size;
}

static void take_operands(const Reading *self, XmiMember *member, XmiCard control)
{
    g_autofree char *digits = xmi_ebcdic_decode(control.ssi);
    uint8_t ssi[XMI_SSI_SIZE];
    guint64 number;
    if (control.name.size > 0)
        set_name(member, control.name);
    if (g_ascii_string_to_unsigned(digits, 16, 0, UINT32_MAX, &number, NULL)) {
        xmi_put_number(ssi, sizeof ssi, number);
        set_user_data(self, member, xmi_span(ssi, sizeof ssi));
    }
}

static bool read_entry(Reading *self, XmiMember *member, XmiSpan card, GError **error)
{
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    XmiIspfStats stats;
    XmiStep step;
    set_name(member, (XmiSpan){0});
    take_operands(self, member, xmi_card_parse(card));
    if (xmi_card_stats(card, &stats))
        set_user_data(self, member, xmi_span(encoded, xmi_ispf_encode(&stats, encoded)));
    while ((step = xmi_iterator_next(self->cards, &card, error)) == XMI_STEP_ITEM &&
           xmi_card_parse(card).kind == XMI_CARD_CONTINUATION)
        take_operands(self, member, xmi_card_parse(card));
    put_back(self->cards);
    return step != XMI_STEP_FAIL;
}

static bool add_entry(Reading *self, XmiMember member, GError **error)
{
    GArray *members = self->data_set->library->members;
    if (members->len == XMI_MAX_MEMBERS)
        return xmi_fail(error, XMI_ERROR_LIMIT, "has a data set past the limit of %d members",
                        XMI_MAX_MEMBERS);
    g_array_append_val(members, member);
    return xmi_source_charge(self->archive->source, XMI_COST_MEMBER, error);
}

/* An ADD card without a name starts a sequential data set, which is no member. */
static bool read_member(Reading *self, XmiSpan card, GError **error)
{
    XmiLibrary *library = self->data_set->library;
    XmiMember member = {.primary = library->members->len};
    if (!read_entry(self, &member, card, error))
        return false;
    self->has_member = xmi_member_name(&member).size > 0;
    self->is_passing = !self->has_member;
    if (!self->has_member)
        return true;
    g_autoptr(XmiIterator) data = data_iterator(self->cards, self->delimiter);
    bool is_read = xmi_body_scan(&self->data_set->layout, data, &member.body, error);
    member.body->clues.has_stream = false; /* its control cards were escaped, to be data */
    g_ptr_array_add(library->bodies, member.body);
    return is_read && add_entry(self, member, error);
}

static bool add_alias(Reading *self, XmiSpan name, GError **error)
{
    const GArray *members = self->data_set->library->members;
    XmiMember alias = g_array_index(members, XmiMember, members->len - 1);
    alias.is_alias = true;
    set_name(&alias, name);
    return add_entry(self, alias, error);
}

/* JCL among a control card's data is not that of the job around the stream. */
static void follow_job(Reading *self, XmiCardKind kind, XmiSpan card)
{
    if (kind == XMI_CARD_CHANGE)
        self->is_passing = true;
    else if (kind == XMI_CARD_END || xmi_delimiter_matches(&self->delimiter, card))
        self->is_passing = false;
    if (!self->is_passing)
        xmi_delimiter_follow(&self->delimiter, card);
}

static bool take_card(Reading *self, XmiSpan card, GError **error)
{
    XmiCard control = xmi_card_parse(card);
    follow_job(self, control.kind, card);
    if (control.kind == XMI_CARD_ADD)
        return read_member(self, card, error);
    if (control.kind == XMI_CARD_ALIAS)
        return !self->has_member || control.name.size == 0 || add_alias(self, control.name, error);
    self->has_member = false;
    return true;
}

/* A file in a zip file or a folder has no records but these. */
static const XmiBody *divide(Cards *cards, XmiSource *file, GError **error)
{
    uint64_t stop;
    cards->layout = (XmiLayout){.source = file,
                                .framing = {.kind = XMI_FRAMED_FIXED, .length = XMI_CARD_SIZE},
                                .dcb.lrecl = XMI_CARD_SIZE};
    return xmi_dcb_complete(&cards->layout.dcb, error) &&
                   xmi_body_scan_framed(&cards->layout, 0, &cards->body, &stop, error)
               ? cards->body
               : NULL;
}

static void free_cards(void *state)
{
    Cards *cards = state;
    xmi_source_free(cards->source);
    xmi_body_free(cards->body);
    g_free(cards);
}

bool xmi_iebupdte_read(XmiArchive *archive, GError **error)
{
    Cards *state = archive->state = g_new0(Cards, 1);
    archive->free_state = free_cards;
    const XmiBody *holder =
        archive->hints.holder ? archive->hints.holder : divide(state, archive->source, error);
    XmiDataSet *data_set = holder ? xmi_archive_add_data_set(archive, error) : NULL;
    if (!data_set)
        return false;
    XmiSource *source = state->source = xmi_rendering_source(&xmi_rendering_rdw, holder);
    data_set->layout =
        (XmiLayout){.source = source, .carrier = data_carrier, .dcb = holder->layout->dcb};
    xmi_data_set_make_library(data_set);

    g_autoptr(XmiIterator) cards = xmi_rdw_iterator(source, 0, XMI_NO_HINT);
    Reading self = {.archive = archive, .data_set = data_set, .cards = cards};
    XmiSpan card;
    XmiStep step;
    while ((step = xmi_iterator_next(cards, &card, error)) == XMI_STEP_ITEM)
        if (!take_card(&self, card, error))
            return false;
    return step == XMI_STEP_END;
}

#include "format/tape/labels.h"

#include "format/ebcdic.h"
#include "format/pds/ispf_stats.h"

enum {
    LABEL_SIZE = 80,
    TITLE_SIZE = 4,
    FIRST_YEAR_OF_LABELS = 60,
    COUNT_MODULUS = 1000000
};

typedef struct {
    uint8_t at, size;
} Field;

static const Field volser = {4, 6}, owner = {41, 10}, ansi_owner = {37, 14};
static const Field name = {4, 17}, first_volser = {21, 6}, volume_sequence = {27, 4},
                   sequence = {31, 4}, created = {41, 6}, expires = {47, 6}, count = {54, 6},
                   system_code = {60, 13}, count_millions = {76, 4};
static const Field format = {4, 1}, blksize = {5, 5}, lrecl = {10, 5}, job = {17, 17},
                   control = {36, 1}, buffer_offset = {50, 2}, attribute = {38, 1},
                   large_blksize = {70, 10};

static bool is_ascii(XmiSpan label)
{
    return xmi_span_number(label, 0, 1) < 0x80;
}

/* In EBCDIC, whichever the label is in. */
static GBytes *bytes_of(XmiSpan label, Field field)
{
    XmiSpan bytes = xmi_span_trim(xmi_span_slice(label, field.at, field.size), 0);
    if (is_ascii(label))
        return xmi_ebcdic_encode(xmi_span_trim(bytes, ' '));
    bytes = xmi_span_trim(bytes, XMI_EBCDIC_BLANK);
    return g_bytes_new(bytes.data, bytes.size);
}

static char *text_of(XmiSpan label, Field field)
{
    g_autoptr(GBytes) bytes = bytes_of(label, field);
    return xmi_ebcdic_decode(xmi_span_of_bytes(bytes));
}

static char letter_of(XmiSpan label, Field field)
{
    g_autofree char *text = text_of(label, field);
    return *text;
}

static uint32_t number_of(XmiSpan label, Field field)
{
    g_autofree char *text = text_of(label, field);
    guint64 number = 0;
    g_ascii_string_to_unsigned(g_strchug(text), 10, 0, UINT32_MAX, &number, NULL);
    return (uint32_t)number;
}

/* CYYDDD, where C is blank for 19xx and 0 for 20xx. MVS 3.8 leaves it blank to this day, so a year
 * before there were labelled tapes is taken to be of this century. */
static GDateTime *date_of(XmiSpan label, Field field)
{
    int century = g_ascii_digit_value(letter_of(label, (Field){field.at, 1})) + 1;
    uint32_t digits = number_of(label, (Field){field.at + 1, field.size - 1});
    XmiCivilTime date;
    if (century == 0 && digits / 1000 < FIRST_YEAR_OF_LABELS)
        century = 1;
    if (!xmi_civil_from_ordinal(1900 + 100 * (unsigned)century + digits / 1000, digits % 1000,
                                &date))
        return NULL;
    return g_date_time_new_utc(date.year, date.month, date.day, 0, 0, 0);
}

static XmiDcb dcb_of(XmiSpan hdr2)
{
    XmiDcb dcb = {XMI_RECFM_U, number_of(hdr2, lrecl), number_of(hdr2, blksize)};
    char kind = letter_of(hdr2, format);
    char blocking = letter_of(hdr2, attribute);
    char carriage = letter_of(hdr2, control);
    if (dcb.blksize == 0 && !is_ascii(hdr2))
        dcb.blksize = number_of(hdr2, large_blksize);
    if (kind == 'F' || kind == 'V' || kind == 'D')
        dcb.recfm = kind == 'F' ? XMI_RECFM_F : XMI_RECFM_V;
    if (kind == 'S') { /* its length, unlike that of format D, leaves the control word out */
        dcb.recfm = XMI_RECFM_V | XMI_RECFM_SPANNED;
        dcb.lrecl += dcb.lrecl > 0 ? XMI_WORD_SIZE : 0;
    }
    if (blocking == 'B' || blocking == 'R')
        dcb.recfm |= XMI_RECFM_BLOCKED;
    if (blocking == 'S' || blocking == 'R')
        dcb.recfm |= XMI_RECFM_SPANNED;
    if (carriage == 'A' || carriage == 'M')
        dcb.recfm |= carriage == 'A' ? XMI_RECFM_ASA : XMI_RECFM_MACHINE;
    return dcb;
}

static uint8_t prefix_size_of(XmiSpan hdr2)
{
    return is_ascii(hdr2) ? (uint8_t)number_of(hdr2, buffer_offset) : 0;
}

static uint64_t count_of(XmiSpan label)
{
    return number_of(label, count) + (uint64_t)number_of(label, count_millions) * COUNT_MODULUS;
}

static void add_text(XmiHeader *header, const char *fact, Field field)
{
    g_autoptr(GBytes) text = bytes_of(xmi_span_of_bytes(header->raw), field);
    if (g_bytes_get_size(text) > 0)
        xmi_header_add_ebcdic(header, fact, xmi_span_of_bytes(text));
}

static void add_date(XmiHeader *header, const char *fact, Field field)
{
    g_autoptr(GDateTime) date = date_of(xmi_span_of_bytes(header->raw), field);
    g_autofree char *text = date ? g_date_time_format(date, "%Y-%m-%d") : NULL;
    if (text)
        xmi_header_add_text(header, fact, text);
}

static void describe_data_set(XmiHeader *header, XmiSpan label)
{
    add_text(header, "xmi.dsname", name);
    add_text(header, "tape.volser", first_volser);
    xmi_header_add_number(header, "tape.volume_sequence", number_of(label, volume_sequence));
    xmi_header_add_number(header, "tape.sequence", number_of(label, sequence));
    add_date(header, "tape.created", created);
    add_date(header, "tape.expires", expires);
    add_text(header, "tape.system", system_code);
    if (!g_str_equal(header->title, "HDR1"))
        xmi_header_add_number(header, "tape.stated_blocks", count_of(label));
}

static void describe_records(XmiHeader *header, XmiSpan label)
{
    char recfm[XMI_RECFM_NAME_SIZE];
    XmiDcb dcb = dcb_of(label);
    xmi_header_add_text(header, "tape.recfm", xmi_recfm_name(dcb.recfm, recfm));
    xmi_header_add_number(header, "tape.lrecl", dcb.lrecl);
    xmi_header_add_number(header, "tape.blksize", dcb.blksize);
    add_text(header, "tape.job", job);
    if (prefix_size_of(label) > 0)
        xmi_header_add_number(header, "tape.buffer_offset", prefix_size_of(label));
}

XmiHeader *xmi_label_parse(XmiSpan block)
{
    static const char *const kinds[] = {"VOL", "UVL", "HDR", "UHL", "EOF", "EOV", "UTL"};
    /* ANSI lets a label's block be padded. */
    if (block.size > LABEL_SIZE && is_ascii(block))
        block.size = LABEL_SIZE;
    if (block.size != LABEL_SIZE)
        return NULL;
    g_autofree char *title = text_of(block, (Field){0, TITLE_SIZE});
    size_t kind = 0;
    while (kind < G_N_ELEMENTS(kinds) && !g_str_has_prefix(title, kinds[kind]))
        kind++;
    if (kind == G_N_ELEMENTS(kinds) || (*title != 'U' && !g_ascii_isdigit(title[3])))
        return NULL;

    XmiHeader *header = xmi_header_new(title, block);
    bool is_of_data_set = *title == 'H' || *title == 'E';
    if (g_str_equal(title, "VOL1")) {
        add_text(header, "tape.volser", volser);
        add_text(header, "tape.owner", is_ascii(block) ? ansi_owner : owner);
    } else if (is_of_data_set && title[3] == '1') {
        describe_data_set(header, block);
    } else if (is_of_data_set && title[3] == '2') {
        describe_records(header, block);
    } else {
        g_autofree char *lower = g_ascii_strdown(title, -1);
        g_autofree char *fact =
            g_strconcat("tape.", g_strcanon(lower, G_CSET_a_2_z G_CSET_DIGITS, '_'), NULL);
        add_text(header, fact, (Field){TITLE_SIZE, LABEL_SIZE - TITLE_SIZE});
    }
    return header;
}

const XmiHeader *xmi_labels_find(const GPtrArray *labels, const char *title)
{
    for (guint i = 0; i < labels->len; i++)
        if (g_str_equal(((const XmiHeader *)labels->pdata[i])->title, title))
            return labels->pdata[i];
    return NULL;
}

static void apply_records(XmiLayout *layout, XmiSpan hdr2)
{
    char kind = letter_of(hdr2, format);
    layout->dcb = dcb_of(hdr2);
    layout->prefix_size = prefix_size_of(hdr2);
    layout->dcb.blksize -= MIN(layout->dcb.blksize, layout->prefix_size);
    if (xmi_dcb_is_variable(&layout->dcb))
        layout->blocking = kind == 'D'   ? XMI_BLOCKING_ANSI
                           : kind == 'S' ? XMI_BLOCKING_ANSI_SPANNED
                                         : XMI_BLOCKING_IBM;
}

void xmi_labels_apply(XmiDataSet *data_set)
{
    const XmiHeader *hdr1 = xmi_labels_find(data_set->headers, "HDR1");
    const XmiHeader *hdr2 = xmi_labels_find(data_set->headers, "HDR2");
    XmiLayout *layout = &data_set->layout;
    layout->dcb.recfm = XMI_RECFM_U;
    if (hdr1) {
        XmiSpan label = xmi_span_of_bytes(hdr1->raw);
        g_autoptr(GBytes) text = bytes_of(label, name);
        g_autoptr(GDateTime) date = date_of(label, created);
        if (g_bytes_get_size(text) > 0)
            data_set->name = g_steal_pointer(&text);
        if (date)
            data_set->time = g_date_time_to_unix(date);
        data_set->is_partial = number_of(label, volume_sequence) > 1;
        layout->is_ascii = is_ascii(label);
    }
    if (hdr2)
        apply_records(layout, xmi_span_of_bytes(hdr2->raw));
    layout->starts_inside = data_set->is_partial;
}

bool xmi_label_is_dummy(const XmiHeader *hdr1)
{
    g_autofree char *text = text_of(xmi_span_of_bytes(hdr1->raw), name);
    return strspn(text, "0") == name.size;
}

bool xmi_labels_agree(const XmiHeader *one, const XmiHeader *other)
{
    XmiSpan a = xmi_span_of_bytes(one->raw);
    XmiSpan b = xmi_span_of_bytes(other->raw);
    return xmi_span_has(a, name.at, xmi_span_slice(b, name.at, name.size)) &&
           number_of(a, sequence) == number_of(b, sequence);
}

bool xmi_label_counts(const XmiHeader *trailer, uint64_t blocks, uint64_t *stated)
{
    *stated = count_of(xmi_span_of_bytes(trailer->raw));
    return *stated == blocks || *stated == blocks % COUNT_MODULUS;
}

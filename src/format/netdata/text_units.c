#include "format/netdata/text_units.h"

#include "format/ebcdic.h"
#include "format/records/dcb.h"

enum {
    UNIT_HEAD_SIZE = 4,       /* the key, and the count of values */
    OVERLONG_NUMBER_SIZE = 4, /* what counts of a longer one */
    MAX_NOTIFICATION_SIZE = 64
};

typedef enum {
    NUMBER,
    WORDS,
    QUALIFIED_NAME,
    DATE,
    FLAG,
    DSORG,
    RECFM,
    TYPE,
    EATTR
} Syntax;

static const struct {
    XmiUnitKey key;
    Syntax syntax;
    const char *name;
} known_units[] = {
    {XMI_INMDDNAM, WORDS, "xmi.ddname"},
    {XMI_INMDSNAM, QUALIFIED_NAME, "xmi.dsname"},
    {XMI_INMMEMBR, WORDS, "xmi.members"},
    {XMI_INMSECND, NUMBER, "xmi.secondary_space"},
    {XMI_INMDIR, NUMBER, "xmi.directory_blocks"},
    {XMI_INMEXPDT, DATE, "xmi.expires"},
    {XMI_INMTERM, FLAG, "xmi.message"},
    {XMI_INMBLKSZ, NUMBER, "xmi.blksize"},
    {XMI_INMDSORG, DSORG, "xmi.dsorg"},
    {XMI_INMLRECL, NUMBER, "xmi.lrecl"},
    {XMI_INMRECFM, RECFM, "xmi.recfm"},
    {XMI_INMTNODE, WORDS, "xmi.to_node"},
    {XMI_INMTUID, WORDS, "xmi.to_user"},
    {XMI_INMFNODE, WORDS, "xmi.from_node"},
    {XMI_INMFUID, WORDS, "xmi.from_user"},
    {XMI_INMLREF, DATE, "xmi.referenced"},
    {XMI_INMLCHG, DATE, "xmi.changed"},
    {XMI_INMCREAT, DATE, "xmi.created"},
    {XMI_INMFVERS, NUMBER, "xmi.format_version"},
    {XMI_INMFTIME, DATE, "xmi.sent"},
    {XMI_INMTTIME, DATE, "xmi.received"},
    {XMI_INMFACK, WORDS, "xmi.notification"},
    {XMI_INMERRCD, WORDS, "xmi.completion"},
    {XMI_INMUTILN, WORDS, "xmi.utility"},
    {XMI_INMUSERP, WORDS, "xmi.user_parameters"},
    {XMI_INMRECCT, NUMBER, "xmi.record_count"},
    {XMI_INMSIZE, NUMBER, "xmi.size"},
    {XMI_INMFFM, WORDS, "xmi.filemode_number"},
    {XMI_INMNUMF, NUMBER, "xmi.files"},
    {XMI_INMTYPE, TYPE, "xmi.type"},
    {XMI_INMLSIZE, NUMBER, "xmi.size_mb"},
    {XMI_INMEATTR, EATTR, "xmi.eattr"},
};

static const struct {
    Syntax syntax;
    unsigned code;
    const char *word;
} known_codes[] = {
    {DSORG, XMI_DSORG_VSAM, "VSAM"},
    {DSORG, XMI_DSORG_PO, "PO"},
    {DSORG, XMI_DSORG_DA, "DA"},
    {DSORG, XMI_DSORG_PS, "PS"},
    {TYPE, 0x00, "none"},
    {TYPE, XMI_INMTYPE_DATA_LIBRARY, "data library"},
    {TYPE, XMI_INMTYPE_PROGRAM_LIBRARY, "program library"},
    {TYPE, 0x04, "extended format"},
    {TYPE, 0x01, "large format"},
    {EATTR, 0x00, "unspecified"},
    {EATTR, 0x01, "NO"},
    {EATTR, 0x02, "OPT"},
};

XmiSpan xmi_unit_take_value(XmiCursor *cursor)
{
    return xmi_cursor_take(cursor, xmi_cursor_u16(cursor));
}

bool xmi_unit_take(XmiCursor *cursor, XmiUnit *unit)
{
    /* Some senders pad a record. */
    XmiSpan rest = xmi_span_slice(cursor->span, cursor->at, SIZE_MAX);
    if (rest.size < UNIT_HEAD_SIZE ||
        (xmi_span_number(rest, 0, UNIT_HEAD_SIZE) == 0 && xmi_span_trim(rest, 0).size == 0))
        return false;
    unit->start = cursor->at;
    unit->key = xmi_cursor_u16(cursor);
    size_t count = xmi_cursor_u16(cursor);
    size_t values_at = cursor->at;
    /* Without a string, INMFACK counts one value but has no length for it. */
    if (unit->key == XMI_INMFACK &&
        (xmi_cursor_left(cursor) == 0 ||
         xmi_span_number(cursor->span, values_at, 2) > MAX_NOTIFICATION_SIZE))
        count = 0;
    for (size_t i = 0; i < count && !cursor->overrun; i++)
        xmi_unit_take_value(cursor);
    unit->end = cursor->at;
    unit->values = xmi_span_slice(cursor->span, values_at, unit->end - values_at);
    return !cursor->overrun;
}

XmiSpan xmi_unit_value(const XmiUnit *unit)
{
    XmiCursor cursor = xmi_cursor(unit->values, 0);
    return xmi_unit_take_value(&cursor);
}

GByteArray *xmi_unit_join(XmiCursor values, uint8_t separator)
{
    GByteArray *joined = g_byte_array_new();
    for (bool is_first = true; xmi_cursor_left(&values) > 0; is_first = false) {
        if (!is_first)
            xmi_append_number(joined, 1, separator);
        xmi_append(joined, xmi_span_trim(xmi_unit_take_value(&values), XMI_EBCDIC_BLANK));
    }
    return joined;
}

uint64_t xmi_unit_number(XmiSpan value)
{
    size_t size = value.size > XMI_MAX_NUMBER_SIZE ? OVERLONG_NUMBER_SIZE : value.size;
    return xmi_span_number(value, value.size - size, size);
}

uint8_t xmi_unit_recfm(XmiSpan value)
{
    uint8_t recfm = (uint8_t)xmi_span_number(value, 0, 1);
    bool is_sent_as_variable =
        xmi_span_number(value, 1, 1) & (XMI_INMRECFM_SHORT_VBS | XMI_INMRECFM_NO_WORDS);
    if (!(recfm & XMI_RECFM_KIND))
        recfm |= is_sent_as_variable ? XMI_RECFM_V : XMI_RECFM_U;
    return recfm;
}

GDateTime *xmi_unit_date(XmiSpan value, size_t *field_count)
{
    int fields[] = {0, 1, 1, 0, 0, 0};
    XmiCursor cursor = xmi_cursor(value, 0);
    for (*field_count = 0; *field_count < G_N_ELEMENTS(fields); ++*field_count) {
        g_autofree char *digits =
            xmi_ebcdic_decode(xmi_cursor_take(&cursor, *field_count == 0 ? 4 : 2));
        guint64 number;
        if (*digits == '\0')
            break;
        if (!g_ascii_string_to_unsigned(digits, 10, 0, G_MAXUINT16, &number, NULL))
            return NULL;
        fields[*field_count] = (int)number;
    }
    return g_date_time_new_utc(fields[0], fields[1], fields[2], fields[3], fields[4], fields[5]);
}

static char *format_date(XmiSpan value)
{
    static const char *const formats[] = {"%Y", "%Y-%m", "%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ"};
    size_t field_count;
    g_autoptr(GDateTime) date = xmi_unit_date(value, &field_count);
    if (!date || field_count == 0)
        return xmi_ebcdic_decode(value);
    return g_date_time_format(date, formats[MIN(field_count, G_N_ELEMENTS(formats)) - 1]);
}

static char *format_text(Syntax syntax, XmiSpan value)
{
    char name[XMI_RECFM_NAME_SIZE];
    if (syntax == DATE)
        return format_date(value);
    if (syntax == FLAG)
        return g_strdup("yes");
    if (syntax == RECFM)
        return g_strdup(xmi_recfm_name(xmi_unit_recfm(value), name));
    for (size_t i = 0; i < G_N_ELEMENTS(known_codes); i++)
        if (known_codes[i].syntax == syntax && known_codes[i].code == xmi_unit_number(value))
            return g_strdup(known_codes[i].word);
    return xmi_hex(value);
}

static void add_unknown_fact(XmiHeader *control, const XmiUnit *unit)
{
    g_autofree char *name = g_strdup_printf("xmi.unit_%04X", unit->key);
    g_autoptr(GString) text = g_string_new(NULL);
    for (XmiCursor values = xmi_cursor(unit->values, 0); xmi_cursor_left(&values) > 0;) {
        g_autofree char *hex = xmi_hex(xmi_unit_take_value(&values));
        g_string_append_printf(text, "%s%s", text->len > 0 ? " " : "", hex);
    }
    xmi_header_add_text(control, name, text->str);
}

/* Past the table, if the key is unknown. */
static size_t row_of(uint16_t key)
{
    size_t i = 0;
    while (i < G_N_ELEMENTS(known_units) && known_units[i].key != key)
        i++;
    return i;
}

bool xmi_unit_is_number(uint16_t key)
{
    size_t i = row_of(key);
    Syntax syntax = i < G_N_ELEMENTS(known_units) ? known_units[i].syntax : WORDS;
    return syntax == NUMBER || syntax == DSORG || syntax == TYPE || syntax == EATTR;
}

void xmi_unit_describe(XmiHeader *control, const XmiUnit *unit)
{
    size_t i = row_of(unit->key);
    if (i == G_N_ELEMENTS(known_units)) {
        add_unknown_fact(control, unit);
        return;
    }
    Syntax syntax = known_units[i].syntax;
    if (syntax == NUMBER) {
        xmi_header_add_number(control, known_units[i].name, xmi_unit_number(xmi_unit_value(unit)));
    } else if (syntax == WORDS || syntax == QUALIFIED_NAME) {
        g_autoptr(GByteArray) joined = xmi_unit_join(
            xmi_cursor(unit->values, 0), syntax == WORDS ? XMI_EBCDIC_BLANK : XMI_EBCDIC_DOT);
        xmi_header_add_ebcdic(control, known_units[i].name, xmi_span_of(joined));
    } else {
        g_autofree char *text = format_text(syntax, xmi_unit_value(unit));
        xmi_header_add_text(control, known_units[i].name, text);
    }
}

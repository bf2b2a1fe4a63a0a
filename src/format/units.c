#include "format/units.h"

#include "format/dcb.h"
#include "format/ebcdic.h"

enum {
    NAME_SIZE = 6,
    ORDINAL_SIZE = 4,
    UNIT_HEAD_SIZE = 4, /* the key, and the count of values */
    MAX_NUMBER_SIZE = 8,
    OVERLONG_NUMBER_SIZE = 4, /* what counts of a longer one */
    MAX_NOTIFICATION_SIZE = 64,
    MAX_FACTS = 1000 /* in one record; further units are kept in its raw bytes only */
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

typedef struct {
    uint16_t key;
    size_t start, end; /* in the record */
    XmiSpan values;    /* each behind its length */
} Unit;

static XmiControlType type_of(XmiSpan record)
{
    return (XmiControlType)(xmi_span_number(record, NAME_SIZE - 1, 1) - XMI_EBCDIC_ZERO);
}

static XmiCursor first_unit(XmiSpan record)
{
    bool has_ordinal = type_of(record) == XMI_INMR02_DESCRIPTOR;
    return xmi_cursor(record, NAME_SIZE + (has_ordinal ? ORDINAL_SIZE : 0));
}

static XmiSpan take_value(XmiCursor *cursor)
{
    return xmi_cursor_take(cursor, xmi_cursor_u16(cursor));
}

static bool take_unit(XmiCursor *cursor, Unit *unit)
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
        take_value(cursor);
    unit->end = cursor->at;
    unit->values = xmi_span_slice(cursor->span, values_at, unit->end - values_at);
    return !cursor->overrun;
}

static bool find_unit(XmiSpan record, XmiUnitKey key, Unit *unit)
{
    for (XmiCursor cursor = first_unit(record); take_unit(&cursor, unit);)
        if (unit->key == key)
            return true;
    return false;
}

static XmiSpan first_value(const Unit *unit)
{
    XmiCursor cursor = xmi_cursor(unit->values, 0);
    return take_value(&cursor);
}

/* A CMS name has three fields, of which the first is the mode: a letter, and perhaps its digit. */
static bool starts_with_file_mode(const Unit *name)
{
    XmiCursor values = xmi_cursor(name->values, 0);
    size_t size = take_value(&values).size;
    take_value(&values);
    return size <= 1 || (size == 2 && xmi_cursor_left(&values) > 0);
}

static GByteArray *join_values(XmiCursor values, uint8_t separator)
{
    GByteArray *joined = g_byte_array_new();
    for (bool is_first = true; xmi_cursor_left(&values) > 0; is_first = false) {
        if (!is_first)
            xmi_append_number(joined, 1, separator);
        xmi_append(joined, xmi_span_trim(take_value(&values), XMI_EBCDIC_BLANK));
    }
    return joined;
}

static uint64_t number_of(XmiSpan value)
{
    size_t size = value.size > MAX_NUMBER_SIZE ? OVERLONG_NUMBER_SIZE : value.size;
    return xmi_span_number(value, value.size - size, size);
}

static uint8_t recfm_of(XmiSpan value)
{
    uint8_t recfm = (uint8_t)xmi_span_number(value, 0, 1);
    bool is_sent_as_variable =
        xmi_span_number(value, 1, 1) & (XMI_INMRECFM_SHORT_VBS | XMI_INMRECFM_NO_WORDS);
    if (!(recfm & XMI_RECFM_KIND))
        recfm |= is_sent_as_variable ? XMI_RECFM_V : XMI_RECFM_U;
    return recfm;
}

/* A date has as many of the digits YYYYMMDDHHMMSS as the sender knew, in UTC. */
static GDateTime *parse_date(XmiSpan value, size_t *field_count)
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
    g_autoptr(GDateTime) date = parse_date(value, &field_count);
    if (!date)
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
        return g_strdup(xmi_recfm_name(recfm_of(value), name));
    for (size_t i = 0; i < G_N_ELEMENTS(known_codes); i++)
        if (known_codes[i].syntax == syntax && known_codes[i].code == number_of(value))
            return g_strdup(known_codes[i].word);
    return xmi_hex(value);
}

static void add_unknown_fact(XmiHeader *control, const Unit *unit)
{
    g_autofree char *name = g_strdup_printf("xmi.unit_%04X", unit->key);
    g_autoptr(GString) text = g_string_new(NULL);
    for (XmiCursor values = xmi_cursor(unit->values, 0); xmi_cursor_left(&values) > 0;) {
        g_autofree char *hex = xmi_hex(take_value(&values));
        g_string_append_printf(text, "%s%s", text->len > 0 ? " " : "", hex);
    }
    xmi_header_add_text(control, name, text->str);
}

static void add_fact(XmiHeader *control, const Unit *unit)
{
    size_t i = 0;
    while (i < G_N_ELEMENTS(known_units) && known_units[i].key != unit->key)
        i++;
    if (i == G_N_ELEMENTS(known_units)) {
        add_unknown_fact(control, unit);
        return;
    }
    Syntax syntax = known_units[i].syntax;
    if (syntax == NUMBER) {
        xmi_header_add_number(control, known_units[i].name, number_of(first_value(unit)));
    } else if (syntax == WORDS || syntax == QUALIFIED_NAME) {
        g_autoptr(GByteArray) joined = join_values(
            xmi_cursor(unit->values, 0), syntax == WORDS ? XMI_EBCDIC_BLANK : XMI_EBCDIC_DOT);
        xmi_header_add_ebcdic(control, known_units[i].name, xmi_span_of(joined));
    } else {
        g_autofree char *text = format_text(syntax, first_value(unit));
        xmi_header_add_text(control, known_units[i].name, text);
    }
}

XmiHeader *xmi_control_parse(XmiSpan record, GError **error)
{
    XmiControlType type = type_of(record);
    if (!xmi_ebcdic_has(record, 0, "INMR0") || type < XMI_INMR01_HEADER ||
        type > XMI_INMR07_NOTIFICATION) {
        xmi_fail(error, XMI_ERROR_DAMAGED, "a control record has no known name");
        return NULL;
    }
    g_autofree char *title = xmi_ebcdic_decode(xmi_span_slice(record, 0, NAME_SIZE));
    g_autoptr(XmiHeader) control = xmi_header_new(title, record);
    XmiCursor cursor = first_unit(record);
    for (Unit unit; type != XMI_INMR06_TRAILER && take_unit(&cursor, &unit);)
        if (control->facts->len < MAX_FACTS)
            add_fact(control, &unit);
    if (cursor.overrun) {
        xmi_fail(error, XMI_ERROR_DAMAGED, "a text unit overruns its %s record", title);
        return NULL;
    }
    return g_steal_pointer(&control);
}

XmiControlType xmi_control_type(const XmiHeader *control)
{
    return type_of(xmi_span_of_bytes(control->raw));
}

uint32_t xmi_control_ordinal(const XmiHeader *control)
{
    return (uint32_t)xmi_span_number(xmi_span_of_bytes(control->raw), NAME_SIZE, ORDINAL_SIZE);
}

bool xmi_control_has(const XmiHeader *control, XmiUnitKey key)
{
    Unit unit;
    return find_unit(xmi_span_of_bytes(control->raw), key, &unit);
}

XmiSpan xmi_control_value(const XmiHeader *control, XmiUnitKey key)
{
    Unit unit;
    bool is_found = find_unit(xmi_span_of_bytes(control->raw), key, &unit);
    return is_found ? first_value(&unit) : (XmiSpan){0};
}

uint64_t xmi_control_number(const XmiHeader *control, XmiUnitKey key)
{
    return number_of(xmi_control_value(control, key));
}

uint8_t xmi_control_recfm(const XmiHeader *control)
{
    return recfm_of(xmi_control_value(control, XMI_INMRECFM));
}

GBytes *xmi_control_name(const XmiHeader *control)
{
    Unit unit;
    if (!find_unit(xmi_span_of_bytes(control->raw), XMI_INMDSNAM, &unit))
        return NULL;
    XmiCursor values = xmi_cursor(unit.values, 0);
    if (xmi_control_has(control, XMI_INMFFM) && starts_with_file_mode(&unit))
        take_value(&values);
    g_autoptr(GByteArray) name = join_values(values, XMI_EBCDIC_DOT);
    return name->len > 0 ? g_byte_array_free_to_bytes(g_steal_pointer(&name)) : NULL;
}

bool xmi_control_time(const XmiHeader *control, int64_t *time)
{
    size_t field_count;
    g_autoptr(GDateTime) date = parse_date(xmi_control_value(control, XMI_INMFTIME), &field_count);
    if (date)
        *time = g_date_time_to_unix(date);
    return date != NULL;
}

GByteArray *xmi_control_new(XmiControlType type, uint32_t ordinal)
{
    g_autofree char *title = g_strdup_printf("INMR0%d", type);
    GByteArray *record = g_bytes_unref_to_array(xmi_ebcdic_encode(xmi_span_of_text(title)));
    if (type == XMI_INMR02_DESCRIPTOR)
        xmi_append_number(record, ORDINAL_SIZE, ordinal);
    return record;
}

GByteArray *xmi_control_copy(const XmiHeader *control, uint32_t ordinal)
{
    GByteArray *record = xmi_control_new(xmi_control_type(control), ordinal);
    xmi_append(record, xmi_span_slice(xmi_span_of_bytes(control->raw), record->len, SIZE_MAX));
    return record;
}

static void splice_unit(GByteArray *record, XmiUnitKey key, XmiSpan replacement)
{
    Unit unit;
    if (!find_unit(xmi_span_of(record), key, &unit)) {
        XmiCursor cursor = first_unit(xmi_span_of(record));
        while (take_unit(&cursor, &unit))
            continue;
        unit.start = unit.end = cursor.at;
    }
    g_autoptr(GByteArray) rest = g_byte_array_new();
    xmi_append(rest, xmi_span_slice(xmi_span_of(record), unit.end, SIZE_MAX));
    g_byte_array_set_size(record, (guint)unit.start);
    xmi_append(record, replacement);
    xmi_append(record, xmi_span_of(rest));
}

static void set_unit(GByteArray *record, XmiUnitKey key, const XmiSpan *values, size_t count)
{
    g_autoptr(GByteArray) unit = g_byte_array_new();
    xmi_append_number(unit, 2, key);
    xmi_append_number(unit, 2, count);
    for (size_t i = 0; i < count; i++) {
        xmi_append_number(unit, 2, values[i].size);
        xmi_append(unit, values[i]);
    }
    splice_unit(record, key, xmi_span_of(unit));
}

void xmi_control_set_flag(GByteArray *record, XmiUnitKey key)
{
    set_unit(record, key, NULL, 0);
}

void xmi_control_set_number(GByteArray *record, XmiUnitKey key, size_t size, uint64_t number)
{
    uint8_t bytes[MAX_NUMBER_SIZE];
    xmi_put_number(bytes, size, number);
    set_unit(record, key, &(XmiSpan){bytes, size}, 1);
}

void xmi_control_set_word(GByteArray *record, XmiUnitKey key, const char *ascii)
{
    g_autoptr(GBytes) word = xmi_ebcdic_encode(xmi_span_of_text(ascii));
    XmiSpan value = xmi_span_of_bytes(word);
    set_unit(record, key, &value, 1);
}

void xmi_control_set_name(GByteArray *record, XmiSpan name)
{
    g_autoptr(GArray) fields = g_array_new(false, false, sizeof(XmiSpan));
    Unit old;
    bool is_cms = find_unit(xmi_span_of(record), XMI_INMFFM, &old);
    if (is_cms && find_unit(xmi_span_of(record), XMI_INMDSNAM, &old) &&
        starts_with_file_mode(&old)) {
        XmiSpan mode = first_value(&old);
        g_array_append_val(fields, mode);
    }
    for (size_t start = 0, end = 0; end <= name.size; end++) {
        if (end == name.size || name.data[end] == XMI_EBCDIC_DOT) {
            XmiSpan field = xmi_span_slice(name, start, end - start);
            g_array_append_val(fields, field);
            start = end + 1;
        }
    }
    set_unit(record, XMI_INMDSNAM, &g_array_index(fields, XmiSpan, 0), fields->len);
}

void xmi_control_remove(GByteArray *record, XmiUnitKey key)
{
    splice_unit(record, key, (XmiSpan){0});
}

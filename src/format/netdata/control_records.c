#include "format/netdata/control_records.h"

#include "format/ebcdic.h"

enum {
    NAME_SIZE = 6,
    ORDINAL_SIZE = 4,
    OTHER_UNITS = 0,
    MAX_FACTS = 1000 /* in one record; further units are kept in its raw bytes only */
};

static const uint16_t unit_order[] = {XMI_INMUTILN, XMI_INMTERM, XMI_INMSIZE,  XMI_INMDSORG,
                                      XMI_INMTYPE,  OTHER_UNITS, XMI_INMLRECL, XMI_INMBLKSZ,
                                      XMI_INMRECFM, XMI_INMDIR,  XMI_INMDSNAM, XMI_INMMEMBR};

static XmiControlType type_of(XmiSpan record)
{
    return (XmiControlType)(xmi_span_number(record, NAME_SIZE - 1, 1) - XMI_EBCDIC_ZERO);
}

static XmiCursor first_unit(XmiSpan record)
{
    bool has_ordinal = type_of(record) == XMI_INMR02_DESCRIPTOR;
    return xmi_cursor(record, NAME_SIZE + (has_ordinal ? ORDINAL_SIZE : 0));
}

static bool find_unit(XmiSpan record, XmiUnitKey key, XmiUnit *unit)
{
    for (XmiCursor cursor = first_unit(record); xmi_unit_take(&cursor, unit);)
        if (unit->key == key)
            return true;
    return false;
}

/* A CMS name has three fields, of which the first is the mode: a letter, and perhaps its digit. */
static bool starts_with_file_mode(const XmiUnit *name)
{
    XmiCursor values = xmi_cursor(name->values, 0);
    size_t size = xmi_unit_take_value(&values).size;
    xmi_unit_take_value(&values);
    return size <= 1 || (size == 2 && xmi_cursor_left(&values) > 0);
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
    for (XmiUnit unit; type != XMI_INMR06_TRAILER && xmi_unit_take(&cursor, &unit);)
        if (control->facts->len < MAX_FACTS)
            xmi_unit_describe(control, &unit);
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
    XmiUnit unit;
    return find_unit(xmi_span_of_bytes(control->raw), key, &unit);
}

XmiSpan xmi_control_value(const XmiHeader *control, XmiUnitKey key)
{
    XmiUnit unit;
    bool is_found = find_unit(xmi_span_of_bytes(control->raw), key, &unit);
    return is_found ? xmi_unit_value(&unit) : (XmiSpan){0};
}

uint64_t xmi_control_number(const XmiHeader *control, XmiUnitKey key)
{
    return xmi_unit_number(xmi_control_value(control, key));
}

GBytes *xmi_control_name(const XmiHeader *control)
{
    XmiUnit unit;
    if (!find_unit(xmi_span_of_bytes(control->raw), XMI_INMDSNAM, &unit))
        return NULL;
    XmiCursor values = xmi_cursor(unit.values, 0);
    if (xmi_control_has(control, XMI_INMFFM) && starts_with_file_mode(&unit))
        xmi_unit_take_value(&values);
    g_autoptr(GByteArray) name = xmi_unit_join(values, XMI_EBCDIC_DOT);
    return name->len > 0 ? g_byte_array_free_to_bytes(g_steal_pointer(&name)) : NULL;
}

bool xmi_control_time(const XmiHeader *control, int64_t *time)
{
    size_t field_count;
    g_autoptr(GDateTime) date =
        xmi_unit_date(xmi_control_value(control, XMI_INMFTIME), &field_count);
    if (date)
        *time = g_date_time_to_unix(date);
    return date != NULL;
}

static bool comes_before(XmiSpan record, XmiUnitKey one, XmiUnitKey other)
{
    XmiUnit first, second;
    return find_unit(record, one, &first) && find_unit(record, other, &second) &&
           first.start < second.start;
}

static bool is_from_early_xmifs(XmiSpan descriptor)
{
    return comes_before(descriptor, XMI_INMRECFM, XMI_INMBLKSZ);
}

static uint32_t size_unit(const XmiHeader *control, XmiUnitKey key)
{
    uint64_t number = xmi_control_number(control, key);
    return (uint32_t)MIN(number, UINT32_MAX);
}

/* NJE38 counts the RDW, and so did xmifs at first. Each is known by the order of its units. */
static bool leaves_rdw_out(const XmiHeader *descriptor)
{
    XmiSpan record = xmi_span_of_bytes(descriptor->raw);
    return xmi_control_number(descriptor, XMI_INMDSORG) != XMI_DSORG_PO &&
           !is_from_early_xmifs(record) && !comes_before(record, XMI_INMLRECL, XMI_INMDSORG);
}

XmiDcb xmi_control_dcb(const XmiHeader *descriptor)
{
    XmiDcb dcb = {xmi_unit_recfm(xmi_control_value(descriptor, XMI_INMRECFM)),
                  size_unit(descriptor, XMI_INMLRECL), size_unit(descriptor, XMI_INMBLKSZ)};
    if (xmi_dcb_is_variable(&dcb) && xmi_control_has(descriptor, XMI_INMFFM))
        dcb.recfm |= XMI_RECFM_WITHOUT_RDW;
    else if (leaves_rdw_out(descriptor))
        dcb.lrecl = xmi_dcb_lrecl_with_rdw(&dcb);
    return dcb;
}

bool xmi_control_ends_with_number(XmiSpan descriptor)
{
    uint16_t last = 0;
    XmiUnit unit;
    for (XmiCursor cursor = first_unit(descriptor); xmi_unit_take(&cursor, &unit);)
        last = unit.key;
    return xmi_unit_is_number(last);
}

bool xmi_control_is_in_order(XmiSpan descriptor)
{
    return !xmi_control_ends_with_number(descriptor) && !is_from_early_xmifs(descriptor);
}

/* Without a name to follow it, INMDIR would be a number at the end, so it joins the others. */
static size_t rank_of(uint16_t key, bool has_name)
{
    size_t others = 0;
    for (size_t rank = 0; rank < G_N_ELEMENTS(unit_order); rank++) {
        if (unit_order[rank] == key && (has_name || key != XMI_INMDIR))
            return rank;
        if (unit_order[rank] == OTHER_UNITS)
            others = rank;
    }
    return others;
}

void xmi_control_sort(GByteArray *descriptor)
{
    XmiSpan old = xmi_span_of(descriptor);
    XmiUnit unit;
    bool has_name = find_unit(old, XMI_INMDSNAM, &unit);
    g_autoptr(GByteArray) sorted = g_byte_array_new();
    for (size_t rank = 0; rank < G_N_ELEMENTS(unit_order); rank++)
        for (XmiCursor cursor = first_unit(old); xmi_unit_take(&cursor, &unit);)
            if (rank_of(unit.key, has_name) == rank)
                xmi_append(sorted, xmi_span_slice(old, unit.start, unit.end - unit.start));
    g_byte_array_set_size(descriptor, (guint)first_unit(old).at);
    xmi_append(descriptor, xmi_span_of(sorted));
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
    XmiUnit unit;
    if (!find_unit(xmi_span_of(record), key, &unit)) {
        XmiCursor cursor = first_unit(xmi_span_of(record));
        while (xmi_unit_take(&cursor, &unit))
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
    uint8_t bytes[XMI_MAX_NUMBER_SIZE];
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
    XmiUnit old;
    bool is_cms = find_unit(xmi_span_of(record), XMI_INMFFM, &old);
    if (is_cms && find_unit(xmi_span_of(record), XMI_INMDSNAM, &old) &&
        starts_with_file_mode(&old)) {
        XmiSpan mode = xmi_unit_value(&old);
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

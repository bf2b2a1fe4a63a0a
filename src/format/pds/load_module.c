#include "format/pds/load_module.h"

/* The user data's basic section, and the optional ones that follow it in this order. */
enum {
    ATTRIBUTES_AT = 8,
    SIZE_AT = 10,
    ENTRY_AT = 15,
    FLAGS_AT = 18,
    MODES_AT = 19,
    BASIC_SIZE = 21,
    SCATTER_SIZE = 8,
    ALIAS_SIZE = 11,
    ADDRESS_SIZE = 3
};

enum {
    IS_SCATTERED = 0x0400,
    IS_EXECUTABLE = 0x0200,

    HAS_SSI = 0x10,
    HAS_AUTHORIZATION = 0x08,
    IS_PROGRAM_OBJECT = 0x04,

    RMODE_64 = 0x20,
    RMODE_ANY = 0x10,
    ALIAS_AMODE_SHIFT = 2,
    AMODE = 0x03
};

static const struct {
    unsigned bit;
    const char *name;
} attribute_names[] = {{0x8000, "RENT"},       {0x4000, "REUS"}, {0x0001, "REFR"},
                       {0x2000, "OVLY"},       {0x1000, "TEST"}, {0x0800, "OL"},
                       {IS_SCATTERED, "SCTR"}, {0x0008, "NE"},   {IS_EXECUTABLE, "NX"}};

bool xmi_load_is_module(const XmiMember *member, const XmiLayout *layout)
{
    uint64_t flags = xmi_span_number(xmi_member_user_data(member), FLAGS_AT, 1);
    return xmi_dcb_is_undefined(&layout->dcb) && member->user_size >= BASIC_SIZE &&
           (member->ttr_count > 0 || (layout->is_pdse && (flags & IS_PROGRAM_OBJECT)));
}

static void add_hex(XmiHeader *header, const char *name, XmiSpan bytes)
{
    g_autofree char *hex = xmi_hex(bytes);
    if (bytes.size > 0)
        xmi_header_add_text(header, name, hex);
}

static void add_attributes(XmiHeader *header, unsigned attributes)
{
    g_autoptr(GString) list = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(attribute_names); i++)
        if ((attributes ^ IS_EXECUTABLE) & attribute_names[i].bit)
            g_string_append_printf(list, "%s%s", list->len > 0 ? "," : "", attribute_names[i].name);
    if (list->len > 0)
        xmi_header_add_text(header, "load.attributes", list->str);
}

XmiHeader *xmi_load_describe(const XmiMember *member)
{
    static const char *const amodes[] = {"24", "64", "31", "ANY"};
    XmiSpan data = xmi_member_user_data(member);
    unsigned attributes = (unsigned)xmi_span_number(data, ATTRIBUTES_AT, 2);
    uint64_t flags = xmi_span_number(data, FLAGS_AT, 1);
    uint64_t modes = xmi_span_number(data, MODES_AT, 1);

    XmiHeader *header = xmi_header_new("load", data);
    xmi_header_add_number(header, "load.entry", xmi_span_number(data, ENTRY_AT, ADDRESS_SIZE));
    xmi_header_add_number(header, "load.size", xmi_span_number(data, SIZE_AT, ADDRESS_SIZE));
    xmi_header_add_text(header, "load.amode",
                        amodes[modes >> (member->is_alias ? ALIAS_AMODE_SHIFT : 0) & AMODE]);
    xmi_header_add_text(header, "load.rmode",
                        modes & RMODE_64    ? "64"
                        : modes & RMODE_ANY ? "ANY"
                                            : "24");
    add_attributes(header, attributes);

    size_t at = BASIC_SIZE + (attributes & IS_SCATTERED ? SCATTER_SIZE : 0U) +
                (member->is_alias ? ALIAS_SIZE : 0U);
    XmiCursor cursor = xmi_cursor(data, flags & HAS_SSI ? at + at % 2 : at);
    if (flags & HAS_SSI)
        add_hex(header, "xmi.ssi", xmi_cursor_take(&cursor, XMI_SSI_SIZE));
    xmi_cursor_u8(&cursor); /* the code's length, always 1 */
    uint8_t code = xmi_cursor_u8(&cursor);
    xmi_header_add_number(header, "load.ac", flags & HAS_AUTHORIZATION ? code : 0);
    return header;
}

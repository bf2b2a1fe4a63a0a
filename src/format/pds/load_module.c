#include "format/pds/load_module.h"

#include "format/ebcdic.h"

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
    AUTHORIZATION_SIZE = 2,
    LARGE_SIZE = 13,
    ADDRESS_SIZE = 3
};

/* In the section of a large program object. */
enum {
    LARGE_SIZE_AT = 1,
    LARGE_ENTRY_AT = 5,
    LARGE_ALIAS_ENTRY_AT = 9
};

enum {
    IS_SCATTERED = 0x0400,
    IS_EXECUTABLE = 0x0200,

    IS_LARGE = 0x40,
    HAS_SSI = 0x10,
    HAS_AUTHORIZATION = 0x08,
    IS_PROGRAM_OBJECT = 0x04,

    RMODE_64 = 0x20,
    RMODE_ANY = 0x10,
    ALIAS_AMODE_SHIFT = 2,
    AMODE = 0x03
};

enum {
    SYMBOLS_SIZE_AT = 6,
    SYMBOL_SIZE = 16,
    TEST_SYMBOLS = 0x400000,
    TEST_SYMBOLS_FLAG = 0x008000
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

/* A load module's first record lists external symbols from the first on. */
bool xmi_load_starts_module(XmiSpan head)
{
    uint64_t symbols = xmi_span_number(head, SYMBOLS_SIZE_AT, 2);
    bool lists_externals = (xmi_span_has(head, 0, XMI_LITERAL("\x20\x00\0\0\0\1")) ||
                            xmi_span_has(head, 0, XMI_LITERAL("\x20\x80\0\0\0\1"))) &&
                           symbols > 0 && symbols % SYMBOL_SIZE == 0;
    /* With the attribute TEST, the symbols for that come before. */
    uint64_t start = xmi_span_number(head, 0, 3) & ~(uint64_t)TEST_SYMBOLS_FLAG;
    return lists_externals || (start == TEST_SYMBOLS && xmi_span_number(head, 3, 1) > 0) ||
           xmi_ebcdic_has(head, 0, "IEWPLMH ");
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

/* Each is empty if it is absent. */
typedef struct {
    XmiSpan ssi, authorization, large;
} Sections;

static Sections find_sections(const XmiMember *member, unsigned attributes, uint64_t flags)
{
    size_t at = BASIC_SIZE + (attributes & IS_SCATTERED ? SCATTER_SIZE : 0U) +
                (member->is_alias ? ALIAS_SIZE : 0U);
    XmiCursor cursor = xmi_cursor(xmi_member_user_data(member), flags & HAS_SSI ? at + at % 2 : at);
    Sections sections;
    sections.ssi = xmi_cursor_take(&cursor, flags & HAS_SSI ? XMI_SSI_SIZE : 0);
    sections.authorization =
        xmi_cursor_take(&cursor, flags & HAS_AUTHORIZATION ? AUTHORIZATION_SIZE : 0);
    sections.large = xmi_cursor_take(&cursor, flags & IS_LARGE ? LARGE_SIZE : 0);
    return sections;
}

/* From 16 MB on, three bytes are too few, and a section of its own has these in fullwords. */
static void add_extent(XmiHeader *header, const XmiMember *member, XmiSpan large)
{
    XmiSpan data = xmi_member_user_data(member);
    size_t entry_at = member->is_alias ? LARGE_ALIAS_ENTRY_AT : LARGE_ENTRY_AT;
    xmi_header_add_number(header, "load.entry",
                          large.size > 0 ? xmi_span_number(large, entry_at, XMI_WORD_SIZE)
                                         : xmi_span_number(data, ENTRY_AT, ADDRESS_SIZE));
    xmi_header_add_number(header, "load.size",
                          large.size > 0 ? xmi_span_number(large, LARGE_SIZE_AT, XMI_WORD_SIZE)
                                         : xmi_span_number(data, SIZE_AT, ADDRESS_SIZE));
}

XmiHeader *xmi_load_describe(const XmiMember *member)
{
    static const char *const amodes[] = {"24", "64", "31", "ANY"};
    XmiSpan data = xmi_member_user_data(member);
    unsigned attributes = (unsigned)xmi_span_number(data, ATTRIBUTES_AT, 2);
    uint64_t flags = xmi_span_number(data, FLAGS_AT, 1);
    uint64_t modes = xmi_span_number(data, MODES_AT, 1);
    Sections sections = find_sections(member, attributes, flags);

    XmiHeader *header = xmi_header_new("load", data);
    add_extent(header, member, sections.large);
    xmi_header_add_text(header, "load.amode",
                        amodes[modes >> (member->is_alias ? ALIAS_AMODE_SHIFT : 0) & AMODE]);
    xmi_header_add_text(header, "load.rmode",
                        modes & RMODE_64    ? "64"
                        : modes & RMODE_ANY ? "ANY"
                                            : "24");
    add_attributes(header, attributes);
    add_hex(header, "xmi.ssi", sections.ssi);
    /* The code follows its length, which is always 1. */
    xmi_header_add_number(header, "load.ac", xmi_span_number(sections.authorization, 1, 1));
    return header;
}

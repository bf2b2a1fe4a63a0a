#include "pack/manifest/fields.h"

#include <stddef.h>

#include "format/netdata/control_records.h"
#include "pack/manifest/series.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"

enum {
    DIGEST_DIGITS = 16,
    MAX_TTR_COUNT = 3,
    LAST_SEQUENCE_NUMBER = 99999999
};

typedef enum {
    FLAG,
    TEXT,
    FILE_NAME,
    DIGEST,
    NUMBER,
    SERIES,
    HEX,
    BASE64,
    DSNAME,
    ODD_DSNAME,
    RECFM,
    VIEW,
    CODEPAGE
} Kind;

typedef struct {
    const char *name;
    Kind kind;
    uint32_t offset;
    uint32_t most; /* a number's value, or the count of bytes */
} Field;

#define AT(field) offsetof(XmiManifestLine, field)

/* In the order in which they are written, after the statistics: what people edit comes first. */
static const Field fields[] = {
    {"format", TEXT, AT(format), 0},
    {"dsname", DSNAME, AT(dsname), 0},
    {"ebcdic_dsname", ODD_DSNAME, AT(dsname), UINT16_MAX},
    {"unnamed", FLAG, AT(is_unnamed), 0},
    {"message", FLAG, AT(is_message), 0},
    {"recfm", RECFM, AT(dcb.recfm), 0},
    {"lrecl", NUMBER, AT(dcb.lrecl), XMI_MAX_RECORD},
    {"blksize", NUMBER, AT(dcb.blksize), UINT32_MAX},
    {"pdse", FLAG, AT(is_pdse), 0},
    {"alias", FILE_NAME, AT(alias), 0},
    {"same", FILE_NAME, AT(same), 0},
    {"orphan", FLAG, AT(is_orphan), 0},
    {"link", TEXT, AT(link), 0},
    {"view", VIEW, AT(form.view), 0},
    {"codepage", CODEPAGE, AT(form.page), 0},
    {"brackets037", FLAG, AT(has_037_brackets), 0},
    {"unnum", FLAG, AT(form.is_numbered), 0},
    {"partial", FLAG, AT(is_partial), 0},
    {"holder", FILE_NAME, AT(holder), 0},
    {"holder_digest", DIGEST, AT(holder_digest), 0},
    {"digest", DIGEST, AT(digest), 0},
    {"original", FILE_NAME, AT(original), 0},
    {"descriptor", HEX, AT(descriptor), UINT16_MAX},
    {"ebcdic_name", HEX, AT(name), XMI_MEMBER_NAME_SIZE},
    {"userdata", HEX, AT(user_data), XMI_MAX_USER_DATA},
    {"ttrs", NUMBER, AT(ttr_count), MAX_TTR_COUNT},
    {"notes", SERIES, AT(notes), (1 << 24) - 1},
    {"lengths", SERIES, AT(lengths), XMI_MAX_RECORD},
    {"not_signs", TEXT, AT(not_signs), 0},
    {"numbers", SERIES, AT(numbers), LAST_SEQUENCE_NUMBER},
    {"hashes", BASE64, AT(hashes), 0},
    {"bytes", BASE64, AT(bytes), 0},
};

void xmi_manifest_append_word(GString *text, const char *word)
{
    bool is_utf8 = g_utf8_validate(word, -1, NULL);
    g_string_append_c(text, ' ');
    for (; *word; word++) {
        uint8_t byte = (uint8_t)*word;
        if (byte < 0x80 ? !g_ascii_isgraph(byte) || byte == '\\' : !is_utf8)
            g_string_append_printf(text, "\\%03o", byte);
        else
            g_string_append_c(text, *word);
    }
}

bool xmi_manifest_unescape(char *word, GError **error)
{
    char *to = word;
    for (const char *from = word; *from; to++) {
        g_autofree char *digits = *from == '\\' ? g_strndup(from + 1, 3) : NULL;
        guint64 byte = (uint8_t)*from++;
        if (digits &&
            (!g_ascii_string_to_unsigned(digits, 8, 1, UINT8_MAX, &byte, NULL) || !digits[2]))
            return xmi_fail(error, XMI_ERROR_INVALID,
                            "a backslash needs three octal digits, as in \\040 for a blank");
        from += digits ? strlen(digits) : 0;
        *to = (char)byte;
    }
    *to = '\0';
    return true;
}

/* NULL if the name could not be read again from text. */
static char *format_dsname(GBytes *name)
{
    g_autofree char *text = xmi_name_decode_value(xmi_codepage_1047(), xmi_span_of_bytes(name));
    g_autoptr(GBytes) again = xmi_name_encode_data_set(xmi_codepage_1047(), text, NULL);
    return again && g_bytes_equal(again, name) ? g_steal_pointer(&text) : NULL;
}

static char *format_bytes(Kind kind, GBytes *bytes)
{
    XmiSpan span = xmi_span_of_bytes(bytes);
    g_autofree char *dsname = kind == DSNAME || kind == ODD_DSNAME ? format_dsname(bytes) : NULL;
    if (kind == DSNAME)
        return g_steal_pointer(&dsname);
    return dsname ? NULL : kind == BASE64 ? g_base64_encode(span.data, span.size) : xmi_hex(span);
}

/* NULL if the line does not state it. */
static char *format_value(const Field *field, const XmiManifestLine *line,
                          const XmiManifestLine *head)
{
    const void *value = (const char *)line + field->offset;
    char recfm[XMI_RECFM_NAME_SIZE];
    switch (field->kind) {
    case FLAG:
        return *(const bool *)value ? g_strdup("") : NULL;
    case TEXT:
    case FILE_NAME:
    case DIGEST:
        return g_strdup(*(char *const *)value);
    case NUMBER:
        return *(const uint32_t *)value ? g_strdup_printf("%u", *(const uint32_t *)value) : NULL;
    case SERIES:
        return *(GArray *const *)value ? xmi_series_format(*(GArray *const *)value) : NULL;
    case RECFM:
        return line->dcb.recfm ? g_strdup(xmi_recfm_name(line->dcb.recfm, recfm)) : NULL;
    case VIEW:
        return line->form.view != XMI_VIEW_AUTO ? g_strdup(xmi_view_name(line->form.view)) : NULL;
    case CODEPAGE:
        return line->form.page && (line == head || line->form.page != head->form.page)
                   ? g_strdup(line->form.page->name)
                   : NULL;
    default:
        return *(GBytes *const *)value ? format_bytes(field->kind, *(GBytes *const *)value) : NULL;
    }
}

static void append_field(GString *text, const char *name, const char *value, bool is_flag)
{
    g_autofree char *word = value ? g_strconcat(name, is_flag ? "" : "=", value, NULL) : NULL;
    if (word)
        xmi_manifest_append_word(text, word);
}

void xmi_manifest_format_fields(GString *text, const XmiManifestLine *line,
                                const XmiManifestLine *head)
{
    for (size_t i = 0; xmi_stats_field(i); i++)
        append_field(text, xmi_stats_field(i) + strlen(XMI_STATS_PREFIX),
                     xmi_manifest_line_stat(line, xmi_stats_field(i)), false);
    for (const Field *field = fields; field < fields + G_N_ELEMENTS(fields); field++) {
        g_autofree char *value = format_value(field, line, head);
        append_field(text, field->name, value, field->kind == FLAG);
    }
}

static bool is_made_of(const char *text, const char *characters)
{
    return text[strspn(text, characters)] == '\0';
}

GBytes *xmi_manifest_parse_hex(const char *text)
{
    size_t size = strlen(text) / 2;
    if (strlen(text) % 2 != 0 || !is_made_of(text, G_CSET_DIGITS "ABCDEFabcdef"))
        return NULL;
    uint8_t *bytes = g_malloc(size);
    for (size_t i = 0; i < size; i++, text += 2)
        bytes[i] = (uint8_t)(g_ascii_xdigit_value(text[0]) << 4 | g_ascii_xdigit_value(text[1]));
    return g_bytes_new_take(bytes, size);
}

static GBytes *parse_base64(const char *text)
{
    gsize size;
    if (strlen(text) % 4 != 0 || !is_made_of(text, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "+/="))
        return NULL;
    guchar *bytes = g_base64_decode(text, &size);
    return g_bytes_new_take(bytes, size);
}

/* Where it fails without an error, the value is just wrong. */
static bool parse_value(const Field *field, XmiManifestLine *line, const char *text, GError **error)
{
    void *value = (char *)line + field->offset;
    GBytes **bytes = value;
    guint64 number;
    switch (field->kind) {
    case FLAG:
        return *(bool *)value = true;
    case TEXT:
        return (*(char **)value = g_strdup(text));
    case FILE_NAME:
        return *text && !strchr(text, '/') && (*(char **)value = g_strdup(text));
    case DIGEST:
        return strlen(text) == DIGEST_DIGITS && is_made_of(text, G_CSET_DIGITS "abcdef") &&
               (*(char **)value = g_strdup(text));
    case NUMBER:
        if (!g_ascii_string_to_unsigned(text, 10, 0, field->most, &number, NULL))
            return false;
        *(uint32_t *)value = (uint32_t)number;
        return true;
    case SERIES:
        return (*(GArray **)value = xmi_series_parse(text, field->most));
    case RECFM:
        return xmi_recfm_parse(text, value);
    case VIEW:
        return xmi_view_parse(text, value);
    case CODEPAGE:
        return (line->form.page = xmi_codepage_find(text, error));
    case DSNAME:
        return !*bytes && (*bytes = xmi_name_encode_data_set(xmi_codepage_1047(), text, error));
    case BASE64:
        return (*bytes = parse_base64(text));
    default:
        return !*bytes && *text && (*bytes = xmi_manifest_parse_hex(text)) &&
               g_bytes_get_size(*bytes) <= field->most;
    }
}

static const char *stat_named(const char *name)
{
    for (size_t i = 0; xmi_stats_field(i); i++)
        if (g_str_equal(xmi_stats_field(i) + strlen(XMI_STATS_PREFIX), name))
            return xmi_stats_field(i);
    return NULL;
}

static bool parse_field(XmiManifestLine *line, const char *name, const char *value,
                        const XmiCodepage *page, GError **error)
{
    const char *stat = stat_named(name);
    const Field *field = fields;
    g_autoptr(GError) cause = NULL;
    while (field < fields + G_N_ELEMENTS(fields) && !g_str_equal(field->name, name))
        field++;
    if (!stat && field == fields + G_N_ELEMENTS(fields))
        return xmi_fail(error, XMI_ERROR_INVALID, "there is no field '%.40s'", name);
    if ((!stat && field->kind == FLAG) != !value)
        return xmi_fail(error, XMI_ERROR_INVALID, "'%s' %s value", name,
                        value ? "takes no" : "needs a");
    if (stat)
        xmi_manifest_line_set_stat(line, stat, value);
    if (stat ? xmi_stats_set(&(XmiIspfStats){0}, page, stat, value, NULL)
             : parse_value(field, line, value, &cause))
        return true;
    return cause ? xmi_fail_copy(error, cause)
                 : xmi_fail(error, XMI_ERROR_INVALID, "%s cannot be '%.60s'", name, value);
}

static bool check_fields(const XmiManifestLine *line, GError **error)
{
    size_t user_size = xmi_span_of_bytes(line->user_data).size;
    g_autoptr(XmiHeader) descriptor =
        line->descriptor ? xmi_control_parse(xmi_span_of_bytes(line->descriptor), NULL) : NULL;
    if (line->name && g_bytes_get_size(line->name) != XMI_MEMBER_NAME_SIZE)
        return xmi_fail(error, XMI_ERROR_INVALID, "ebcdic_name needs 16 hex digits");
    if (user_size % 2 != 0 || user_size < (size_t)line->ttr_count * XMI_WORD_SIZE)
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "userdata must be whole halfwords, with a word for each of ttrs");
    if (line->descriptor && (!descriptor || xmi_control_type(descriptor) != XMI_INMR02_DESCRIPTOR))
        return xmi_fail(error, XMI_ERROR_INVALID, "descriptor is not an INMR02 record");
    return true;
}

bool xmi_manifest_parse_fields(XmiManifestLine *line, char **words, const XmiManifestLine *head,
                               GError **error)
{
    const XmiCodepage *page = head->form.page ? head->form.page : xmi_codepage_1047();
    for (char **word = words; *word; word++) {
        char *value = strchr(*word, '=');
        if (value)
            *value++ = '\0';
        for (char **earlier = words; earlier < word; earlier++)
            if (g_str_equal(*earlier, *word))
                return xmi_fail(error, XMI_ERROR_INVALID, "'%s' stands twice", *word);
        if (!parse_field(line, *word, value, page, error))
            return false;
    }
    line->form.is_stated = line->form.view != XMI_VIEW_AUTO;
    return check_fields(line, error);
}

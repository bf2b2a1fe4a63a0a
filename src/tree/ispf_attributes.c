#include "tree/ispf_attributes.h"

#include "format/ebcdic.h"
#include "tree/content.h"
#include "tree/names.h"
#include "tree/xattr_values.h"

typedef enum {
    VERSION,
    CREATED,
    MODIFIED,
    LINES,
    INITIAL_LINES,
    MODIFIED_LINES,
    USER,
    FIELD_COUNT
} Field;

static const char *const names[FIELD_COUNT] = {
    "ispf.version",       "ispf.created",        "ispf.modified", "ispf.lines",
    "ispf.initial_lines", "ispf.modified_lines", "ispf.user"};

static uint32_t as_count(uint64_t count)
{
    return (uint32_t)MIN(count, INT32_MAX);
}

/* Without an origin to compare with, only the growth is known to be modified. */
static void count_lines(XmiTree *tree, const XmiNode *node, XmiIspfStats *stats)
{
    const XmiMember *member = xmi_node_member(node);
    XmiIspfStats original = {0};
    uint64_t records, changed;
    if (!xmi_content_count(tree, node, &records, &changed, NULL))
        return;
    stats->lines = as_count(records);
    if (node->change->is_new_member)
        stats->initial_lines = stats->lines;
    if (member)
        xmi_ispf_decode(xmi_member_user_data(member), &original);
    else
        changed = records - MIN(records, stats->initial_lines);
    stats->modified_lines = as_count(MIN(original.modified_lines + changed, records));
}

bool xmi_stats_of(XmiTree *tree, const XmiNode *node, XmiIspfStats *stats)
{
    const XmiChange *change = node->change;
    const XmiMember *member = xmi_node_member(node);
    if (!change || xmi_node_type(node) != S_IFREG)
        return member && xmi_ispf_decode(xmi_member_user_data(member), stats);
    if (!change->has_stats || !xmi_node_holds_members(change->parent))
        return false;
    *stats = change->stats;
    if (!xmi_node_is_edited(node))
        return true;
    xmi_stats_set_time(stats, change->time.tv_sec);
    if (!change->has_set_counts)
        count_lines(tree, node, stats);
    return true;
}

/* A time that the clocks skipped would not come back from seconds as it was. */
void xmi_stats_set_time(XmiIspfStats *stats, int64_t seconds)
{
    if (xmi_civil_to_unix(stats->modified) != seconds)
        stats->modified = xmi_civil_from_unix(seconds, false);
}

bool xmi_stats_are_stored(const XmiIspfStats *stats, const XmiMember *member)
{
    uint8_t now[XMI_ISPF_EXTENDED_SIZE], before[XMI_ISPF_EXTENDED_SIZE];
    XmiIspfStats original;
    return member && xmi_ispf_decode(xmi_member_user_data(member), &original) &&
           xmi_span_equal(xmi_span(now, xmi_ispf_encode(stats, now)),
                          xmi_span(before, xmi_ispf_encode(&original, before)));
}

XmiIspfStats xmi_stats_new(XmiCivilTime time, const char *user)
{
    XmiIspfStats stats = {.version = 1, .created = time, .modified = time};
    xmi_name_encode_user(xmi_codepage_1047(), user, stats.user);
    return stats;
}

void xmi_stats_note_edit(XmiIspfStats *stats, const char *user)
{
    if (stats->level < XMI_ISPF_MAX_LEVEL)
        stats->level++;
    stats->flags &= (uint8_t)~XMI_ISPF_BY_SCLM;
    xmi_name_encode_user(xmi_codepage_1047(), user, stats->user);
}

const char *xmi_stats_field(size_t index)
{
    return index < FIELD_COUNT ? names[index] : NULL;
}

static Field field_named(const char *name)
{
    Field field = 0;
    while (field < FIELD_COUNT && !g_str_equal(names[field], name))
        field++;
    return field;
}

static uint32_t *count_of(XmiIspfStats *stats, Field field)
{
    return field == LINES           ? &stats->lines
           : field == INITIAL_LINES ? &stats->initial_lines
                                    : &stats->modified_lines;
}

char *xmi_stats_get(const XmiIspfStats *stats, const XmiCodepage *page, const char *name)
{
    Field field = field_named(name);
    XmiCivilTime time = field == CREATED ? stats->created : stats->modified;
    XmiSpan user = xmi_span_trim(xmi_span_trim(xmi_span(stats->user, sizeof stats->user), 0),
                                 XMI_EBCDIC_BLANK);
    XmiIspfStats copy = *stats;
    switch (field) {
    case VERSION:
        return g_strdup_printf("%02u.%02u", stats->version, stats->level);
    case CREATED:
        return g_strdup_printf("%04u-%02u-%02u", time.year, time.month, time.day);
    case MODIFIED:
        return g_strdup_printf("%04u-%02u-%02uT%02u:%02u:%02u", time.year, time.month, time.day,
                               time.hour, time.minute, time.second);
    case USER:
        return user.size > 0 ? xmi_name_decode_value(page, user) : NULL;
    case FIELD_COUNT:
        return NULL;
    default:
        return g_strdup_printf("%u", *count_of(&copy, field));
    }
}

/* Reads numbers of at most `limit`, with one of `separators` after each but the last. */
static bool parse_numbers(const char *text, const char *separators, unsigned limit,
                          unsigned *numbers)
{
    for (;; text++, separators++) {
        g_autofree char *digits = g_strndup(text, strspn(text, G_CSET_DIGITS));
        guint64 number;
        text += strlen(digits);
        if (!g_ascii_string_to_unsigned(digits, 10, 0, limit, &number, NULL) ||
            *text != *separators)
            return false;
        *numbers++ = (unsigned)number;
        if (*text == '\0')
            return true;
    }
}

static bool parse_time(const char *text, const char *separators, XmiCivilTime *time)
{
    unsigned parts[6] = {0};
    if (!parse_numbers(text, separators, UINT16_MAX, parts) ||
        (parts[1] | parts[2] | parts[3] | parts[4] | parts[5]) > UINT8_MAX)
        return false;
    *time = (XmiCivilTime){(uint16_t)parts[0], (uint8_t)parts[1], (uint8_t)parts[2],
                           (uint8_t)parts[3],  (uint8_t)parts[4], (uint8_t)parts[5]};
    return xmi_civil_is_valid(*time);
}

static bool parse_field(XmiIspfStats *stats, const XmiCodepage *page, Field field,
                        const char *value)
{
    unsigned numbers[2] = {0};
    switch (field) {
    case VERSION:
        if (!parse_numbers(value, ".", UINT8_MAX, numbers))
            return false;
        stats->version = (uint8_t)numbers[0];
        stats->level = (uint8_t)numbers[1];
        return true;
    case CREATED:
        return parse_time(value, "--", &stats->created);
    case MODIFIED:
        return parse_time(value, "--T::", &stats->modified);
    case USER:
        return xmi_name_encode_user(page, value, stats->user);
    case FIELD_COUNT:
        return false;
    default:
        return parse_numbers(value, "", UINT32_MAX, count_of(stats, field));
    }
}

bool xmi_stats_set(XmiIspfStats *stats, const XmiCodepage *page, const char *name,
                   const char *value, GError **error)
{
    XmiIspfStats changed = *stats;
    if (!parse_field(&changed, page, field_named(name), value))
        return xmi_attributes_refuse(name, value, error);
    *stats = changed;
    return true;
}

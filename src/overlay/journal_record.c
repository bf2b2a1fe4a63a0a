#include "overlay/journal_record.h"

#include <inttypes.h>

#include "overlay/node_key.h"
#include "tree/xattrs.h"

enum {
    NANOSECONDS = 1000000000
};

static void put_bytes(GString *line, const char *field, XmiSpan value)
{
    const uint8_t *data = value.size > 0 ? value.data : (const uint8_t *)"";
    /* Given any characters to leave as they are, GLib leaves NUL too. */
    g_autofree char *escaped =
        g_uri_escape_bytes(data, value.size, memchr(data, '\0', value.size) ? NULL : "/");
    g_string_append_printf(line, " %s=%s", field, escaped);
}

static void put_text(GString *line, const char *field, const char *text)
{
    if (text)
        put_bytes(line, field, xmi_span_of_text(text));
}

static void put_flag(GString *line, const char *field, bool is_set)
{
    put_text(line, field, is_set ? "1" : NULL);
}

static void put_key(const XmiOverlay *overlay, GString *line, const char *field,
                    const XmiNode *node)
{
    g_autofree char *key = xmi_key_of(node);
    g_autofree char *sum_field = g_strconcat(field, "_file", NULL);
    put_text(line, field, key);
    put_text(line, sum_field, xmi_key_fingerprint(overlay, node));
}

static void put_file(const XmiNode *node, GString *line)
{
    const XmiChange *change = node->change;
    uint8_t stats[XMI_ISPF_EXTENDED_SIZE];
    if (change->content) {
        g_string_append_printf(line, " content=%" PRIu64, xmi_store_file_number(change->content));
        put_text(line, "view", xmi_view_name(change->form.view));
        put_text(line, "page", change->form.page->name);
        put_flag(line, "unnum", change->form.is_numbered);
        put_flag(line, "view_stated", change->form.is_stated);
        put_flag(line, "open", node->change->is_being_written);
    }
    if (change->has_stats)
        put_bytes(line, "stats", xmi_span(stats, xmi_ispf_encode(&change->stats, stats)));
    put_flag(line, "local_time",
             change->has_stats && change->time.tv_nsec == 0 &&
                 xmi_civil_to_unix(change->stats.modified) == change->time.tv_sec);
    put_flag(line, "new_member", change->is_new_member);
    put_flag(line, "counts_set", change->has_set_counts);
}

static void put_attributes(const XmiChange *change, GString *line)
{
    XMI_FOREACH (name, value, change->attributes) {
        g_autofree char *escaped = g_uri_escape_string(name, NULL, false);
        g_autofree char *field = g_strconcat(XMI_ATTRIBUTE_NAMESPACE, escaped, NULL);
        put_bytes(line, field, xmi_span_of_bytes(value));
    }
}

void xmi_record_append(const XmiOverlay *overlay, const XmiNode *node, GString *line)
{
    const XmiChange *change = node->change;
    g_string_append_printf(line, "id=%" PRIu64, change->id);
    if (node->role != XMI_ROLE_NEW)
        put_key(overlay, line, "base", node);
    if (!change->parent && node != overlay->tree->root)
        return;
    if (change->parent)
        g_string_append_printf(line, " parent=%" PRIu64, change->parent->change->id);
    put_text(line, "name", change->name);
    put_flag(line, "home", xmi_node_is_at_home(node));
    put_text(line, "name_page", change->name_page->name);
    put_flag(line, "suffixes", change->has_suffix);
    g_string_append_printf(line, " mode=%o seconds=%" PRId64 " nanoseconds=%ld", change->mode,
                           (int64_t)change->time.tv_sec, change->time.tv_nsec);
    if (change->uid != XMI_NO_OWNER)
        g_string_append_printf(line, " uid=%u", change->uid);
    if (change->gid != XMI_NO_OWNER)
        g_string_append_printf(line, " gid=%u", change->gid);
    put_text(line, "target", change->target);
    if (change->origin && change->origin != node)
        put_key(overlay, line, "origin", change->origin);
    put_file(node, line);
    if (change->attributes)
        put_attributes(change, line);
}

bool xmi_record_identify(const char *record, uint64_t *id, bool *is_void)
{
    char *end = NULL;
    *id = g_str_has_prefix(record, "id=") ? g_ascii_strtoull(record + strlen("id="), &end, 10) : 0;
    *is_void = end && *end == '\0';
    return *id > 0 && *id <= INT64_MAX;
}

/* The fields of a record, and whether any has been found wrong. */
typedef struct {
    GHashTable *values;
    bool is_bad;
} Fields;

static Fields split_fields(const char *text)
{
    Fields fields = {xmi_change_new_attributes(), false};
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    for (char **word = words; *word && !fields.is_bad; word++) {
        const char *equals = strchr(*word, '=');
        g_autofree char *name = equals ? g_uri_unescape_segment(*word, equals, NULL) : NULL;
        GBytes *value = name ? g_uri_unescape_bytes(equals + 1, -1, NULL, NULL) : NULL;
        fields.is_bad = !value;
        if (value)
            g_hash_table_insert(fields.values, g_steal_pointer(&name), value);
    }
    return fields;
}

static bool has(const Fields *fields, const char *name)
{
    return g_hash_table_contains(fields->values, name);
}

static char *text_of(const Fields *fields, const char *name)
{
    GBytes *value = g_hash_table_lookup(fields->values, name);
    return value ? xmi_span_to_text(xmi_span_of_bytes(value)) : NULL;
}

static int64_t number_of(Fields *fields, const char *name, unsigned base, int64_t otherwise)
{
    g_autofree char *text = text_of(fields, name);
    gint64 number = otherwise;
    fields->is_bad |=
        text && !g_ascii_string_to_signed(text, base, INT64_MIN, INT64_MAX, &number, NULL);
    return number;
}

static bool follow_key(XmiOverlay *overlay, const Fields *fields, const char *field,
                       XmiNode **found, GError **error)
{
    g_autofree char *key = text_of(fields, field);
    g_autofree char *sum_field = g_strconcat(field, "_file", NULL);
    g_autofree char *sum = text_of(fields, sum_field);
    return !key || xmi_key_follow(overlay, key, sum, found, error);
}

static void take_form_field(Fields *fields, const char *field, const char *attribute, XmiForm *form)
{
    g_autofree char *value = text_of(fields, field);
    fields->is_bad |= value && !xmi_attributes_set_form(form, attribute, value, NULL);
}

static void take_attributes(const Fields *fields, XmiChange *change)
{
    XMI_FOREACH (name, value, fields->values) {
        if (!g_str_has_prefix(name, XMI_ATTRIBUTE_NAMESPACE))
            continue;
        if (!change->attributes)
            change->attributes = xmi_change_new_attributes();
        g_hash_table_insert(change->attributes,
                            g_strdup((char *)name + strlen(XMI_ATTRIBUTE_NAMESPACE)),
                            g_bytes_ref(value));
    }
}

static void take_fields(Fields *fields, XmiRecord *record)
{
    XmiChange *change = record->change;
    XmiForm names = {.page = change->name_page};
    g_free(change->name);
    change->name = text_of(fields, "name");
    change->has_suffix = has(fields, "suffixes");
    change->mode = (mode_t)number_of(fields, "mode", 8, change->mode) & (S_IFMT | ALLPERMS);
    change->uid = (uid_t)number_of(fields, "uid", 10, XMI_NO_OWNER);
    change->gid = (gid_t)number_of(fields, "gid", 10, XMI_NO_OWNER);
    change->time.tv_sec = number_of(fields, "seconds", 10, 0);
    change->time.tv_nsec = (long)((uint64_t)number_of(fields, "nanoseconds", 10, 0) % NANOSECONDS);
    change->target = text_of(fields, "target");
    take_form_field(fields, "name_page", "xmi.codepage", &names);
    take_form_field(fields, "view", "xmi.view", &change->form);
    take_form_field(fields, "page", "xmi.codepage", &change->form);
    change->name_page = names.page;
    change->form.is_numbered = has(fields, "unnum");
    change->form.is_stated = has(fields, "view_stated");
    change->has_stats = xmi_ispf_decode(
        xmi_span_of_bytes(g_hash_table_lookup(fields->values, "stats")), &change->stats);
    if (change->has_stats && has(fields, "local_time"))
        change->time.tv_sec = xmi_civil_to_unix(change->stats.modified);
    change->is_new_member = has(fields, "new_member");
    change->has_set_counts = has(fields, "counts_set");
    change->is_being_written = has(fields, "open");
    take_attributes(fields, change);
    record->parent_id = (uint64_t)number_of(fields, "parent", 10, 0);
    record->content_number = (uint64_t)number_of(fields, "content", 10, 0);
    record->is_at_home = has(fields, "home") && change->origin;
}

static bool is_plausible(const XmiRecord *record)
{
    const XmiChange *change = record->change;
    const char *name = change->name;
    bool has_name =
        name && *name && !strchr(name, '/') && !g_str_equal(name, ".") && !g_str_equal(name, "..");
    if ((record->parent_id > 0 && !has_name) ||
        (record->content_number > 0 && !S_ISREG(change->mode)))
        return false;
    if (record->node->role != XMI_ROLE_NEW)
        return (change->mode & S_IFMT) == xmi_node_type(record->node) &&
               change->origin == record->node;
    return record->parent_id > 0 &&
           (!change->origin ||
            (S_ISREG(change->mode) && xmi_node_type(change->origin) == S_IFREG)) &&
           (S_ISREG(change->mode)   ? record->content_number > 0
            : S_ISLNK(change->mode) ? change->target != NULL
                                    : S_ISDIR(change->mode));
}

bool xmi_record_parse(XmiOverlay *overlay, const char *text, XmiRecord *record, GError **error)
{
    Fields fields = split_fields(text);
    g_autoptr(GHashTable) values = fields.values;
    XmiNode *origin = NULL;
    *record = (XmiRecord){0};
    if (!follow_key(overlay, &fields, "base", &record->node, error) ||
        !follow_key(overlay, &fields, "origin", &origin, error))
        return false;
    /* What is gone from the disk lives on as a new node, if anything of it is kept here. */
    if (!record->node && has(&fields, "base") &&
        !(has(&fields, "content") ||
          (has(&fields, "parent") && S_ISDIR(number_of(&fields, "mode", 8, 0)))))
        return true;
    if (!record->node)
        record->node = xmi_change_new_node(overlay);
    record->change =
        xmi_change_new(overlay, record->node, (uint64_t)number_of(&fields, "id", 10, 0));
    if (origin)
        record->change->origin = origin;
    take_fields(&fields, record);
    return (!fields.is_bad && is_plausible(record)) ||
           xmi_fail(error, XMI_ERROR_DAMAGED,
                    "record %" PRIu64
                    " of its journal makes no sense; the changed files are in its files/",
                    record->change->id);
}

#include "overlay/journal_record.h"

#include <inttypes.h>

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

static void put_part(GString *line, const char *field, const char *part, const char *text)
{
    g_autofree char *name = g_strconcat(field, part, NULL);
    put_text(line, name, text);
}

static void put_reference(const XmiOverlay *overlay, GString *line, const char *field,
                          const XmiNode *node)
{
    g_auto(XmiReference) reference = xmi_key_reference(overlay, node);
    put_text(line, field, reference.key);
    put_part(line, field, "_file", reference.fingerprint);
    put_part(line, field, "_path", reference.path);
    put_part(line, field, "_sum", reference.sum);
}

static void put_time(GString *line, const char *prefix, XmiTime time)
{
    g_string_append_printf(line, " %sseconds=%" PRId64 " %snanoseconds=%ld", prefix, time.tv_sec,
                           prefix, time.tv_nsec);
}

static void put_version(const XmiOverlay *overlay, const XmiNode *node, const XmiOwnChange *version,
                        GString *line)
{
    const XmiChange *change = &version->change;
    uint8_t stats[XMI_ISPF_EXTENDED_SIZE];
    put_time(line, "", change->time);
    if (change->origin && change->origin != node)
        put_reference(overlay, line, "origin", change->origin);
    if (change->content) {
        g_string_append_printf(line, " content=%" PRIu64 " size=%" PRIu64,
                               xmi_changes_folder_file_number(change->content), change->size);
        put_text(line, "unsynced", *version->unsynced ? version->unsynced : NULL);
        put_text(line, "view", xmi_view_name(change->form.view));
        put_text(line, "page", change->form.page->name);
        put_flag(line, "unnum", change->form.is_numbered);
        put_flag(line, "view_stated", change->form.is_stated);
        put_flag(line, "original", change->is_original);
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
    const XmiOwnChange *own = xmi_change_own(node);
    const XmiOwnChange *version = own->saved ? own->saved : own;
    g_string_append_printf(line, "id=%" PRIu64, change->id);
    if (node->role != XMI_ROLE_NEW)
        put_reference(overlay, line, "base", node);
    if (!change->parent && node != overlay->tree->root)
        return;
    if (change->parent)
        g_string_append_printf(line, " parent=%" PRIu64, change->parent->change->id);
    put_text(line, "name", change->name);
    put_flag(line, "home", xmi_node_is_at_home(node) && version->change.origin == change->origin);
    put_text(line, "name_page", change->name_page->name);
    put_flag(line, "suffixes", change->has_suffix);
    g_string_append_printf(line, " mode=%o", change->mode);
    put_time(line, "status_", change->status_time);
    if (change->uid != XMI_NO_OWNER)
        g_string_append_printf(line, " uid=%u", change->uid);
    if (change->gid != XMI_NO_OWNER)
        g_string_append_printf(line, " gid=%u", change->gid);
    put_text(line, "target", change->target);
    put_version(overlay, node, version, line);
    put_flag(line, "open", change->is_being_written);
    put_flag(line, "unwritten", own->is_unwritten);
    put_flag(line, "emptied", own->is_emptied);
    put_text(line, "boot", own->is_emptied || *version->unsynced ? overlay->boot : NULL);
    put_flag(line, "lost_inside", own->has_lost_inside);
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

static char *part_of(const Fields *fields, const char *field, const char *part)
{
    g_autofree char *name = g_strconcat(field, part, NULL);
    return text_of(fields, name);
}

static XmiReference reference_of(const Fields *fields, const char *field)
{
    return (XmiReference){text_of(fields, field), part_of(fields, field, "_file"),
                          part_of(fields, field, "_path"), part_of(fields, field, "_sum")};
}

static XmiTime time_of(Fields *fields, const char *seconds, const char *nanoseconds)
{
    return (XmiTime){number_of(fields, seconds, 10, 0),
                     (long)((uint64_t)number_of(fields, nanoseconds, 10, 0) % NANOSECONDS)};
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

static void take_version(Fields *fields, XmiOwnChange *own)
{
    XmiChange *change = &own->change;
    g_autofree char *unsynced = text_of(fields, "unsynced");
    change->time = time_of(fields, "seconds", "nanoseconds");
    change->size = (uint64_t)number_of(fields, "size", 10, 0);
    g_strlcpy(own->unsynced, unsynced ? unsynced : "", sizeof own->unsynced);
    take_form_field(fields, "view", "xmi.view", &change->form);
    take_form_field(fields, "page", "xmi.codepage", &change->form);
    change->form.is_numbered = has(fields, "unnum");
    change->form.is_stated = has(fields, "view_stated");
    change->is_original = has(fields, "original");
    change->has_stats = xmi_ispf_decode(
        xmi_span_of_bytes(g_hash_table_lookup(fields->values, "stats")), &change->stats);
    if (change->has_stats && has(fields, "local_time"))
        change->time.tv_sec = xmi_civil_to_unix(change->stats.modified);
    change->is_new_member = has(fields, "new_member");
    change->has_set_counts = has(fields, "counts_set");
}

static void take_fields(const XmiOverlay *overlay, Fields *fields, XmiRecord *record)
{
    XmiChange *change = record->change;
    XmiOwnChange *own = (XmiOwnChange *)change;
    XmiForm names = {.page = change->name_page};
    g_autofree char *boot = text_of(fields, "boot");
    record->base = reference_of(fields, "base");
    record->origin = reference_of(fields, "origin");
    record->parent_id = (uint64_t)number_of(fields, "parent", 10, 0);
    record->content_number = (uint64_t)number_of(fields, "content", 10, 0);
    record->is_at_home = has(fields, "home");
    record->is_open = has(fields, "open");
    record->is_version_1 = !has(fields, "status_seconds");
    record->is_of_this_boot = g_strcmp0(boot, overlay->boot) == 0;
    change->name = text_of(fields, "name");
    take_form_field(fields, "name_page", "xmi.codepage", &names);
    change->name_page = names.page;
    change->has_suffix = has(fields, "suffixes");
    change->mode = (mode_t)number_of(fields, "mode", 8, 0) & (S_IFMT | ALLPERMS);
    change->uid = (uid_t)number_of(fields, "uid", 10, XMI_NO_OWNER);
    change->gid = (gid_t)number_of(fields, "gid", 10, XMI_NO_OWNER);
    change->target = text_of(fields, "target");
    take_version(fields, own);
    change->status_time = record->is_version_1
                              ? change->time
                              : time_of(fields, "status_seconds", "status_nanoseconds");
    own->is_unwritten = has(fields, "unwritten");
    own->is_emptied = has(fields, "emptied");
    own->has_lost_inside = has(fields, "lost_inside");
    take_attributes(fields, change);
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
    return record->base.key ||
           (record->parent_id > 0 &&
            (S_ISREG(change->mode)   ? record->content_number > 0 || record->origin.key
             : S_ISLNK(change->mode) ? change->target || record->origin.key
                                     : S_ISDIR(change->mode)));
}

static bool fail_senseless(const XmiRecord *record, GError **error)
{
    return xmi_fail(error, XMI_ERROR_DAMAGED,
                    "record %" PRIu64
                    " of its journal makes no sense; the changed files are in its files/",
                    record->change->id);
}

XmiRecord *xmi_record_parse(XmiOverlay *overlay, const char *text, GError **error)
{
    Fields fields = split_fields(text);
    g_autoptr(GHashTable) values = fields.values;
    g_autoptr(XmiRecord) record = g_new0(XmiRecord, 1);
    record->change = xmi_change_new(overlay, NULL, (uint64_t)number_of(&fields, "id", 10, 0));
    ((XmiOwnChange *)record->change)->recorded_size = strlen(text);
    take_fields(overlay, &fields, record);
    return (!fields.is_bad && is_plausible(record)) || fail_senseless(record, error)
               ? g_steal_pointer(&record)
               : NULL;
}

bool xmi_record_locate(XmiOverlay *overlay, XmiRecord *record, XmiNode *base, XmiNode *origin,
                       GError **error)
{
    XmiChange *change = record->change;
    if (base && change->mode == 0) {
        change->mode = xmi_tree_mode(overlay->tree, base);
        change->name = change->name ? change->name : g_strdup(base->name);
    }
    change->origin = origin ? origin : base;
    if ((base && xmi_node_type(base) != (change->mode & S_IFMT)) ||
        (origin && xmi_node_type(origin) != (change->mode & S_IFMT)))
        return fail_senseless(record, error);
    bool keeps_something = record->content_number > 0 || change->target || S_ISDIR(change->mode) ||
                           origin || (base && !record->origin.key);
    record->is_at_home &= change->origin != NULL;
    if (keeps_something && (base || record->parent_id > 0))
        record->node = base ? base : xmi_change_new_node(overlay);
    return true;
}

void xmi_record_drop(XmiRecord *record)
{
    if (record->node && record->node->role == XMI_ROLE_NEW)
        g_free(record->node);
    record->node = NULL;
}

void xmi_record_free(XmiRecord *record)
{
    if (record->change) {
        xmi_record_drop(record);
        xmi_change_free(record->change);
    }
    xmi_key_clear_reference(&record->base);
    xmi_key_clear_reference(&record->origin);
    g_free(record);
}

/* The reading half of overlay/journal_record.h. */
#include <inttypes.h>

#include "overlay/journal_record.h"
#include "tree/xattrs.h"

enum {
    NANOSECONDS = 1000000000
};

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
                          part_of(fields, field, "_path"), part_of(fields, field, "_sum"),
                          part_of(fields, field, "_stated")};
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

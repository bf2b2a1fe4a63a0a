#include "overlay/journal_record.h"

#include <inttypes.h>

#include "tree/xattrs.h"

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
    put_part(line, field, "_stated", reference.stated);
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

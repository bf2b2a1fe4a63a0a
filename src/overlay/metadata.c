/* Permissions, owners, times and extended attributes. */
#include <errno.h>
#include <fcntl.h>

#include "overlay/open_files.h"
#include "tree/ispf_attributes.h"
#include "tree/xattrs.h"

enum {
    MAX_ATTRIBUTES_SIZE = 32 * 1024 /* names and values of one node */
};

/* A content file with a second name is also someone else's, and is left alone. */
static void set_time(const XmiOverlay *overlay, XmiNode *node, XmiTime time)
{
    struct stat status;
    struct timespec shown = xmi_time_for_system(time);
    node->change->time = time;
    if (node->change->content && node->change->parent &&
        fstatat(overlay->store.files, node->change->content, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        status.st_nlink <= 1)
        utimensat(overlay->store.files, node->change->content, (struct timespec[]){shown, shown},
                  AT_SYMLINK_NOFOLLOW);
}

bool xmi_overlay_set_status(XmiOverlay *overlay, XmiNode *node, XmiStatusChange status,
                            GError **error)
{
    if (!xmi_transaction_touch(overlay, node, error) ||
        !xmi_transaction_prepare(overlay, 0, false, error))
        return false;
    XmiChange *change = node->change;
    if (status.permissions)
        change->mode = (change->mode & S_IFMT) | (*status.permissions & ALLPERMS);
    if (status.uid)
        change->uid = *status.uid;
    if (status.gid)
        change->gid = *status.gid;
    if (status.time) {
        set_time(overlay, node, *status.time);
        xmi_change_own(node)->has_true_time = false;
    }
    return xmi_transaction_commit(overlay, error);
}

/* An editor that copies the old file's attributes to the new one does not mean to undo the edit. */
static bool is_echo(const XmiOverlay *overlay, const XmiNode *file, const char *name,
                    const char *value)
{
    const XmiIspfStats *earlier = xmi_session_earlier_stats(overlay, file);
    g_autofree char *was =
        earlier ? xmi_stats_get(earlier, xmi_tree_name_page(overlay->tree), name) : NULL;
    return g_strcmp0(was, value) == 0 && !file->change->has_set_counts;
}

static bool set_stats_field(XmiOverlay *overlay, XmiNode *file, const char *name, const char *value,
                            GError **error)
{
    XmiOwnChange *own = xmi_change_own(file);
    XmiChange *change = file->change;
    const XmiMember *member = xmi_node_member(file);
    XmiIspfStats stats = change->stats;
    if (xmi_node_type(file) != S_IFREG || (!change->has_stats && member && member->ttr_count > 0))
        return xmi_refuse(error, EPERM);
    if (is_echo(overlay, file, name, value))
        return true;
    if (!xmi_stats_of(overlay->tree, file, &stats) && !change->has_stats)
        stats = xmi_stats_new(xmi_civil_from_unix(change->time.tv_sec, false), overlay->user);
    if (!xmi_stats_set(&stats, xmi_tree_name_page(overlay->tree), name, value, error))
        return false;
    int64_t modified = xmi_civil_to_unix(stats.modified);
    if (g_str_equal(name, "ispf.modified") && modified != change->time.tv_sec) {
        own->true_time = own->has_true_time ? own->true_time : change->time;
        own->has_true_time = true;
        set_time(overlay, file, (XmiTime){.tv_sec = modified});
    }
    change->stats = stats;
    change->has_stats = change->has_set_counts = true;
    change->is_new_member = false;
    return true;
}

/* The archive's own records are what the options make of them. */
static bool set_form_field(XmiOverlay *overlay, XmiNode *file, const char *name, const char *value,
                           GError **error)
{
    if (xmi_node_type(file) != S_IFREG)
        return xmi_refuse(error, EPERM);
    XmiForm before = xmi_identity_of(overlay, file).form;
    XmiForm form = before;
    if (!xmi_attributes_set_form(&form, name, value, error))
        return false;
    if (!file->change->content)
        return xmi_form_is_like(&form, &before) || xmi_refuse(error, EPERM);
    file->change->form = form;
    file->change->is_counted = false;
    xmi_change_own(file)->has_set_form = true;
    return true;
}

static size_t size_without(GHashTable *attributes, const char *left_out)
{
    size_t size = 0;
    XMI_FOREACH (name, value, attributes)
        if (!g_str_equal(name, left_out))
            size += strlen(XMI_ATTRIBUTE_NAMESPACE) + strlen(name) + 1 + g_bytes_get_size(value);
    return size;
}

static bool keep_attribute(XmiChange *change, const char *name, XmiSpan value, GError **error)
{
    if (!change->attributes)
        change->attributes = xmi_change_new_attributes();
    if (size_without(change->attributes, name) + strlen(name) + value.size > MAX_ATTRIBUTES_SIZE)
        return xmi_refuse(error, ENOSPC);
    g_hash_table_insert(change->attributes, g_strdup(name), g_bytes_new(value.data, value.size));
    return true;
}

/* Only a new data set can be given a record format. A member's is its data set's, and is dropped.
 */
static bool set_dcb_field(XmiNode *node, const char *name, const char *value, GError **error)
{
    const XmiDataSet *data_set = xmi_node_data_set(node);
    XmiDcb before = data_set ? data_set->layout.dcb : (XmiDcb){0};
    XmiDcb dcb = before;
    node->change->is_counted = false;
    if (!xmi_attributes_set_dcb(&dcb, name, value, error))
        return false;
    if (!data_set)
        return keep_attribute(node->change, name, xmi_span_of_text(value), error);
    return xmi_node_member(node) ||
           (xmi_dcb_accepts(&dcb, &before) && xmi_dcb_accepts(&before, &dcb)) ||
           xmi_refuse(error, EPERM);
}

static bool is_derived(const char *name)
{
    return g_str_has_prefix(name, "xmi.") || g_str_has_prefix(name, "load.") ||
           g_str_has_prefix(name, "tape.");
}

static bool apply_attribute(XmiOverlay *overlay, XmiNode *node, const char *name, XmiSpan value,
                            GError **error)
{
    g_autofree char *text = xmi_span_to_text(value);
    if (g_str_has_prefix(name, XMI_STATS_PREFIX))
        return set_stats_field(overlay, node, name, text, error);
    if (xmi_attributes_is_form(name))
        return set_form_field(overlay, node, name, text, error);
    if (xmi_attributes_is_dcb(name))
        return set_dcb_field(node, name, text, error);
    return is_derived(name) || keep_attribute(node->change, name, value, error);
}

bool xmi_overlay_set_attribute(XmiOverlay *overlay, XmiNode *node, const char *name, XmiSpan value,
                               GError **error)
{
    return xmi_transaction_touch(overlay, node, error) &&
           xmi_transaction_prepare(overlay, strlen(name) + value.size, false, error) &&
           apply_attribute(overlay, node, name, value, error) &&
           xmi_transaction_commit(overlay, error);
}

bool xmi_overlay_remove_attribute(XmiOverlay *overlay, XmiNode *node, const char *name,
                                  GError **error)
{
    if (!xmi_transaction_touch(overlay, node, error) ||
        !xmi_transaction_prepare(overlay, 0, false, error))
        return false;
    if (node->change->attributes)
        g_hash_table_remove(node->change->attributes, name);
    return xmi_transaction_commit(overlay, error);
}

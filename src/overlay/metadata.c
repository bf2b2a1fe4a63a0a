/* Permissions, owners, times and extended attributes. */
#include <errno.h>

#include "overlay/edits.h"
#include "overlay/settle.h"
#include "tree/ispf_attributes.h"
#include "tree/xattrs.h"

enum {
    MAX_ATTRIBUTES_SIZE = 32 * 1024 /* names and values of one node */
};

/* A folder's record format is among its attributes, and decides which library it is. */
static bool finish(XmiOverlay *overlay, XmiNode *node, GError **error)
{
    node->change->status_time = xmi_change_now();
    if (xmi_node_type(node) == S_IFDIR)
        xmi_settle(overlay, node);
    return xmi_transaction_commit(overlay, error);
}

bool xmi_overlay_set_status(XmiOverlay *overlay, XmiNode *node, XmiStatusChange status,
                            GError **error)
{
    if (!xmi_transaction_begin(overlay, node, false, error))
        return false;
    XmiChange *change = node->change;
    if (status.permissions)
        change->mode = (change->mode & S_IFMT) | (*status.permissions & ALLPERMS);
    if (status.uid)
        change->uid = *status.uid;
    if (status.gid)
        change->gid = *status.gid;
    if (status.time) {
        change->time = *status.time;
        xmi_change_own(node)->has_true_time = false;
        xmi_identity_note_time(node);
    }
    return finish(overlay, node, error);
}

/* An editor that copies the old file's attributes to the new one does not mean to undo the edit. */
static bool is_echo(const XmiOverlay *overlay, const XmiNode *file, const char *name,
                    const char *value)
{
    const XmiIspfStats *earlier = xmi_edits_earlier_stats(overlay, file);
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
    g_autofree char *was = xmi_stats_get(&stats, xmi_tree_name_page(overlay->tree), name);
    /* The value that an untouched member has may stand for other bytes than it would be given. */
    if (change->has_stats && !xmi_node_is_edited(file) && g_strcmp0(was, value) == 0)
        return true;
    if (!xmi_stats_set(&stats, xmi_tree_name_page(overlay->tree), name, value, error))
        return false;
    int64_t modified = xmi_civil_to_unix(stats.modified);
    if (g_str_equal(name, "ispf.modified") && modified != change->time.tv_sec) {
        own->true_time = own->has_true_time ? own->true_time : change->time;
        own->has_true_time = true;
        change->time = (XmiTime){.tv_sec = modified};
    }
    change->stats = stats;
    change->has_stats = change->has_set_counts = true;
    change->is_new_member = false;
    return true;
}

/* The archive's own records are what the options make of them. A library's code page comes from
 * the options too, but tools copy it, so it is dropped. */
static bool set_form_field(XmiOverlay *overlay, XmiNode *file, const char *name, const char *value,
                           GError **error)
{
    if (xmi_node_type(file) != S_IFREG)
        return g_str_equal(name, "xmi.codepage") || xmi_refuse(error, EPERM);
    XmiForm before = xmi_identity_of(overlay, file).form;
    XmiForm form = before;
    if (!xmi_attributes_set_form(&form, name, value, error))
        return false;
    if (!xmi_node_is_edited(file))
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

/* A library that was made again keeps as much of its old format as a new block size or record
 * length leaves. */
static void state_format(XmiChange *change, const XmiDcb *dcb, const char *name)
{
    char recfm[XMI_RECFM_NAME_SIZE];
    g_autofree char *lrecl = g_strdup_printf("%u", dcb->lrecl);
    keep_attribute(change, "xmi.recfm", xmi_span_of_text(xmi_recfm_name(dcb->recfm, recfm)), NULL);
    if (g_str_equal(name, "xmi.blksize"))
        keep_attribute(change, "xmi.lrecl", xmi_span_of_text(lrecl), NULL);
}

/* Only a data set that the user has made can be given a record format. A member's is its data
 * set's, and is dropped. */
static bool set_dcb_field(XmiNode *node, const char *name, const char *value, GError **error)
{
    const XmiDataSet *data_set = xmi_node_data_set(node);
    XmiDcb before = data_set ? data_set->layout.dcb : (XmiDcb){0};
    XmiDcb dcb = before;
    node->change->is_counted = false;
    if (!xmi_attributes_set_dcb(&dcb, name, value, error))
        return false;
    bool is_made_again = data_set && node->role == XMI_ROLE_NEW && xmi_node_type(node) == S_IFDIR;
    if (is_made_again)
        state_format(node->change, &before, name);
    if (!data_set || is_made_again)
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
           apply_attribute(overlay, node, name, value, error) && finish(overlay, node, error);
}

bool xmi_overlay_remove_attribute(XmiOverlay *overlay, XmiNode *node, const char *name,
                                  GError **error)
{
    if (!xmi_transaction_begin(overlay, node, false, error))
        return false;
    if (node->change->attributes)
        g_hash_table_remove(node->change->attributes, name);
    return finish(overlay, node, error);
}

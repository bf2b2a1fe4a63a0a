#include "overlay/identity.h"

#include "overlay/namesake.h"
#include "tree/content.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"

XmiIdentity xmi_identity_of(XmiOverlay *overlay, const XmiNode *file)
{
    const XmiChange *change = file->change;
    XmiIdentity identity = {.origin = (XmiNode *)xmi_node_origin(file),
                            .form = xmi_change_new_form(overlay)};
    if (xmi_node_has_own_content(file))
        identity.form = change->form;
    else if (xmi_node_role(file) == XMI_ROLE_ENTRY)
        identity.form.view = XMI_VIEW_AUTO;
    else
        xmi_content_form(overlay->tree, file, &identity.form, NULL);
    /* Counting lines takes a pass over the file, and only a new member's count outlasts an edit. */
    if (change && !change->is_new_member) {
        identity.has_stats = change->has_stats;
        identity.stats = change->stats;
    } else {
        identity.has_stats = xmi_stats_of(overlay->tree, file, &identity.stats);
    }
    return identity;
}

static char *place_of(const XmiNode *file)
{
    return g_strdup_printf("%u/%s", xmi_node_parent(file)->number, xmi_node_name(file));
}

/* A temporary name must not pass an identity on to the next file that has it. */
void xmi_identity_leave(XmiOverlay *overlay, const XmiNode *file, XmiPlace to)
{
    XmiNode *folder = xmi_node_parent(file);
    if (xmi_node_type(file) != S_IFREG || xmi_name_is_ignored(xmi_node_name(file)) ||
        !(xmi_node_holds_members(folder) || xmi_node_holds_data_sets(folder)) ||
        xmi_namesake_find(overlay, (XmiNode *)xmi_node_origin(to.folder), to.name))
        return;
    XmiIdentity identity = xmi_identity_of(overlay, file);
    xmi_change_own(folder)->has_lost_content |= xmi_node_has_own_content(file);
    g_hash_table_insert(overlay->predecessors, place_of(file),
                        g_memdup2(&identity, sizeof identity));
}

static bool find_predecessor(XmiOverlay *overlay, const XmiNode *file, XmiIdentity *identity)
{
    g_autofree char *place = place_of(file);
    const XmiIdentity *left = g_hash_table_lookup(overlay->predecessors, place);
    if (left) {
        *identity = *left;
        return g_hash_table_remove(overlay->predecessors, place);
    }
    if (file->change->origin)
        return false;
    XmiNode *namesake = xmi_namesake_nearest(overlay, file);
    namesake = namesake ? namesake : xmi_namesake_behind_alias(overlay, file);
    if (!namesake)
        return false;
    XmiNode unchanged = xmi_node_unchanged(namesake, (XmiView)file->view);
    *identity = xmi_identity_of(overlay, &unchanged);
    identity->origin = namesake;
    return true;
}

static bool is_same_edition(const XmiIspfStats *one, const XmiIspfStats *other)
{
    return one->version == other->version && one->level == other->level &&
           one->created.year == other->created.year && one->created.month == other->created.month &&
           one->created.day == other->created.day;
}

XmiIdentity xmi_identity_inherit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *replaced)
{
    XmiOwnChange *own = xmi_change_own(file);
    XmiChange *change = file->change;
    XmiIdentity identity = replaced ? *replaced : (XmiIdentity){0};
    if (xmi_node_type(file) != S_IFREG ||
        !(replaced || find_predecessor(overlay, file, &identity)) || change->origin)
        return (XmiIdentity){0};
    change->origin = identity.origin;
    change->is_counted = false;
    if (!own->has_set_form) {
        XmiView own_view = change->form.view;
        change->form = identity.form;
        change->form.is_stated = own_view == change->form.view;
    }
    /* Statistics that were set on the new file stand, unless an editor merely copied the old. */
    if (!change->has_set_counts ||
        (identity.has_stats && is_same_edition(&change->stats, &identity.stats))) {
        if (own->has_true_time)
            change->time = own->true_time;
        xmi_identity_note_edit(overlay, file, &identity);
    }
    return identity;
}

/* User data of another kind is kept; where there is none, ISPF starts statistics. */
void xmi_identity_note_edit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *before)
{
    XmiChange *change = file->change;
    const XmiMember *member = xmi_node_member(file);
    change->has_stats = before->has_stats || !member || member->user_size == 0;
    change->is_new_member = !before->has_stats;
    change->has_set_counts = change->is_original = false;
    xmi_change_own(file)->has_true_time = false;
    change->stats =
        before->has_stats
            ? before->stats
            : xmi_stats_new(xmi_civil_from_unix(xmi_change_now().tv_sec, false), overlay->user);
    if (before->has_stats)
        xmi_stats_note_edit(&change->stats, overlay->user);
}

void xmi_identity_note_time(XmiNode *node)
{
    XmiChange *change = node->change;
    if (change->has_stats && !xmi_node_is_edited(node) &&
        !(xmi_node_is_at_home(node) && xmi_stats_are_stored(&change->stats, xmi_node_member(node))))
        xmi_stats_set_time(&change->stats, change->time.tv_sec);
}

#include "overlay/identity.h"

#include "tree/content.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"

XmiIdentity xmi_identity_of(XmiOverlay *overlay, XmiNode *file)
{
    const XmiChange *change = file->change;
    XmiIdentity identity = {.origin = change ? change->origin : file,
                            .form = xmi_change_new_form(overlay)};
    if (xmi_node_has_own_content(file))
        identity.form = change->form;
    else if (file->role == XMI_ROLE_ENTRY)
        identity.form.view = XMI_VIEW_AUTO;
    else
        xmi_content_form(overlay->tree, file, &identity.form, NULL);
    /* Counting lines takes a pass over the file, and only a new member's count outlasts the edit.
     */
    if (change && !change->is_new_member) {
        identity.has_stats = change->has_stats;
        identity.stats = change->stats;
    } else {
        identity.has_stats = xmi_stats_of(overlay->tree, file, &identity.stats);
    }
    return identity;
}

static char *key_of(XmiPlace place)
{
    return g_strdup_printf("%u/%s", place.folder->number, place.name);
}

void xmi_identity_leave_ghost(XmiOverlay *overlay, XmiNode *file, bool is_deleted)
{
    XmiNode *folder = xmi_node_parent(file);
    /* A temporary name must not pass an identity on to the next file that has it. */
    bool has_past =
        xmi_node_is_at_home(file) || (!is_deleted && !xmi_name_is_ignored(xmi_node_name(file)));
    if (xmi_node_type(file) != S_IFREG || !has_past ||
        !(xmi_node_holds_members(folder) || xmi_node_holds_data_sets(folder)))
        return;
    XmiIdentity identity = xmi_identity_of(overlay, file);
    identity.was_deleted = is_deleted;
    g_hash_table_insert(overlay->ghosts, key_of((XmiPlace){folder, xmi_node_name(file)}),
                        g_memdup2(&identity, sizeof identity));
}

bool xmi_identity_take_ghost(XmiOverlay *overlay, XmiPlace place, XmiIdentity *identity)
{
    g_autofree char *key = key_of(place);
    const XmiIdentity *ghost = g_hash_table_lookup(overlay->ghosts, key);
    if (ghost)
        *identity = *ghost;
    return g_hash_table_remove(overlay->ghosts, key);
}

static bool is_same_edition(const XmiIspfStats *one, const XmiIspfStats *other)
{
    return one->version == other->version && one->level == other->level &&
           one->created.year == other->created.year && one->created.month == other->created.month &&
           one->created.day == other->created.day;
}

/* Statistics that were set on the new file stand, unless an editor merely copied the old one's. */
static void inherit_stats(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *identity)
{
    XmiOwnChange *own = xmi_change_own(file);
    if (own->change.has_set_counts &&
        !(identity->has_stats && is_same_edition(&own->change.stats, &identity->stats)))
        return;
    if (own->has_true_time)
        own->change.time = own->true_time;
    xmi_identity_note_edit(overlay, file, identity);
}

void xmi_identity_inherit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *identity)
{
    XmiChange *change = file->change;
    if (file->role != XMI_ROLE_NEW || xmi_node_type(file) != S_IFREG || change->origin)
        return;
    change->origin = identity->origin;
    change->is_counted = false;
    if (!xmi_change_own(file)->has_set_form) {
        XmiView own_view = change->form.view;
        change->form = identity->form;
        if (identity->was_deleted)
            change->form.view = own_view;
        change->form.is_stated = own_view == change->form.view;
    }
    if (!identity->was_deleted)
        inherit_stats(overlay, file, identity);
    xmi_identity_notice_revert(overlay, file);
}

void xmi_identity_notice_revert(XmiOverlay *overlay, XmiNode *file)
{
    XmiChange *change = file->change;
    XmiForm form;
    if (!xmi_node_body(file) || !change->content)
        return;
    XmiNode original = *change->origin;
    original.change = NULL;
    if (!xmi_content_form(overlay->tree, &original, &form, NULL) ||
        xmi_form_is_like(&form, &change->form))
        return;
    if (xmi_content_equal(overlay->tree, file, &original)) {
        change->form = form;
        change->is_counted = false;
    }
}

/* User data of another kind is kept; where there is none, ISPF starts statistics. */
void xmi_identity_note_edit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *before)
{
    XmiChange *change = file->change;
    const XmiMember *member = xmi_node_member(file);
    change->has_stats = before->has_stats || !member || member->user_size == 0;
    change->is_new_member = !before->has_stats;
    change->has_set_counts = false;
    xmi_change_own(file)->has_true_time = false;
    change->stats =
        before->has_stats
            ? before->stats
            : xmi_stats_new(xmi_civil_from_unix(xmi_change_now().tv_sec, false), overlay->user);
    if (before->has_stats)
        xmi_stats_note_edit(&change->stats, overlay->user);
}

/* A member's user data: what it had, with new statistics if it is new or was edited. */
#include "pack/create/parts.h"
#include "tree/ispf_attributes.h"

/* The times in a repository are those of the clone, so a reproducible build does not use them. */
static XmiCivilTime time_of(const XmiCreating *self, const XmiCreateFolder *folder,
                            const XmiItem *item)
{
    int64_t time = item->status.st_mtime;
    if (xmi_item_is_folder(item) || (item->inside && item->is_edited) ||
        (self->options.is_reproducible && (folder->scan->manifest || time > self->options.epoch)))
        time = self->plan->time;
    return xmi_civil_from_unix(time, self->options.is_reproducible);
}

static void keep_user_data(XmiPlan *plan, const XmiManifestLine *line, XmiMember *entry)
{
    XmiSpan user_data = xmi_span_of_bytes(line->user_data);
    if (user_data.size == 0)
        return;
    entry->user_size = (uint8_t)user_data.size;
    entry->ttr_count = (uint8_t)line->ttr_count;
    entry->user_data = (uint8_t *)g_string_chunk_insert_len(
        plan->store, (const char *)user_data.data, (gssize)user_data.size);
}

void xmi_create_user_data(const XmiCreating *self, const XmiCreateFolder *folder,
                          const XmiItem *item, XmiPlannedFile *planned, XmiMember *entry)
{
    static const XmiManifestLine nothing = {.is_new = true};
    bool follows_content =
        item->content && (item->has_moved_in || item->content->ttr_count > 0) && !item->target;
    const XmiManifestLine *line = follows_content ? item->content
                                  : item->line    ? item->line
                                                  : &nothing;
    bool has_own_page = !item->is_listed && !item->has_moved_in && line->form.page;
    const XmiCodepage *page = has_own_page ? line->form.page : folder->page;
    XmiCivilTime time = time_of(self, folder, item);
    XmiIspfStats stats = xmi_stats_new(time, self->plan->from_user);
    keep_user_data(self->plan, line, entry);
    if (line->ttr_count > 0 ||
        (!xmi_manifest_line_apply_stats(line, page, &stats) && !line->is_new))
        return;
    bool is_edited = planned && item->is_edited;
    bool needs_count = planned && (is_edited || !xmi_manifest_line_stat(line, "ispf.lines"));
    if (is_edited) {
        stats.modified = time;
        xmi_stats_note_edit(&stats, self->plan->from_user);
    }
    if (needs_count && item->status.st_size > XMI_ISPF_MAX_SHORT_COUNT &&
        xmi_planned_file_is_long(planned))
        stats.lines = XMI_ISPF_MAX_SHORT_COUNT + 1; /* makes room for the true count */
    if (!xmi_stats_are_stored(&stats, entry))
        xmi_planned_file_set_stats(self->plan, entry, &stats);
    if (needs_count)
        xmi_planned_file_count_into(planned, entry,
                                    !xmi_manifest_line_stat(line, "ispf.initial_lines"));
}

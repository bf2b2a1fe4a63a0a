#include "pack/manifest/original.h"

#include <errno.h>
#include <fcntl.h>

#include "format/netdata/write.h"
#include "io/file.h"

/* Keeps the file open for as long as the plan lasts. */
typedef struct {
    XmiContent content;
    XmiSource *source;
    XmiArchive *archive;
} Original;

char *xmi_original_name(const XmiDataSet *data_set, const char *file)
{
    if (!xmi_plan_obstacle(data_set))
        return NULL;
    return g_strconcat(XMI_ORIGINAL_PREFIX, file ? "-" : NULL, file, NULL);
}

static XmiContent *copy_of(XmiPlan *plan, const XmiBody *body)
{
    XmiContent *content = xmi_plan_add_content(plan, sizeof *content);
    content->body = body;
    return content;
}

static void plan_copy(XmiPlan *plan, XmiPlannedDataSet *planned, const XmiDataSet *data_set)
{
    planned->origin = data_set;
    planned->dcb = data_set->layout.dcb;
    planned->is_pdse = data_set->layout.is_pdse;
    if (!planned->members) {
        planned->content = copy_of(plan, data_set->body);
        return;
    }
    const XmiMember *members = (const XmiMember *)data_set->library->members->data;
    g_autoptr(GHashTable) copies = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < data_set->library->members->len; i++) {
        XmiPlannedMember member = {members[i], g_hash_table_lookup(copies, members[i].body)};
        if (!member.content)
            g_hash_table_insert(copies, members[i].body,
                                member.content = copy_of(plan, members[i].body));
        g_array_append_val(planned->members, member);
    }
}

bool xmi_original_write(const XmiDataSet *data_set, XmiSink *sink, GError **error)
{
    g_autoptr(XmiPlan) plan = xmi_plan_new(NULL);
    plan->from_node = plan->from_user = plan->to_node = plan->to_user = XMI_NOBODY;
    plan_copy(plan, xmi_plan_add_data_set(plan, data_set->library), data_set);
    return xmi_netdata_write(plan, sink, error);
}

static void clear_original(XmiContent *content)
{
    xmi_archive_free(((Original *)content)->archive);
    xmi_source_free(((Original *)content)->source);
}

bool xmi_original_plan(XmiPlan *plan, XmiPlannedDataSet *planned, const char *path, GError **error)
{
    Original *self = xmi_plan_add_content(plan, sizeof *self);
    int fd = open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    self->content.clear = clear_original;
    if (fd < 0)
        return xmi_fail_errno(error, errno,
                              "is needed, because its data set cannot be made from files");
    if (!(self->source = xmi_file_adopt(fd, error)) ||
        !(self->archive = xmi_archive_open(self->source, 0, error)))
        return false;
    const XmiDataSet *data_set =
        self->archive->data_sets->len == 1 ? self->archive->data_sets->pdata[0] : NULL;
    if (self->archive->damage_count > 0 || !data_set || !data_set->is_transmitted ||
        !data_set->library != !planned->members)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "is not what --extract wrote");
    plan_copy(plan, planned, data_set);
    return true;
}

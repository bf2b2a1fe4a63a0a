#include "pack/verify.h"

#include "format/receiver/rules.h"
#include "io/parallel.h"

typedef struct {
    const XmiPlannedDataSet *planned;
    const XmiLibrary *written;
} Comparison;

static bool fail_difference(GError **error)
{
    return xmi_fail(error, XMI_ERROR_DAMAGED, "what was written does not read back as it should");
}

static bool compare_content(const XmiContent *planned, const XmiBody *body, GError **error)
{
    XmiContent expected = *planned;
    XmiContent found = {.body = body};
    if (!body)
        return fail_difference(error);
    if (planned->is_relocated)
        return (body->bytes == planned->body->bytes && body->records == planned->body->records) ||
               fail_difference(error);
    if ((expected.body && !xmi_plan_pour(&expected, &body->layout->dcb, NULL, error)) ||
        !xmi_plan_pour(&found, &body->layout->dcb, NULL, error))
        return false;
    return found.digest == expected.digest || fail_difference(error);
}

static bool compare_member(size_t index, void *context, GError **error)
{
    const Comparison *comparison = context;
    const XmiPlannedMember *planned = xmi_plan_member(comparison->planned, index);
    const XmiMember *found = &g_array_index(comparison->written->members, XmiMember, index);
    if (!xmi_member_is_like(&planned->entry, found) ||
        (found->primary != index &&
         xmi_plan_member(comparison->planned, found->primary)->content != planned->content))
        return fail_difference(error);
    return found->primary != index || compare_content(planned->content, found->body, error);
}

static bool compare_data_set(const XmiPlannedDataSet *planned, const XmiDataSet *found,
                             GError **error)
{
    GBytes *name = planned->name || !planned->origin ? planned->name : planned->origin->name;
    if (!xmi_span_equal(xmi_span_of_bytes(name), xmi_span_of_bytes(found->name)) ||
        planned->is_message != found->is_message ||
        planned->dcb.blksize != found->layout.dcb.blksize ||
        !xmi_dcb_holds_records_of(&found->layout.dcb, &planned->dcb) ||
        !planned->members != !found->library ||
        (planned->members && planned->members->len != found->library->members->len))
        return fail_difference(error);
    if (!planned->members)
        return compare_content(planned->content, found->body, error);
    return xmi_parallel_for(planned->members->len, compare_member,
                            &(Comparison){planned, found->library}, error);
}

bool xmi_pack_verify(const XmiPlan *plan, XmiSource *written, GError **error)
{
    g_autoptr(XmiArchive) archive = xmi_archive_open(written, 0, error);
    if (!archive)
        return false;
    if (archive->damage_count > 0 || archive->data_sets->len != plan->data_sets->len)
        return fail_difference(error);
    for (guint i = 0; i < plan->data_sets->len; i++)
        if (!compare_data_set(plan->data_sets->pdata[i], archive->data_sets->pdata[i], error))
            return false;
    g_autoptr(GPtrArray) breaches = xmi_rules_breaches(archive, plan->target, error);
    return breaches && (breaches->len == 0 ||
                        xmi_fail(error, XMI_ERROR_UNSUPPORTED, "was not written, because %s",
                                 (char *)breaches->pdata[0]));
}

/* Digests content as it is written, and compares the written file with the plan. */
#include "format/plan.h"
#include "io/parallel.h"

/* Passes runs on, and digests them in a way that does not depend on how they are grouped. */
typedef struct {
    XmiRunSink sink;
    XmiRunSink *next;
    bool is_fixed;
    XmiDigest *digest;
} Digester;

typedef struct {
    const XmiPlannedDataSet *planned;
    const XmiLibrary *written;
} Comparison;

static void digest_run(XmiRunSink *sink, XmiRun run)
{
    Digester *self = (Digester *)sink;
    if (!self->is_fixed)
        xmi_digest_add(self->digest, xmi_span(&run.length, sizeof run.length));
    xmi_digest_add(self->digest, xmi_span(run.data, run.length * run.count));
    if (self->next)
        self->next->put(self->next, run);
}

static bool pour_body(const XmiBody *body, XmiRunSink *sink, GError **error)
{
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    XmiStep step;
    for (XmiRun run; (step = xmi_reader_next(reader, &run, error)) == XMI_STEP_ITEM;)
        sink->put(sink, run);
    return step == XMI_STEP_END;
}

bool xmi_plan_pour(XmiContent *content, const XmiDcb *dcb, XmiRunSink *sink, GError **error)
{
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    Digester digester = {{digest_run}, sink, xmi_dcb_is_fixed(dcb), digest};
    bool is_poured = content->body ? pour_body(content->body, &digester.sink, error)
                                   : content->produce(content, &digester.sink, error);
    content->digest = xmi_digest_take(digest);
    return is_poured;
}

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
        planned->is_message != found->is_message || !planned->members != !found->library ||
        (planned->members && planned->members->len != found->library->members->len))
        return fail_difference(error);
    if (!planned->members)
        return compare_content(planned->content, found->body, error);
    return xmi_parallel_for(planned->members->len, compare_member,
                            &(Comparison){planned, found->library}, error);
}

bool xmi_plan_verify(const XmiPlan *plan, XmiSource *written, GError **error)
{
    g_autoptr(XmiArchive) archive = xmi_archive_open(written, 0, error);
    if (!archive)
        return false;
    if (archive->damage_count > 0 || archive->data_sets->len != plan->data_sets->len)
        return fail_difference(error);
    for (guint i = 0; i < plan->data_sets->len; i++)
        if (!compare_data_set(plan->data_sets->pdata[i], archive->data_sets->pdata[i], error))
            return false;
    return true;
}

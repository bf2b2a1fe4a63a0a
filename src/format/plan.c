#include "format/plan.h"

#include "format/formats.h"
#include "format/segments.h"
#include "io/parallel.h"

enum {
    STORE_CHUNK = 4096
};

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

static void free_data_set(void *element)
{
    XmiPlannedDataSet *data_set = element;
    g_bytes_unref(data_set->name);
    g_clear_pointer(&data_set->members, g_array_unref);
    g_free(data_set);
}

static void free_content(void *element)
{
    XmiContent *content = element;
    if (content->clear)
        content->clear(content);
    g_free(content);
}

XmiPlan *xmi_plan_new(const XmiArchive *origin)
{
    XmiPlan *plan = g_new0(XmiPlan, 1);
    plan->origin = origin;
    plan->data_sets = g_ptr_array_new_with_free_func(free_data_set);
    plan->contents = g_ptr_array_new_with_free_func(free_content);
    plan->store = g_string_chunk_new(STORE_CHUNK);
    return plan;
}

XmiPlannedDataSet *xmi_plan_add_data_set(XmiPlan *plan, bool is_partitioned)
{
    XmiPlannedDataSet *data_set = g_new0(XmiPlannedDataSet, 1);
    if (is_partitioned)
        data_set->members = g_array_new(false, false, sizeof(XmiPlannedMember));
    g_ptr_array_add(plan->data_sets, data_set);
    return data_set;
}

void *xmi_plan_add_content(XmiPlan *plan, size_t size)
{
    void *content = g_malloc0(size);
    g_ptr_array_add(plan->contents, content);
    return content;
}

void xmi_plan_free(XmiPlan *plan)
{
    if (!plan)
        return;
    g_ptr_array_unref(plan->data_sets);
    g_ptr_array_unref(plan->contents);
    g_string_chunk_free(plan->store);
    g_free(plan);
}

static const XmiPlannedMember *planned_at(const XmiPlannedDataSet *data_set, size_t index)
{
    return &g_array_index(data_set->members, XmiPlannedMember, index);
}

static int compare_members(const void *one, const void *other)
{
    return memcmp(((const XmiPlannedMember *)one)->entry.name,
                  ((const XmiPlannedMember *)other)->entry.name, XMI_MEMBER_NAME_SIZE);
}

static bool is_new_message(const XmiPlannedDataSet *data_set)
{
    return data_set->is_message && !(data_set->origin && data_set->origin->is_message);
}

static int compare_data_sets(const void *one, const void *other)
{
    const XmiPlannedDataSet *a = *(XmiPlannedDataSet *const *)one;
    const XmiPlannedDataSet *b = *(XmiPlannedDataSet *const *)other;
    if (a->transmission != b->transmission)
        return a->transmission < b->transmission ? -1 : 1;
    return is_new_message(b) - is_new_message(a);
}

/* GLib's sorts are stable. */
void xmi_plan_settle(XmiPlan *plan)
{
    g_ptr_array_sort(plan->data_sets, compare_data_sets);
    for (guint i = 0; i < plan->data_sets->len; i++) {
        XmiPlannedDataSet *data_set = plan->data_sets->pdata[i];
        if (data_set->members && !xmi_plan_keeps_data(data_set))
            g_array_sort(data_set->members, compare_members);
    }
}

/* Addresses in the user data are left out, for they move with the member. */
static bool is_same_entry(const XmiMember *one, const XmiMember *other)
{
    size_t addresses = (size_t)one->ttr_count * XMI_WORD_SIZE;
    return memcmp(one->name, other->name, sizeof one->name) == 0 &&
           one->is_alias == other->is_alias && one->ttr_count == other->ttr_count &&
           one->user_size == other->user_size &&
           xmi_span_equal(xmi_span_slice(xmi_member_user_data(one), addresses, SIZE_MAX),
                          xmi_span_slice(xmi_member_user_data(other), addresses, SIZE_MAX));
}

bool xmi_plan_keeps_data(const XmiPlannedDataSet *data_set)
{
    const XmiDataSet *origin = data_set->origin;
    if (!origin || origin->layout.carrier != xmi_segments_feed)
        return false;
    if (!data_set->members)
        return data_set->content->body && data_set->content->body == origin->body;
    if (data_set->members->len != origin->library->members->len)
        return false;
    for (guint i = 0; i < data_set->members->len; i++) {
        const XmiMember *member = &g_array_index(origin->library->members, XmiMember, i);
        const XmiPlannedMember *planned = planned_at(data_set, i);
        if (planned->content->body != member->body || !is_same_entry(&planned->entry, member))
            return false;
    }
    return true;
}

bool xmi_plan_keeps_all(const XmiPlan *plan)
{
    if (!plan->origin || plan->data_sets->len != plan->origin->data_sets->len)
        return false;
    for (guint i = 0; i < plan->data_sets->len; i++) {
        const XmiPlannedDataSet *data_set = plan->data_sets->pdata[i];
        if (data_set->origin != plan->origin->data_sets->pdata[i] || data_set->name ||
            data_set->is_message != data_set->origin->is_message || !xmi_plan_keeps_data(data_set))
            return false;
    }
    return true;
}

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
    const XmiPlannedMember *planned = planned_at(comparison->planned, index);
    const XmiMember *found = &g_array_index(comparison->written->members, XmiMember, index);
    if (!is_same_entry(&planned->entry, found) ||
        (found->primary != index &&
         planned_at(comparison->planned, found->primary)->content != planned->content))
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

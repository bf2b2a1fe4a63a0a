#include "format/plan.h"

enum {
    STORE_CHUNK = 4096
};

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

bool xmi_plan_keeps_data(const XmiPlannedDataSet *data_set)
{
    const XmiDataSet *origin = data_set->origin;
    if (!xmi_plan_keeps_controls(data_set) || data_set->is_reblocked)
        return false;
    if (!data_set->members)
        return data_set->content->body && data_set->content->body == origin->body;
    if (data_set->members->len != origin->library->members->len)
        return false;
    for (guint i = 0; i < data_set->members->len; i++) {
        const XmiMember *member = &g_array_index(origin->library->members, XmiMember, i);
        const XmiPlannedMember *planned = xmi_plan_member(data_set, i);
        if (planned->content->body != member->body || !xmi_member_is_like(&planned->entry, member))
            return false;
    }
    return true;
}

bool xmi_plan_keeps_all(const XmiPlan *plan)
{
    if (!plan->origin || plan->is_amended || plan->data_sets->len != plan->origin->data_sets->len)
        return false;
    for (guint i = 0; i < plan->data_sets->len; i++) {
        const XmiPlannedDataSet *data_set = plan->data_sets->pdata[i];
        if (data_set->origin != plan->origin->data_sets->pdata[i] || data_set->name ||
            data_set->is_message != data_set->origin->is_message || !xmi_plan_keeps_data(data_set))
            return false;
    }
    return true;
}

const char *xmi_plan_obstacle(const XmiDataSet *origin)
{
    if (origin->opaque_because)
        return origin->opaque_because;
    if (origin->library && origin->layout.is_pdse && xmi_dcb_is_undefined(&origin->layout.dcb))
        return "it is a PDSE of program objects, which only z/OS can write";
    if (origin->library && origin->library->has_keys)
        return "its blocks have keys";
    return origin->is_partial ? "it continues on another volume" : NULL;
}

/* Passes runs on, and digests them in a way that does not depend on how they are grouped. */
typedef struct {
    XmiRunSink sink;
    XmiRunSink *next;
    bool is_fixed;
    XmiDigest *digest;
} Digester;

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

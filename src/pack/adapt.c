#include "pack/adapt.h"

#include "format/ebcdic.h"
#include "format/receiver/rules.h"
#include "pack/padding.h"

enum {
    /* The usual size for load libraries on a 3350. With its header it still fits a track. */
    USUAL_LOAD_BLOCK = 18432
};

typedef struct {
    XmiPlan *plan;
    XmiReport *report;
    bool is_blksize_stated;
    XmiPlannedDataSet *data_set;
    const char *name; /* of that */
} Adapting;

static size_t content_count(const XmiPlannedDataSet *data_set)
{
    return data_set->members ? data_set->members->len : 1;
}

static XmiContent **content_at(XmiPlannedDataSet *data_set, size_t index)
{
    return data_set->members ? &g_array_index(data_set->members, XmiPlannedMember, index).content
                             : &data_set->content;
}

static char *name_at(const Adapting *self, size_t index)
{
    if (!self->data_set->members)
        return g_strdup(self->name);
    g_autofree char *member =
        xmi_ebcdic_decode(xmi_member_name(&xmi_plan_member(self->data_set, index)->entry));
    return g_strdup_printf("%s/%s", self->name, member);
}

static void refuse(const Adapting *self, const char *name, const char *reason)
{
    xmi_report(self->report, XMI_REMARK_PROBLEM, name, 0, "cannot be written for %s, because %s",
               xmi_target_title(self->plan->target), reason);
}

static void refuse_block(const Adapting *self, const char *name, const char *what, size_t size,
                         const char *advice)
{
    XmiTarget target = self->plan->target;
    g_autofree char *reason =
        g_strdup_printf("%s of %zu bytes, and %s holds %u%s", what, size,
                        xmi_target_block_limit(target), xmi_target_max_block(target), advice);
    refuse(self, name, reason);
}

/* CMS has no block sizes. What it sent stays so; all else gets one, as from TRANSMIT. */
static bool lacks_blksize(const XmiPlannedDataSet *data_set)
{
    return data_set->dcb.blksize == 0 && !xmi_plan_keeps_controls(data_set);
}

/* Blocks of RECFM U cannot be divided, but BLKSIZE can come down to them. */
static void fit_undefined(const Adapting *self)
{
    XmiPlannedDataSet *data_set = self->data_set;
    uint32_t most = xmi_target_max_block(self->plan->target);
    size_t longest_of_all = 0;
    bool needs_blksize = lacks_blksize(data_set) || data_set->dcb.blksize > most;
    if (self->plan->target != XMI_TARGET_MVS38 && !needs_blksize)
        return;
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < content_count(data_set); i++) {
        XmiContent *content = *content_at(data_set, i);
        size_t shortest = 0, longest = 0;
        GError *failure = NULL;
        if (!content->body) /* it may use all of the old size */
            longest_of_all = most;
        if (!content->body || !g_hash_table_add(seen, content))
            continue;
        g_autofree char *name = name_at(self, i);
        if (!xmi_rules_measure(content->body, &shortest, &longest, &failure))
            xmi_report_error(self->report, name, &failure);
        if (longest > most)
            refuse_block(self, name, "it has a block", longest,
                         data_set->members && self->plan->target == XMI_TARGET_MVS38
                             ? "; reblock the load library on z/OS first, with "
                               "IEBCOPY's COPYMOD and MAXBLK=18432"
                             : "");
        longest_of_all = MAX(longest_of_all, longest);
    }
    bool is_usual = self->plan->target == XMI_TARGET_MVS38 && longest_of_all <= USUAL_LOAD_BLOCK;
    if (needs_blksize)
        data_set->dcb.blksize = is_usual ? USUAL_LOAD_BLOCK : most;
}

/* A tape's label may understate it, and RECEIVE fails on a record that does not fit. */
static void fit_lrecl(const Adapting *self)
{
    XmiDcb *dcb = &self->data_set->dcb;
    const XmiBody *body = self->data_set->members ? NULL : self->data_set->content->body;
    size_t shortest = 0, longest = 0;
    GError *failure = NULL;
    if (!body || !xmi_dcb_is_variable(dcb) || (dcb->recfm & XMI_RECFM_SPANNED) ||
        xmi_plan_keeps_controls(self->data_set))
        return;
    if (!xmi_rules_measure(body, &shortest, &longest, &failure))
        xmi_report_error(self->report, self->name, &failure);
    if (longest <= xmi_dcb_capacity(dcb))
        return;
    dcb->lrecl = (uint32_t)longest + XMI_WORD_SIZE;
    dcb->blksize = MAX(dcb->blksize, dcb->lrecl + XMI_WORD_SIZE);
    xmi_report(self->report, XMI_REMARK_NOTE, self->name, 0,
               "gets LRECL %u, for its longest record", dcb->lrecl);
}

static void fit_records(const Adapting *self)
{
    fit_lrecl(self);
    XmiDcb *dcb = &self->data_set->dcb;
    bool is_mvs = self->plan->target == XMI_TARGET_MVS38;
    uint32_t suited = xmi_dcb_blksize_within(dcb, is_mvs ? XMI_ANY_DISK_BLOCK : XMI_HALF_TRACK);
    if (lacks_blksize(self->data_set) || (is_mvs && self->data_set->members && dcb->blksize == 0))
        dcb->blksize = suited;
    if (!self->is_blksize_stated && dcb->blksize > (is_mvs ? XMI_ANY_DISK_BLOCK : XMI_MAX_BLKSIZE))
        dcb->blksize = MIN(dcb->blksize, suited);
    if (dcb->blksize > xmi_target_max_block(self->plan->target))
        refuse_block(self, self->name,
                     self->is_blksize_stated ? "it is to have blocks" : "its LRECL needs blocks",
                     dcb->blksize, "");
    else if (is_mvs && dcb->blksize > XMI_ANY_DISK_BLOCK)
        xmi_report(self->report, XMI_REMARK_NOTE, self->name, 0,
                   "has BLKSIZE %u, %s; that fits a 3350, but only %d fits every disk",
                   dcb->blksize,
                   self->is_blksize_stated ? "as was asked" : "the least for its LRECL",
                   XMI_ANY_DISK_BLOCK);
}

static void fit_attributes(const Adapting *self)
{
    XmiPlannedDataSet *data_set = self->data_set;
    uint32_t blksize = data_set->dcb.blksize;
    (xmi_dcb_is_undefined(&data_set->dcb) ? fit_undefined : fit_records)(self);
    data_set->is_reblocked |= data_set->dcb.blksize != blksize;
    if (self->plan->target == XMI_TARGET_MVS38 && data_set->is_pdse) {
        data_set->is_pdse = false;
        data_set->is_reblocked = true;
        xmi_report(self->report, XMI_REMARK_NOTE, self->name, 0,
                   "is written as a PDS, because MVS 3.8 has no PDSE");
    }
}

static bool has_short_records(const XmiDataSet *origin)
{
    const GPtrArray *bodies = origin && origin->library ? origin->library->bodies : NULL;
    for (guint i = 0; bodies && i < bodies->len; i++)
        if (!xmi_rules_has_whole_records(bodies->pdata[i]))
            return true;
    return origin && origin->body && !xmi_rules_has_whole_records(origin->body);
}

/* An edited file keeps the records of its untouched lines, and so may keep short ones. A member
 * that is copied keeps its empty records, which break no rule. */
static void pad_records(const Adapting *self)
{
    XmiPlannedDataSet *data_set = self->data_set;
    bool is_fixed = xmi_dcb_is_fixed(&data_set->dcb);
    bool pads_files =
        is_fixed ? has_short_records(data_set->origin) : self->plan->target == XMI_TARGET_MVS38;
    g_autoptr(GHashTable) padded = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < content_count(data_set); i++) {
        XmiContent **content = content_at(data_set, i);
        const XmiBody *body = (*content)->body;
        if (!(body && is_fixed ? !xmi_rules_has_whole_records(body)
                               : pads_files && !(body && data_set->members)))
            continue;
        g_autofree char *name = name_at(self, i);
        if (!g_hash_table_contains(padded, *content))
            g_hash_table_insert(
                padded, *content,
                xmi_padding_add(self->plan, *content, &data_set->dcb, name, self->report));
        *content = g_hash_table_lookup(padded, *content);
    }
}

/* Why what the findings show cannot be repaired, or NULL. */
static char *beyond_repair(const XmiFindings *findings, const char *obstacle)
{
    const char *in_data = xmi_findings_from(findings, XMI_RULE_BLKSIZE);
    return obstacle && in_data
               ? g_strconcat(in_data, "; that cannot be changed, for ", obstacle, NULL)
               : g_strdup(findings->breaches[XMI_RULE_ADDRESSES]);
}

/* Control records are put in order whenever they are written. Padding has a note of its own. */
static void repair_copy(const Adapting *self, const char *obstacle)
{
    g_auto(XmiFindings) findings = {.target = self->plan->target};
    GError *failure = NULL;
    if (!xmi_rules_check_data_set(self->data_set->origin, &findings, &failure))
        xmi_report_error(self->report, self->name, &failure);
    g_autofree char *reason = beyond_repair(&findings, obstacle);
    if (reason) {
        refuse(self, self->name, reason);
        return;
    }
    self->plan->is_amended |= findings.breaches[XMI_RULE_UNIT_ORDER] != NULL;
    self->data_set->is_reblocked = xmi_findings_from(&findings, XMI_RULE_BLKSIZE) != NULL;
    const char *in_library = xmi_findings_from(&findings, XMI_RULE_NO_PDSE);
    const char *breach = in_library ? in_library : findings.breaches[XMI_RULE_UNIT_ORDER];
    if (breach)
        xmi_report(self->report, XMI_REMARK_NOTE, self->name, 0, "is repaired: %s", breach);
}

static void adapt_data_set(const Adapting *self)
{
    XmiPlannedDataSet *data_set = self->data_set;
    const char *obstacle = data_set->origin ? xmi_plan_obstacle(data_set->origin) : NULL;
    data_set->is_pdse |= data_set->origin && xmi_rules_is_pdse(data_set->origin);
    if (!obstacle)
        fit_attributes(self);
    if (xmi_plan_keeps_data(data_set))
        repair_copy(self, obstacle);
    if (obstacle || xmi_plan_keeps_data(data_set))
        return;
    /* Old blocks may be longer than BLKSIZE says. */
    data_set->is_reblocked |= self->plan->target == XMI_TARGET_MVS38;
    pad_records(self);
}

static char *name_of(const XmiPlannedDataSet *data_set)
{
    GBytes *name = data_set->name || !data_set->origin ? data_set->name : data_set->origin->name;
    return name ? xmi_ebcdic_decode(xmi_span_of_bytes(name))
                : g_strdup(data_set->is_message ? "the message" : "the data set");
}

void xmi_pack_adapt(XmiPlan *plan, XmiTarget target, bool is_blksize_stated, XmiReport *report)
{
    g_auto(XmiFindings) findings = {.target = target};
    plan->target = target;
    if (plan->origin)
        xmi_rules_check_file(plan->origin, &findings);
    plan->is_amended |= findings.breaches[XMI_RULE_WHOLE_CARDS] != NULL;
    for (guint i = 0; i < plan->data_sets->len; i++) {
        XmiPlannedDataSet *data_set = plan->data_sets->pdata[i];
        g_autofree char *name = name_of(data_set);
        const char *caution = xmi_rules_caution(target, 1, data_set->is_message);
        adapt_data_set(
            &(Adapting){plan, report, is_blksize_stated && !data_set->is_message, data_set, name});
        if (caution)
            xmi_report(report, XMI_REMARK_NOTE, name, 0, "%s", caution);
    }
    xmi_plan_settle(plan); /* a directory that was to be copied is not yet in order */
}

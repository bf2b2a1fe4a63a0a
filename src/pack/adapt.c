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

/* Blocks of RECFM U cannot be divided, but BLKSIZE can come down to them. */
static void fit_undefined(const Adapting *self)
{
    XmiPlannedDataSet *data_set = self->data_set;
    uint32_t most = xmi_target_max_block(self->plan->target);
    size_t longest_of_all = 0;
    if (self->plan->target != XMI_TARGET_MVS38 && data_set->dcb.blksize <= most)
        return;
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < content_count(data_set); i++) {
        XmiContent *content = *content_at(data_set, i);
        size_t shortest = 0, longest = 0;
        GError *failure = NULL;
        if (!content->body || !g_hash_table_add(seen, content))
            continue;
        g_autofree char *name = name_at(self, i);
        if (!xmi_rules_measure(content->body, &shortest, &longest, &failure))
            xmi_report_error(self->report, name, &failure);
        if (longest > most)
            refuse_block(self, name, "it has a block", longest,
                         data_set->members ? "; reblock the load library on z/OS first, with "
                                             "IEBCOPY's COPYMOD and MAXBLK=18432"
                                           : "");
        longest_of_all = MAX(longest_of_all, longest);
    }
    if (data_set->dcb.blksize > most)
        data_set->dcb.blksize = longest_of_all > USUAL_LOAD_BLOCK ? most : USUAL_LOAD_BLOCK;
}

/* A block size of 0 leaves the choice to the receiver, which MVS 3.8 cannot make for a library. */
static void fit_records(const Adapting *self)
{
    XmiDcb *dcb = &self->data_set->dcb;
    bool is_mvs = self->plan->target == XMI_TARGET_MVS38;
    bool is_open = is_mvs && dcb->blksize == 0 && self->data_set->members;
    if (!self->is_blksize_stated &&
        (is_open || dcb->blksize > (is_mvs ? XMI_ANY_DISK_BLOCK : XMI_MAX_BLKSIZE))) {
        uint32_t least = xmi_dcb_blksize_within(dcb, is_mvs ? XMI_ANY_DISK_BLOCK : XMI_HALF_TRACK);
        dcb->blksize = is_open ? least : MIN(dcb->blksize, least);
    }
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

/* Control records are put in order whenever they are written, and BLKSIZE has been seen to. */
static void repair_copy(const Adapting *self, const XmiFindings *findings)
{
    const char *breach = xmi_findings_from(findings, XMI_RULE_WHOLE_RECORDS);
    self->data_set->is_reblocked |= breach != NULL;
    if (!breach)
        breach = findings->breaches[XMI_RULE_UNIT_ORDER];
    self->plan->is_amended |= breach != NULL;
    if (breach && !findings->breaches[XMI_RULE_NO_EMPTY_RECORD] &&
        !findings->breaches[XMI_RULE_WHOLE_RECORDS])
        xmi_report(self->report, XMI_REMARK_NOTE, self->name, 0, "is repaired: %s", breach);
}

static void adapt_data_set(const Adapting *self)
{
    XmiPlannedDataSet *data_set = self->data_set;
    const char *obstacle = data_set->origin ? xmi_plan_obstacle(data_set->origin) : NULL;
    g_auto(XmiFindings) findings = {.target = self->plan->target};
    GError *failure = NULL;
    data_set->is_pdse |= data_set->origin && xmi_rules_is_pdse(data_set->origin);
    if (!obstacle)
        fit_attributes(self);
    if (xmi_plan_keeps_data(data_set)) {
        if (!xmi_rules_check_data_set(data_set->origin, &findings, &failure))
            xmi_report_error(self->report, self->name, &failure);
        if (obstacle && xmi_findings_from(&findings, XMI_RULE_BLKSIZE)) {
            g_autofree char *reason = g_strconcat(xmi_findings_from(&findings, XMI_RULE_BLKSIZE),
                                                  ", and ", obstacle, NULL);
            refuse(self, self->name, reason);
            return;
        }
        repair_copy(self, &findings);
    }
    if (!obstacle && !xmi_plan_keeps_data(data_set))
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
    xmi_plan_settle(plan);
}

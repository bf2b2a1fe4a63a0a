#include "format/receiver/rules.h"

#include "format/ebcdic.h"
#include "format/netdata/control_records.h"
#include "format/netdata/segments.h"
#include "format/receiver/unload_rules.h"

void xmi_rules_check_file(const XmiArchive *archive, XmiFindings *findings)
{
    if (archive->transmissions->len > 0 && archive->source->size % XMI_CARD_SIZE != 0)
        xmi_findings_add(findings, XMI_RULE_WHOLE_CARDS,
                         "it is not padded to whole records of %d bytes", XMI_CARD_SIZE);
}

static void check_descriptors(const XmiDataSet *data_set, XmiFindings *findings)
{
    for (guint i = 0; i < data_set->headers->len; i++) {
        const XmiHeader *control = data_set->headers->pdata[i];
        if (xmi_control_type(control) != XMI_INMR02_DESCRIPTOR)
            continue;
        if (xmi_control_ends_with_number(xmi_span_of_bytes(control->raw)))
            xmi_findings_add(findings, XMI_RULE_UNIT_ORDER,
                             "an INMR02 ends with a number, which no real sender's does, and on "
                             "which NJE38's RECEIVE abends");
    }
}

bool xmi_rules_is_pdse(const XmiDataSet *data_set)
{
    return data_set->layout.is_pdse ||
           (data_set->library && data_set->is_transmitted &&
            (xmi_control_number(data_set->headers->pdata[0], XMI_INMTYPE) & XMI_INMTYPE_LIBRARY));
}

static void check_attributes(const XmiDataSet *data_set, XmiFindings *findings)
{
    XmiTarget target = findings->target;
    if (data_set->layout.dcb.blksize > xmi_target_max_block(target))
        xmi_findings_add(findings, XMI_RULE_BLKSIZE, "BLKSIZE %u is over the %u bytes of %s",
                         data_set->layout.dcb.blksize, xmi_target_max_block(target),
                         xmi_target_block_limit(target));
    if (target == XMI_TARGET_MVS38 && xmi_rules_is_pdse(data_set))
        xmi_findings_add(findings, XMI_RULE_NO_PDSE, "it is a PDSE, which is not known there");
}

bool xmi_rules_has_whole_records(const XmiBody *body)
{
    const XmiDcb *dcb = &body->layout->dcb;
    return !xmi_dcb_is_fixed(dcb) || body->bytes == body->records * dcb->lrecl;
}

bool xmi_rules_measure(const XmiBody *body, size_t *shortest, size_t *longest, GError **error)
{
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    XmiStep step;
    for (XmiRun run; (step = xmi_reader_next(reader, &run, error)) == XMI_STEP_ITEM;) {
        *shortest = MIN(*shortest, run.length);
        *longest = MAX(*longest, run.length);
    }
    return step == XMI_STEP_END;
}

/* In a library an empty record lies inside a block, where RECV370 does not meet it. */
static bool check_sequential(const XmiBody *body, XmiFindings *findings, GError **error)
{
    size_t shortest = SIZE_MAX, longest = 0;
    if (!xmi_rules_has_whole_records(body))
        xmi_findings_add(findings, XMI_RULE_WHOLE_RECORDS, "a record is shorter than LRECL %u",
                         body->layout->dcb.lrecl);
    if (findings->target != XMI_TARGET_MVS38 || xmi_dcb_is_fixed(&body->layout->dcb))
        return true;
    if (!xmi_rules_measure(body, &shortest, &longest, error))
        return false;
    if (xmi_dcb_is_undefined(&body->layout->dcb))
        xmi_findings_check_block(findings, longest);
    if (shortest == 0)
        xmi_findings_add(findings, XMI_RULE_NO_EMPTY_RECORD,
                         "it has an empty record, on which RECV370 abends");
    return true;
}

static void check_directory(const XmiDataSet *data_set, XmiFindings *findings)
{
    const GArray *members = data_set->library->members;
    for (guint i = 0; i < members->len; i++) {
        const XmiMember *member = &g_array_index(members, XmiMember, i);
        bool is_misplaced = i > 0 && memcmp(member[-1].name, member->name, sizeof member->name) > 0;
        bool is_short = member->body && !xmi_rules_has_whole_records(member->body);
        g_autofree char *name =
            is_misplaced || is_short ? xmi_ebcdic_decode(xmi_member_name(member)) : NULL;
        if (is_misplaced)
            xmi_findings_add(findings, XMI_RULE_DIRECTORY_ORDER,
                             "the directory is out of EBCDIC order at member %s", name);
        if (is_short)
            xmi_findings_add(findings, XMI_RULE_WHOLE_RECORDS,
                             "member %s has a record that is shorter than LRECL %u", name,
                             data_set->layout.dcb.lrecl);
    }
}

bool xmi_rules_check_data_set(const XmiDataSet *data_set, XmiFindings *findings, GError **error)
{
    if (data_set->is_transmitted)
        check_descriptors(data_set, findings);
    check_attributes(data_set, findings);
    if (!data_set->library)
        return !data_set->body || data_set->opaque_because ||
               check_sequential(data_set->body, findings, error);
    check_directory(data_set, findings);
    return !data_set->is_transmitted || xmi_unload_rules_check(data_set, findings, error);
}

static void add_lines(GPtrArray *lines, const XmiDataSet *data_set, const XmiFindings *findings)
{
    for (size_t rule = 0; rule < XMI_RULE_COUNT; rule++) {
        if (!findings->breaches[rule])
            continue;
        g_autofree char *subject = data_set ? xmi_data_set_describe(data_set) : NULL;
        g_ptr_array_add(
            lines, g_strdup_printf("%s would fail on %s: %s", subject ? subject : "the file",
                                   xmi_target_title(findings->target), findings->breaches[rule]));
    }
}

GPtrArray *xmi_rules_breaches(const XmiArchive *archive, XmiTarget target, GError **error)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_auto(XmiFindings) findings = {.target = target};
    xmi_rules_check_file(archive, &findings);
    add_lines(lines, NULL, &findings);
    for (guint i = 0; i < archive->data_sets->len; i++) {
        xmi_findings_clear(&findings);
        if (!xmi_rules_check_data_set(archive->data_sets->pdata[i], &findings, error))
            return NULL;
        add_lines(lines, archive->data_sets->pdata[i], &findings);
    }
    return g_steal_pointer(&lines);
}

const char *xmi_rules_caution(XmiTarget target, size_t data_set_count, bool has_message)
{
    if (data_set_count > 1)
        return "RECEIVE takes only one data set from a transmission";
    if (target == XMI_TARGET_MVS38 && has_message)
        return "NJE38's RECEIVE does not take a transmission that has a message";
    return NULL;
}

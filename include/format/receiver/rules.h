/* What RECEIVE and IEBCOPY need of an archive beyond its being readable. --check, the repair of
 * what --commit copies, and the verification of what was written all ask here.
 * The archive must be without damage. These fail only if it cannot be read. */
#pragma once

#include "format/archive.h"
#include "format/receiver/findings.h"

/* Each adds to `findings`, for the target that is set there. */
void xmi_rules_check_file(const XmiArchive *archive, XmiFindings *findings);
bool xmi_rules_check_data_set(const XmiDataSet *data_set, XmiFindings *findings, GError **error);

/* Both, for all data sets: a line for each rule that the file or a data set breaks. */
GPtrArray *xmi_rules_breaches(const XmiArchive *archive, XmiTarget target, GError **error);

/* What breaks no rule, but some of the target's receivers do not take; or NULL. */
const char *xmi_rules_caution(XmiTarget target, size_t data_set_count, bool has_message);

/* Whether it was unloaded from a PDSE, or RECEIVE is told to make one. */
bool xmi_rules_is_pdse(const XmiDataSet *data_set);

/* Whether fixed records are all of their full length. */
bool xmi_rules_has_whole_records(const XmiBody *body);

/* The lengths of the shortest and the longest record, each merged into what is there. */
bool xmi_rules_measure(const XmiBody *body, size_t *shortest, size_t *longest, GError **error);

/* A file that becomes records when its turn comes to be written. */
#pragma once

#include "format/pds/ispf_stats.h"
#include "format/plan.h"
#include "pack/report.h"

typedef struct XmiPlannedFile XmiPlannedFile;
struct XmiPlannedFile {
    XmiContent content;
    XmiReport *report;
    const char *path;
    XmiSource *(*open)(XmiPlannedFile *planned, GError **error);
    XmiImport import; /* set its form, dcb, encoding and original; the view may be XMI_VIEW_AUTO */

    uint64_t extracted_records; /* how many it had when it was extracted, or 0 */
    uint8_t *user_data;         /* statistics that wait for the count of lines, or NULL */
    uint8_t user_size;
    bool is_new_member;
};

/* `size` is that of a structure that starts with an XmiPlannedFile. */
void *xmi_planned_file_add(XmiPlan *plan, size_t size, XmiReport *report, const char *path);

/* Gives the entry these statistics. */
void xmi_planned_file_set_stats(XmiPlan *plan, XmiMember *entry, const XmiIspfStats *stats);

/* Has the entry's line counts filled in once they are known. */
void xmi_planned_file_count_into(XmiPlannedFile *planned, const XmiMember *entry,
                                 bool is_new_member);

/* Whether it has more lines than short statistics can count. */
bool xmi_planned_file_is_long(XmiPlannedFile *planned);

/* The `open` of a file whose problem has been reported already. */
XmiSource *xmi_planned_file_open_nothing(XmiPlannedFile *planned, GError **error);

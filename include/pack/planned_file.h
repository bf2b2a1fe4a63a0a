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
    /* Makes the records; NULL settles the view and imports the file. */
    bool (*convert)(XmiPlannedFile *planned, XmiSource *file, GError **error);
    bool is_read_once; /* so its lines cannot be counted beforehand */
    XmiImport import;  /* set its form, dcb, encoding and original; the view may be XMI_VIEW_AUTO */

    uint8_t *user_data; /* statistics that wait for the count of lines, or NULL */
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

/* For the `open` of a file that is an archive: writes and verifies its plan, which works once. */
XmiSource *xmi_planned_file_open_plan(const XmiPlannedFile *planned, XmiPlan *plan, GError **error);

/* The `open` of a file whose problem has been reported already. */
XmiSource *xmi_planned_file_open_nothing(XmiPlannedFile *planned, GError **error);

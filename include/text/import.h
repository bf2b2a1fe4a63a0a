/* A file's bytes back into records: the reverse of each view. */
#pragma once

#include "text/baseline.h"
#include "text/line_reader.h"

typedef enum {
    XMI_REMARK_NOTE,   /* the user should know */
    XMI_REMARK_PROBLEM /* the records are not what the file says */
} XmiRemark;

typedef struct XmiImport XmiImport;
struct XmiImport {
    XmiForm form; /* not XMI_VIEW_AUTO */
    XmiDcb dcb;
    const char *encoding; /* as in text/line_reader.h */
    const char *name;     /* the file's, which may tell its language; or NULL */

    /* What is known of the file's past. Each may be left out. */
    const XmiBody *original;     /* what it was made from */
    const XmiBaseline *baseline; /* in place of that */
    const char *not_signs;       /* what xmi_baseline_not_signs() said of that */
    bool is_unedited;            /* it is as it was shown; then only a baseline's numbers count */

    XmiRunSink *sink; /* or NULL */
    /* May be NULL. `line` counts from 1, and is 0 for the whole file. */
    void (*remark)(const XmiImport *import, XmiRemark kind, uint64_t line, const char *what);
    void *context;

    uint64_t records, changed_records; /* results */
};

/* Settles the view by the file's first bytes. What is not known to be binary is text unless it is
 * evidently not. What was binary becomes text if the user has put text in the place of something
 * else; ASCII text in a member is binary to the mainframe, and stays so. */
bool xmi_import_choose_view(XmiImport *import, XmiSource *file, GError **error);

/* Fails only if something cannot be read. It goes on after a problem, so that all are reported. */
bool xmi_import(XmiImport *import, XmiSource *file, GError **error);

/* For the parts of the import. */
XmiLineReader *xmi_import_open_lines(const XmiImport *import, XmiSource *file, GError **error);
/* The next of the reader's lines, without its end or the blanks that a fixed record would hide. */
XmiSpan xmi_import_take_line(const XmiImport *import, XmiCursor *lines);
bool xmi_import_text(XmiImport *import, XmiSource *file, GError **error);
void xmi_import_put(XmiImport *import, XmiRun run);
void xmi_import_remark(const XmiImport *import, XmiRemark kind, uint64_t line, const char *format,
                       ...) G_GNUC_PRINTF(4, 5);

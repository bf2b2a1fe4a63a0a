/* Pairs the lines of an edited text with the records that it was made from, in one pass and in
 * bounded memory. A line that is still there can then keep its record, byte for byte. */
#pragma once

#include "text/view.h"

typedef struct {
    XmiSpan text;
    bool is_kept;     /* it is the line of `original` */
    XmiSpan original; /* if not kept, the record that it takes the place of; or no data */
    /* For a line that takes no record's place: the next record that is kept, or no data, and how
     * many new lines, this one included, come before that. */
    XmiSpan following;
    size_t inserted;
} XmiDiffLine;

typedef void (*XmiDiffLineFunc)(const XmiDiffLine *line, void *context);

typedef struct XmiDiff XmiDiff;

XmiDiff *xmi_diff_new(const XmiBody *original, const XmiForm *form, XmiDiffLineFunc take,
                      void *context);
/* Lines come out in order, but some time after they went in. */
bool xmi_diff_add(XmiDiff *diff, XmiSpan text, GError **error);
bool xmi_diff_finish(XmiDiff *diff, GError **error);
void xmi_diff_free(XmiDiff *diff);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiDiff, xmi_diff_free)

/* What must be known of a text to tell later which of its lines were edited.
 * Manifests store digests and the word for the not signs, so neither can ever change. */
#pragma once

#include "text/not_sign.h"
#include "text/view.h"

typedef struct {
    GArray *digests; /* a uint64_t for each line */
    uint64_t mask;   /* the bits of a digest that count, where it was stored in short */
    GArray *numbers; /* a uint32_t for each line, or none if it has no sequence numbers */
    XmiNotSigns *not_signs;
} XmiBaseline;

/* An empty one, with whole digests. */
XmiBaseline *xmi_baseline_new(void);
/* `text` is a line as it is shown, without its end. */
void xmi_baseline_add_line(XmiBaseline *baseline, XmiSpan text);
XmiBaseline *xmi_baseline_of(const XmiBody *body, const XmiForm *form, GError **error);
void xmi_baseline_free(XmiBaseline *baseline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiBaseline, xmi_baseline_free)

/* xmi_diff() of the two. `edited` must have been given the mask of `old`. */
uint32_t *xmi_baseline_diff(const XmiBaseline *old, const XmiBaseline *edited);

/* xmi_not_signs_format() of the body's text; empty in a page whose ¬ is the not operator. */
char *xmi_baseline_not_signs(const XmiBody *body, const XmiForm *form, GError **error);

/* The ways in which a body can be shown as a file. */
#pragma once

#include "text/codepage.h"

typedef enum {
    XMI_VIEW_AUTO,
    XMI_VIEW_TEXT,
    XMI_VIEW_BINARY,
    XMI_VIEW_RDW,
    XMI_VIEW_COUNT
} XmiView;

enum {
    XMI_SEQUENCE_SIZE = 8
};

/* All that it takes to turn records into a file's bytes, and those back into records. */
typedef struct {
    XmiView view;
    const XmiCodepage *page;
    bool is_numbered; /* the text lacks the records' sequence numbers */
    bool is_stated;   /* the user has named the view, so the content cannot overrule it */
} XmiForm;

/* Whether both turn records into the same bytes, whoever chose them. */
bool xmi_form_is_like(const XmiForm *one, const XmiForm *other);

const char *xmi_view_name(XmiView view);
bool xmi_view_parse(const char *name, XmiView *view);

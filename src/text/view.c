#include "text/view.h"

static const char *const names[XMI_VIEW_COUNT] = {"auto", "text", "binary", "rdw"};

bool xmi_form_is_like(const XmiForm *one, const XmiForm *other)
{
    return one->view == other->view && one->page == other->page &&
           one->is_numbered == other->is_numbered;
}

const char *xmi_view_name(XmiView view)
{
    return names[view];
}

bool xmi_view_parse(const char *name, XmiView *view)
{
    for (XmiView each = 0; each < XMI_VIEW_COUNT; each++) {
        if (g_ascii_strcasecmp(name, names[each]) == 0) {
            *view = each;
            return true;
        }
    }
    return false;
}

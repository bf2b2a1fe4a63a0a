#include "pack/brackets.h"

#include "io/window.h"
#include "tree/content.h"

/* How many of the two kinds it has. */
static int count_brackets(XmiSource *text)
{
    g_auto(XmiWindow) window = xmi_window(text, XMI_NO_HINT);
    bool has_left = false, has_right = false;
    XmiSpan bytes;
    for (uint64_t at = 0; at < text->size && xmi_window_get(&window, at, 1, &bytes, NULL);
         at += bytes.size) {
        has_left = has_left || memchr(bytes.data, '[', bytes.size);
        has_right = has_right || memchr(bytes.data, ']', bytes.size);
    }
    return has_left + has_right;
}

/* NULL unless it is a member that is shown as text. */
static const XmiCodepage *page_of(XmiTree *tree, const XmiNode *node)
{
    XmiForm form;
    return node->role == XMI_ROLE_MEMBER && xmi_content_form(tree, node, &form, NULL) &&
                   form.view == XMI_VIEW_TEXT
               ? form.page
               : NULL;
}

bool xmi_brackets_are_037(XmiTree *tree, const GPtrArray *nodes)
{
    bool has_037 = false;
    for (guint i = 0; !tree->options.text.page && !has_037 && i < nodes->len; i++)
        has_037 = page_of(tree, nodes->pdata[i]) == xmi_codepage_037();
    for (guint i = 0; has_037 && i < nodes->len; i++) {
        g_autoptr(XmiSource) text = page_of(tree, nodes->pdata[i]) == xmi_codepage_1047()
                                        ? xmi_content_source(tree, nodes->pdata[i], NULL)
                                        : NULL;
        if (text && count_brackets(text) == 2)
            return false;
    }
    return has_037;
}

const XmiCodepage *xmi_brackets_choose_page(XmiSource *text)
{
    return count_brackets(text) == 2 ? xmi_codepage_037() : xmi_codepage_1047();
}

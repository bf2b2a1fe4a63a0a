#include "tree/xattr_values.h"

bool xmi_attributes_refuse(const char *name, const char *value, GError **error)
{
    return xmi_fail(error, XMI_ERROR_INVALID, "attribute user.%s cannot be '%s'", name, value);
}

bool xmi_attributes_is_dcb(const char *name)
{
    return g_strv_contains((const char *[]){"xmi.recfm", "xmi.lrecl", "xmi.blksize", NULL}, name);
}

bool xmi_attributes_set_dcb(XmiDcb *dcb, const char *name, const char *value, GError **error)
{
    bool is_recfm = g_str_equal(name, "xmi.recfm");
    guint64 number = 0;
    if (is_recfm ? !xmi_recfm_parse(value, &dcb->recfm)
                 : !g_ascii_string_to_unsigned(value, 10, 0, UINT32_MAX, &number, NULL))
        return xmi_attributes_refuse(name, value, error);
    if (!is_recfm)
        *(g_str_equal(name, "xmi.lrecl") ? &dcb->lrecl : &dcb->blksize) = (uint32_t)number;
    return true;
}

bool xmi_attributes_is_form(const char *name)
{
    return g_strv_contains((const char *[]){"xmi.view", "xmi.codepage", "xmi.unnum", NULL}, name);
}

bool xmi_attributes_set_form(XmiForm *form, const char *name, const char *value, GError **error)
{
    if (g_str_equal(name, "xmi.codepage")) {
        const XmiCodepage *page = g_str_equal(value, XMI_CODEPAGE_LATIN1_NAME)
                                      ? xmi_codepage_latin1()
                                      : xmi_codepage_find(value, error);
        form->page = page ? page : form->page;
        return page != NULL;
    }
    bool is_yes = g_ascii_strcasecmp(value, "yes") == 0;
    if (g_str_equal(name, "xmi.view") ? !xmi_view_parse(value, &form->view)
                                      : !is_yes && g_ascii_strcasecmp(value, "no") != 0)
        return xmi_attributes_refuse(name, value, error);
    if (g_str_equal(name, "xmi.unnum"))
        form->is_numbered = is_yes;
    else
        form->is_stated = true;
    return true;
}

#include "pack/xattrs.h"

#include <sys/xattr.h>

#include "tree/ispf_attributes.h"
#include "tree/names.h"
#include "tree/xattrs.h"

enum {
    MAX_VALUE = 256 /* more than any that is used here */
};

GHashTable *xmi_extracted_read(const char *path)
{
    ssize_t size = listxattr(path, NULL, 0);
    g_autofree char *names = size > 0 ? g_malloc((size_t)size) : NULL;
    if (!names || (size = listxattr(path, names, (size_t)size)) <= 0)
        return NULL;
    GHashTable *attributes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (const char *name = names; name < names + size; name += strlen(name) + 1) {
        char value[MAX_VALUE];
        ssize_t length = g_str_has_prefix(name, XMI_ATTRIBUTE_NAMESPACE)
                             ? getxattr(path, name, value, sizeof value)
                             : -1;
        if (length >= 0)
            g_hash_table_insert(attributes, g_strdup(name + strlen(XMI_ATTRIBUTE_NAMESPACE)),
                                g_strndup(value, (size_t)length));
    }
    return attributes;
}

const char *xmi_extracted_get(GHashTable *attributes, const char *name)
{
    return attributes ? g_hash_table_lookup(attributes, name) : NULL;
}

bool xmi_extracted_dcb(GHashTable *attributes, XmiDcb *dcb, GError **error)
{
    static const char *const names[] = {"xmi.recfm", "xmi.lrecl", "xmi.blksize"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        const char *value = xmi_extracted_get(attributes, names[i]);
        if (value && !xmi_attributes_set_dcb(dcb, names[i], value, error))
            return false;
    }
    /* That of a CMS file leaves the RDW out, and so did TSO's until xmi.sent_lrecl came with it. */
    if (g_strcmp0(xmi_extracted_get(attributes, "xmi.utility"), "INMCOPY") == 0 &&
        !xmi_extracted_get(attributes, "xmi.sent_lrecl"))
        dcb->lrecl = xmi_dcb_lrecl_with_rdw(dcb);
    return true;
}

bool xmi_extracted_form(GHashTable *attributes, XmiForm *form, GError **error)
{
    static const char *const names[] = {"xmi.view", "xmi.codepage", "xmi.unnum"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        const char *value = xmi_extracted_get(attributes, names[i]);
        if (value && !xmi_attributes_set_form(form, names[i], value, error))
            return false;
    }
    if (form->page == xmi_codepage_latin1())
        form->page = xmi_codepage_1047();
    return true;
}

bool xmi_extracted_stats(GHashTable *attributes, const XmiCodepage *page, XmiIspfStats *stats,
                         bool *has_any, GError **error)
{
    for (size_t i = 0; attributes && xmi_stats_field(i); i++) {
        const char *value = xmi_extracted_get(attributes, xmi_stats_field(i));
        if (value && !xmi_stats_set(stats, page, xmi_stats_field(i), value, error))
            return false;
        *has_any |= value != NULL;
    }
    return true;
}

/* Returns the count of bytes, or 0 if the attribute is not so many halfwords in hex. */
static size_t take_hex(GHashTable *attributes, const char *name, uint8_t *bytes, size_t most)
{
    const char *hex = xmi_extracted_get(attributes, name);
    size_t digits = hex ? strlen(hex) : 0;
    if (digits == 0 || digits % 4 != 0 || digits / 2 > most ||
        strspn(hex, "0123456789ABCDEFabcdef") != digits)
        return 0;
    for (size_t i = 0; i < digits / 2; i++)
        bytes[i] =
            (uint8_t)(g_ascii_xdigit_value(hex[2 * i]) << 4 | g_ascii_xdigit_value(hex[2 * i + 1]));
    return digits / 2;
}

size_t xmi_extracted_user_data(GHashTable *attributes, uint8_t user_data[XMI_MAX_USER_DATA])
{
    return take_hex(attributes, "xmi.userdata", user_data, XMI_MAX_USER_DATA);
}

bool xmi_extracted_name(GHashTable *attributes, const char *file_name, const XmiCodepage *page,
                        XmiMember *member)
{
    XmiForm form = {.page = page};
    if (take_hex(attributes, "xmi.ebcdic_name", member->name, sizeof member->name) !=
        sizeof member->name)
        return false;
    xmi_extracted_form(attributes, &form, NULL);
    g_autofree char *name = xmi_name_decode(form.page, xmi_member_name(member));
    /* What may follow is the number of a repeat, or a suffix. */
    return g_str_has_prefix(file_name, name) && strchr("~.", file_name[strlen(name)]);
}

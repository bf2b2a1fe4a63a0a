#include "pack/xattrs.h"

#include <sys/xattr.h>

#include "pack/brackets.h"
#include "pack/manifest/fields.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"
#include "tree/xattrs.h"

#define BRACKETS "xmi.brackets"

enum {
    MAX_VALUE = 256, /* more than any that is used here */
    ZONE_STEP = 15 * 60,
    WIDEST_ZONE_GAP = 26 * 60 * 60
};

/* A disk that has no attributes has been remarked on already. */
void xmi_extracted_note_brackets(XmiTree *tree, const GPtrArray *nodes, int folder)
{
    if (xmi_brackets_are_037(tree, nodes))
        fsetxattr(folder, XMI_ATTRIBUTE_NAMESPACE BRACKETS, "037", strlen("037"), 0);
}

char *xmi_extracted_get(const char *path, const char *name)
{
    g_autofree char *whole = g_strconcat(XMI_ATTRIBUTE_NAMESPACE, name, NULL);
    char value[MAX_VALUE];
    ssize_t length = getxattr(path, whole, value, sizeof value);
    return length >= 0 ? g_strndup(value, (size_t)length) : NULL;
}

static GHashTable *read_all(const char *path)
{
    ssize_t size = listxattr(path, NULL, 0);
    g_autofree char *names = size > 0 ? g_malloc((size_t)size) : NULL;
    if (!names || (size = listxattr(path, names, (size_t)size)) <= 0)
        return NULL;
    GHashTable *attributes = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (const char *name = names; name < names + size; name += strlen(name) + 1) {
        size_t prefix = strlen(XMI_ATTRIBUTE_NAMESPACE);
        char *value = g_str_has_prefix(name, XMI_ATTRIBUTE_NAMESPACE)
                          ? xmi_extracted_get(path, name + prefix)
                          : NULL;
        if (value)
            g_hash_table_insert(attributes, g_strdup(name + prefix), value);
    }
    return attributes;
}

static bool take_checked(XmiManifestLine *line, GHashTable *attributes, GError **error)
{
    XMI_FOREACH (name, value, attributes) {
        if ((xmi_attributes_is_dcb(name) &&
             !xmi_attributes_set_dcb(&line->dcb, name, value, error)) ||
            (xmi_attributes_is_form(name) &&
             !xmi_attributes_set_form(&line->form, name, value, error)))
            return false;
    }
    /* That of a CMS file leaves the RDW out, and so did TSO's until xmi.sent_lrecl came with it. */
    if (g_strcmp0(g_hash_table_lookup(attributes, "xmi.utility"), "INMCOPY") == 0 &&
        !g_hash_table_contains(attributes, "xmi.sent_lrecl"))
        line->dcb.lrecl = xmi_dcb_lrecl_with_rdw(&line->dcb);
    if (line->form.page == xmi_codepage_latin1())
        line->form.page = xmi_codepage_1047();
    for (size_t i = 0; xmi_stats_field(i); i++) {
        const char *value = g_hash_table_lookup(attributes, xmi_stats_field(i));
        if (value && !xmi_stats_set(&(XmiIspfStats){0},
                                    line->form.page ? line->form.page : xmi_codepage_1047(),
                                    xmi_stats_field(i), value, error))
            return false;
        if (value)
            xmi_manifest_line_set_stat(line, xmi_stats_field(i), value);
    }
    return true;
}

/* NULL unless it is whole halfwords, from `least` to `most` bytes. */
static GBytes *take_hex(GHashTable *attributes, const char *name, size_t least, size_t most)
{
    const char *hex = g_hash_table_lookup(attributes, name);
    size_t digits = hex ? strlen(hex) : 0;
    return digits % 4 == 0 && digits / 2 >= least && digits / 2 <= most
               ? xmi_manifest_parse_hex(hex)
               : NULL;
}

/* A name that the file's does not give counts only until the file is renamed. */
static GBytes *take_name(GHashTable *attributes, const char *file, const XmiCodepage *page)
{
    XmiMember member;
    g_autoptr(GBytes) name =
        take_hex(attributes, "xmi.ebcdic_name", sizeof member.name, sizeof member.name);
    if (!name)
        return NULL;
    xmi_span_copy(xmi_span_of_bytes(name), member.name);
    g_autofree char *shown = xmi_name_decode(page, xmi_member_name(&member));
    /* What may follow is the number of a repeat, or a suffix. */
    return g_str_has_prefix(file, shown) && strchr("~.", file[strlen(shown)])
               ? g_steal_pointer(&name)
               : NULL;
}

/* The file may have been extracted in another time zone. */
static bool was_edited(const XmiManifestLine *line, const struct stat *status)
{
    const char *modified = xmi_manifest_line_stat(line, "ispf.modified");
    XmiIspfStats stats = {0};
    if (!modified || !xmi_stats_set(&stats, xmi_codepage_1047(), "ispf.modified", modified, NULL))
        return false;
    int64_t gap = status->st_mtime - xmi_civil_to_unix(stats.modified);
    return gap % ZONE_STEP != 0 || ABS(gap) > WIDEST_ZONE_GAP;
}

XmiExtracted xmi_extracted_read(const char *path, const struct stat *status, XmiReport *report)
{
    g_autoptr(GHashTable) attributes = read_all(path);
    if (!attributes || g_hash_table_size(attributes) == 0)
        return (XmiExtracted){0};
    g_autofree char *file = g_path_get_basename(path);
    XmiManifestLine *line = xmi_manifest_line_new(file);
    GError *failure = NULL;
    if (!take_checked(line, attributes, &failure))
        xmi_report_error(report, path, &failure);
    const XmiCodepage *page = line->form.page ? line->form.page : xmi_codepage_1047();
    const char *dsname = g_hash_table_lookup(attributes, "xmi.dsname");
    const char *records = g_hash_table_lookup(attributes, "xmi.records");
    line->is_new = !g_hash_table_contains(attributes, "xmi.ttr");
    line->dsname = dsname && line->is_new ? xmi_name_encode_data_set(page, dsname, NULL) : NULL;
    line->is_pdse = g_strcmp0(g_hash_table_lookup(attributes, "xmi.dsntype"), "LIBRARY") == 0 ||
                    g_strcmp0(g_hash_table_lookup(attributes, "xmi.type"), "data library") == 0;
    line->has_037_brackets = g_strcmp0(g_hash_table_lookup(attributes, BRACKETS), "037") == 0;
    line->name = take_name(attributes, file, page);
    line->user_data = take_hex(attributes, "xmi.userdata", 1, XMI_MAX_USER_DATA);
    line->not_signs = g_strdup(g_hash_table_lookup(attributes, "xmi.not_signs"));
    bool is_edited = was_edited(line, status);
    /* The times of an archive are whole seconds. */
    return (XmiExtracted){line, records ? g_ascii_strtoull(records, NULL, 10) : 0, is_edited,
                          records && !is_edited && status->st_mtim.tv_nsec == 0};
}

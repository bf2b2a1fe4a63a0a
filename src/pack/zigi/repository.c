#include "pack/zigi/repository.h"

#include <fcntl.h>

#include "io/fd.h"
#include "pack/gitattributes.h"
#include "pack/settings_file.h"
#include "text/line_reader.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"

#define FOLDER ".zigi"
#define FORMATS "dsn"
#define DEFAULT "*"

/* The words of a line of statistics. Counts that need more than a halfword follow. */
enum {
    MEMBER,
    CREATED,
    CHANGED,
    VERSION,
    LEVEL,
    CLOCK,
    LINES,
    USER = LINES + 3,
    LONG_LINES,
    WORD_COUNT = LONG_LINES + 3
};

enum {
    FIRST_YEAR_OF_1900S = 70
};

typedef struct {
    const char *root;
    XmiReport *report;
    XmiGitattributes *attributes;
    GHashTable *formats; /* XmiDcb, by name in capitals */
    bool is_imitation;   /* it has P0 with a zero */
} Repository;

static bool take_size(const char *word, uint32_t *size)
{
    guint64 number = 0;
    bool is_size = word && g_ascii_string_to_unsigned(word, 10, 0, UINT16_MAX, &number, NULL);
    *size = (uint32_t)number;
    return is_size;
}

/* Whether it is a library is plain from the disk. */
static bool take_format(char **words, void *context, GError **error)
{
    Repository *self = context;
    XmiDcb dcb = {0};
    if (words[0][0] == '#')
        return true;
    if (g_strv_length(words) < 4 || !xmi_recfm_parse(words[2], &dcb.recfm) ||
        !take_size(words[3], &dcb.lrecl) || (words[4] && !take_size(words[4], &dcb.blksize)))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "the line must be NAME, PO or PS, RECFM, LRECL and BLKSIZE");
    XmiDcb *copy = g_new(XmiDcb, 1);
    *copy = dcb;
    g_hash_table_insert(self->formats, g_ascii_strup(words[0], -1), copy);
    self->is_imitation |= g_str_equal(words[1], "P0");
    return true;
}

static char *date_of(const char *word)
{
    bool is_short = strcspn(word, "/") == 2;
    const char *century = g_ascii_strtoull(word, NULL, 10) < FIRST_YEAR_OF_1900S ? "20" : "19";
    return g_strdelimit(g_strconcat(is_short ? century : "", word, NULL), "/", '-');
}

/* A member without statistics has only its name; a load module also the day and time of its link.
 */
static bool take_statistics(char **words, void *context, GError **error)
{
    guint count = g_strv_length(words);
    XmiManifestLine *line = xmi_manifest_line_new(NULL);
    g_hash_table_insert(context, g_ascii_strup(words[MEMBER], -1), line);
    if (count <= VERSION)
        return true;
    if (count < USER)
        return xmi_fail(error, XMI_ERROR_INVALID, "the statistics of %s are cut short",
                        words[MEMBER]);
    g_autofree char *version = g_strconcat(words[VERSION], ".", words[LEVEL], NULL);
    g_autofree char *created = date_of(words[CREATED]);
    g_autofree char *day = date_of(words[CHANGED]);
    g_autofree char *changed =
        g_strconcat(day, "T", words[CLOCK],
                    strchr(words[CLOCK], ':') == strrchr(words[CLOCK], ':') ? ":00" : "", NULL);
    char **counts = words + (count == WORD_COUNT ? LONG_LINES : LINES);
    const char *values[] = {version,
                            created,
                            changed,
                            counts[0],
                            counts[1],
                            counts[2],
                            count > USER ? words[USER] : ""};
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
        if (!xmi_stats_set(&(XmiIspfStats){0}, xmi_codepage_1047(), xmi_stats_field(i), values[i],
                           NULL))
            return xmi_fail(error, XMI_ERROR_INVALID, "%s of %s cannot be '%s'",
                            xmi_stats_field(i) + strlen(XMI_STATS_PREFIX), words[MEMBER],
                            values[i]);
        xmi_manifest_line_set_stat(line, xmi_stats_field(i), values[i]);
    }
    return true;
}

static const XmiCodepage *page_of(const Repository *self, const char *path)
{
    const char *name = xmi_gitattributes_get(self->attributes, path, "zos-working-tree-encoding");
    GError *failure = NULL;
    const XmiCodepage *page =
        name && g_ascii_strcasecmp(name, "binary") != 0 ? xmi_codepage_find(name, &failure) : NULL;
    if (failure) {
        g_autofree char *whole = g_build_filename(self->root, path, NULL);
        xmi_report_error(self->report, whole, &failure);
    }
    return page;
}

/* To zigi, all that is not marked is text. A converter that only imitates it marks nothing, and
 * has not used the code page that it names, so there the content decides. */
static void note_form(const Repository *self, XmiManifestLine *line, const char *path)
{
    const char *encoding = xmi_gitattributes_get(self->attributes, path, "git-encoding");
    line->is_foreign = true;
    if (xmi_gitattributes_get(self->attributes, path, "binary") ||
        (encoding && g_ascii_strcasecmp(encoding, "binary") == 0)) {
        line->form = (XmiForm){.view = XMI_VIEW_BINARY, .is_stated = true};
        return;
    }
    line->form = (XmiForm){.view = self->is_imitation ? XMI_VIEW_AUTO : XMI_VIEW_TEXT,
                           .page = page_of(self, path)};
    line->encoding = encoding && xmi_line_reader_knows(encoding) ? g_strdup(encoding) : NULL;
}

static GPtrArray *list(const char *root, const char *folder)
{
    g_autofree char *path = g_build_filename(root, folder, NULL);
    g_auto(XmiFd) fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return fd >= 0 ? xmi_fd_list(fd, NULL) : NULL;
}

/* A folder in capitals that has no line has the default format. */
static const XmiDcb *format_of(const Repository *self, const char *name, bool is_folder)
{
    g_autofree char *upper = g_ascii_strup(name, -1);
    const XmiDcb *dcb = g_hash_table_lookup(self->formats, upper);
    static const XmiDcb unknown;
    if (dcb || name[0] == '.' || !g_str_equal(upper, name) || !(is_folder || strchr(name, '.')))
        return dcb;
    dcb = g_hash_table_lookup(self->formats, DEFAULT);
    return dcb ? dcb : &unknown;
}

static void note_data_set(XmiManifestLine *line, const char *name, const XmiDcb *dcb)
{
    line->dcb = *dcb;
    line->dsname = xmi_name_encode_data_set(xmi_codepage_1047(), name, NULL);
    line->is_foreign = true;
}

static XmiManifest *describe_library(const Repository *self, const char *name, const XmiDcb *dcb)
{
    XmiManifest *manifest = xmi_manifest_new(XMI_MANIFEST_LIBRARY);
    g_autoptr(GHashTable) statistics = g_hash_table_new_full(
        g_str_hash, g_str_equal, g_free, (GDestroyNotify)xmi_manifest_line_unref);
    g_autofree char *statistics_path = g_build_filename(self->root, FOLDER, name, NULL);
    g_autoptr(GPtrArray) files = list(self->root, name);
    note_data_set(manifest->head, name, dcb);
    manifest->head->form.page = page_of(self, name);
    xmi_settings_file_read(statistics_path, take_statistics, statistics, self->report);
    for (guint i = 0; files && i < files->len; i++) {
        const char *file = files->pdata[i];
        g_autofree char *member = xmi_name_from_file(file, true);
        g_autofree char *path = g_build_filename(name, file, NULL);
        XmiManifestLine *line = g_hash_table_lookup(statistics, member);
        if (xmi_name_is_ignored(file) && !(line && g_str_equal(file, member)))
            continue;
        bool is_new = !line || line->file;
        line = is_new ? xmi_manifest_line_new(NULL) : xmi_manifest_line_ref(line);
        line->file = g_strdup(file);
        line->is_new = is_new;
        note_form(self, line, path);
        xmi_manifest_add(manifest, line);
    }
    return manifest;
}

static XmiManifest *describe_root(const Repository *self)
{
    XmiManifest *manifest = xmi_manifest_new(XMI_MANIFEST_ARCHIVE);
    g_autoptr(GPtrArray) names = list(self->root, NULL);
    manifest->head->is_foreign = true;
    for (guint i = 0; names && i < names->len; i++) {
        const char *name = names->pdata[i];
        g_autofree char *path = g_build_filename(self->root, name, NULL);
        bool is_folder = g_file_test(path, G_FILE_TEST_IS_DIR);
        const XmiDcb *dcb = format_of(self, name, is_folder);
        if (!dcb)
            continue;
        XmiManifestLine *line = xmi_manifest_line_new(name);
        line->is_folder = is_folder;
        xmi_manifest_add(manifest, line);
        if (is_folder) {
            line->inside = describe_library(self, name, dcb);
        } else {
            note_data_set(line, name, dcb);
            note_form(self, line, name);
        }
    }
    return manifest;
}

static bool is_repository(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, FOLDER, FORMATS, NULL);
    return g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

XmiManifest *xmi_zigi_load(const char *folder, XmiReport *report)
{
    g_autofree char *whole = g_canonicalize_filename(folder, NULL);
    g_autofree char *parent = g_path_get_dirname(whole);
    g_autofree char *name = g_path_get_basename(whole);
    bool is_root = is_repository(folder);
    if (!is_root && !is_repository(parent))
        return NULL;
    const char *root = is_root ? folder : parent;
    g_autoptr(XmiGitattributes) attributes = xmi_gitattributes_load(root, report);
    g_autoptr(GHashTable) formats = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autofree char *path = g_build_filename(root, FOLDER, FORMATS, NULL);
    Repository self = {root, report, attributes, formats, false};
    xmi_settings_file_read(path, take_format, &self, report);
    if (is_root)
        return describe_root(&self);
    const XmiDcb *dcb = format_of(&self, name, true);
    return dcb ? describe_library(&self, name, dcb) : NULL;
}

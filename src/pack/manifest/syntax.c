#include "pack/manifest/syntax.h"

#include <inttypes.h>

#include "io/digest.h"
#include "pack/create/item.h"
#include "pack/manifest/fields.h"
#include "pack/settings_file.h"

#define SIGNATURE "xmifs-manifest"

enum {
    VERSION = 1
};

static const char *const kinds[] = {[XMI_MANIFEST_ARCHIVE] = "archive",
                                    [XMI_MANIFEST_LIBRARY] = "library",
                                    [XMI_MANIFEST_FILES] = "files"};

typedef struct {
    const char *folder;
    XmiManifest *manifest;
    XmiDigest *digest;
    size_t count; /* of the lines so far */
} Parsing;

/* Changes to two lines merge cleanly only if another line lies between them. */
char *xmi_manifest_format(const XmiManifest *manifest)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, SIGNATURE " %d\n%s", VERSION, kinds[manifest->kind]);
    xmi_manifest_format_fields(text, manifest->head, manifest->head);
    for (guint i = 0; i < manifest->lines->len; i++) {
        const XmiManifestLine *line = manifest->lines->pdata[i];
        g_string_append(text, line->is_folder ? "\n\nfolder" : "\n\nfile");
        xmi_manifest_append_word(text, line->file);
        xmi_manifest_format_fields(text, line, manifest->head);
    }
    return g_string_free(g_string_append_c(text, '\n'), false);
}

static bool parse_signature(char **words, GError **error)
{
    guint64 version;
    if (g_strv_length(words) != 2 || !g_str_equal(words[0], SIGNATURE) ||
        !g_ascii_string_to_unsigned(words[1], 10, 1, UINT32_MAX, &version, NULL))
        return xmi_fail(error, XMI_ERROR_FOREIGN, "a manifest must start with '" SIGNATURE " %d'",
                        VERSION);
    return version <= VERSION ||
           xmi_fail(error, XMI_ERROR_FOREIGN,
                    "is of version %s, which needs a newer xmifs; this one reads version %d",
                    words[1], VERSION);
}

/* For a line that describes no data set, where such a field would have no effect. */
static bool check_no_format(const XmiManifestLine *line, GError **error)
{
    return !(line->dsname || line->dcb.recfm || line->dcb.lrecl || line->dcb.blksize ||
             line->is_pdse) ||
           xmi_fail(error, XMI_ERROR_INVALID,
                    "a library's name and format belong on the 'library' line in its own folder");
}

static bool parse_head(XmiManifest *manifest, char **words, GError **error)
{
    for (size_t kind = 0; kind < G_N_ELEMENTS(kinds); kind++) {
        if (g_str_equal(words[0], kinds[kind])) {
            manifest->kind = (XmiManifestKind)kind;
            return xmi_manifest_parse_fields(manifest->head, words + 1, manifest->head, error) &&
                   (kind != XMI_MANIFEST_ARCHIVE || check_no_format(manifest->head, error));
        }
    }
    return xmi_fail(error, XMI_ERROR_INVALID,
                    "the line after the version must start with 'library', 'archive' or 'files'");
}

/* Where changes touch, Git's union merge keeps a file's old line beside its new one. The file tells
 * which is right. */
static bool choose_line(const Parsing *self, XmiManifestLine *first, XmiManifestLine *second,
                        GError **error)
{
    if (first->is_folder || second->is_folder || !first->digest || !second->digest ||
        g_str_equal(first->digest, second->digest))
        return xmi_fail(error, XMI_ERROR_INVALID, "%s has a line already", second->file);
    XmiItem *item = xmi_item_new(self->folder, second->file);
    if (g_strcmp0(xmi_item_digest(item, second->form.view), second->digest) == 0) {
        XmiManifestLine outdated = *first;
        *first = *second;
        *second = outdated;
        second->file = first->file;
        first->file = outdated.file; /* which the manifest knows it by */
    }
    xmi_item_free(item);
    return true;
}

static bool parse_file(const Parsing *self, char **words, GError **error)
{
    bool is_folder = g_str_equal(words[0], "folder");
    if ((!is_folder && !g_str_equal(words[0], "file")) || !words[1] || strchr(words[1], '/'))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "the line must start with 'file' or 'folder', and a name in this folder");
    g_autoptr(XmiManifestLine) line = xmi_manifest_line_new(words[1]);
    XmiManifestLine *earlier = xmi_manifest_find(self->manifest, words[1]);
    line->is_folder = is_folder;
    if (!xmi_manifest_parse_fields(line, words + 2, self->manifest->head, error))
        return false;
    if ((is_folder || self->manifest->kind == XMI_MANIFEST_LIBRARY) &&
        !check_no_format(line, error))
        return false;
    if (earlier)
        return choose_line(self, earlier, line, error);
    xmi_manifest_add(self->manifest, g_steal_pointer(&line));
    return true;
}

static bool parse_line(char **words, void *context, GError **error)
{
    Parsing *self = context;
    if (words[0][0] == '#')
        return true;
    if (strlen(words[0]) >= strlen("<<<<<<<") && words[0][strspn(words[0], "<=>|")] == '\0')
        return xmi_fail(error, XMI_ERROR_INVALID, "a merge conflict is not resolved here");
    size_t index = self->count++;
    for (char **word = words; *word; word++) {
        xmi_digest_add(self->digest, xmi_span(*word, strlen(*word) + 1));
        if (!xmi_manifest_unescape(*word, error))
            return false;
    }
    return index == 0   ? parse_signature(words, error)
           : index == 1 ? parse_head(self->manifest, words, error)
                        : parse_file(self, words, error);
}

XmiManifest *xmi_manifest_load(const char *folder, XmiReport *report)
{
    g_autofree char *path = g_build_filename(folder, XMI_MANIFEST_NAME, NULL);
    g_autoptr(XmiManifest) manifest = xmi_manifest_new(XMI_MANIFEST_FILES);
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    Parsing self = {folder, manifest, digest, 0};
    if (!xmi_settings_file_read(path, parse_line, &self, report))
        return NULL;
    if (self.count < 2) {
        xmi_report(report, XMI_REMARK_PROBLEM, path, self.count + 1,
                   "ends before it says what its folder is");
        return NULL;
    }
    manifest->digest = g_strdup_printf("%016" PRIx64, xmi_digest_take(digest));
    return g_steal_pointer(&manifest);
}

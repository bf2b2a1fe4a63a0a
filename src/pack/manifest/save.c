#include "pack/manifest/save.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/draft.h"
#include "io/fd.h"
#include "pack/gitattributes.h"
#include "pack/manifest/describe.h"
#include "pack/manifest/original.h"
#include "pack/manifest/syntax.h"
#include "tree/compare.h"
#include "tree/content.h"

/* Writes the text, or else the data set. */
static bool replace(const XmiExtractedFolder *folder, const char *name, const char *text,
                    const XmiDataSet *data_set, GError **error)
{
    g_auto(XmiDraft) draft = XMI_NO_DRAFT;
    bool is_whole = (xmi_draft_start(&draft, folder->fd, DEFFILEMODE) &&
                     (!text || xmi_fd_write(draft.fd, 0, xmi_span_of_text(text)))) ||
                    xmi_refuse(error, errno);
    if (is_whole && !text) {
        g_autoptr(XmiSink) sink = xmi_sink_new(draft.fd, false);
        is_whole = xmi_original_write(data_set, sink, error) && xmi_sink_flush(sink, error);
    }
    if (is_whole && (xmi_draft_publish(&draft, name, true) || xmi_refuse(error, errno)))
        return true;
    g_prefix_error(error, "%s/%s: ", folder->path, name);
    return false;
}

/* Where it cannot be kept, --create misses the file, and says so. */
static bool save_original(XmiTree *tree, const XmiExtractedFolder *folder,
                          const XmiManifestLine *line, const XmiNode *node, GError **error)
{
    if (!line->original)
        return true;
    const XmiDataSet *data_set = xmi_node_data_set(node);
    bool is_changed =
        data_set->library ? xmi_compare_has_changes(tree, node) : xmi_node_is_edited(node);
    if (data_set->is_transmitted && !line->is_partial && !is_changed)
        return replace(folder, line->original, NULL, data_set, error);
    unlinkat(folder->fd, line->original, 0);
    return true;
}

static bool is_nested(const XmiNode *node)
{
    while (node && xmi_node_role(node) != XMI_ROLE_ARCHIVE)
        node = xmi_node_parent(node);
    return node && xmi_node_origin(node)->home;
}

/* Inside a nested archive, a change to a manifest is an edit too, so each is sealed by the one
 * above it. Elsewhere that would only keep branches from merging. */
static void seal(XmiTree *tree, const XmiExtractedFolder *folder, XmiManifestLine *line,
                 const XmiNode *node)
{
    if (!line->is_folder || !is_nested(node) || xmi_compare_has_changes(tree, node))
        return;
    g_autofree char *path = g_build_filename(folder->path, line->file, NULL);
    g_autoptr(XmiManifest) inside = xmi_manifest_load(path, &(XmiReport){0});
    line->digest = inside ? g_strdup(inside->digest) : NULL;
}

static bool is_on_disk(int folder, const char *name)
{
    struct stat status;
    return fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

/* An alias that is extracted again, without its member, may still have that beside it. */
static bool is_still_alias(const XmiManifestLine *fresh, const XmiManifestLine *member, int folder)
{
    return fresh->is_orphan && member && g_strcmp0(member->digest, fresh->digest) == 0 &&
           is_on_disk(folder, member->file);
}

/* The data sets of an archive keep their order. */
static void keep_earlier(XmiManifest *manifest, const XmiManifest *earlier, int folder)
{
    g_autoptr(GPtrArray) fresh = manifest->lines;
    g_autoptr(GHashTable) by_file = manifest->by_file;
    manifest->lines = g_ptr_array_new_with_free_func((GDestroyNotify)xmi_manifest_line_unref);
    manifest->by_file = g_hash_table_new(g_str_hash, g_str_equal);
    manifest->head->has_037_brackets |=
        manifest->head->is_partial && earlier->head->has_037_brackets;
    for (guint i = 0; i < earlier->lines->len; i++) {
        XmiManifestLine *old = earlier->lines->pdata[i];
        XmiManifestLine *line = g_hash_table_lookup(by_file, old->file);
        if (!old->form.page && old->form.view == XMI_VIEW_TEXT)
            old->form.page = earlier->head->form.page;
        if (line && manifest->head->is_partial &&
            is_still_alias(line, xmi_manifest_find(earlier, old->alias), folder))
            line = old;
        if (line || is_on_disk(folder, old->file))
            xmi_manifest_add(manifest, xmi_manifest_line_ref(line ? line : old));
    }
    for (guint i = 0; i < fresh->len; i++)
        if (!xmi_manifest_find(manifest, ((XmiManifestLine *)fresh->pdata[i])->file))
            xmi_manifest_add(manifest, xmi_manifest_line_ref(fresh->pdata[i]));
}

static bool has_all(const XmiManifest *manifest, const XmiNode *folder)
{
    XMI_FOREACH_NODE (node, folder->listing)
        if (node->role != XMI_ROLE_ARCHIVE && !xmi_manifest_find(manifest, xmi_node_name(node)))
            return false;
    return true;
}

static bool merge(XmiManifest *manifest, const XmiExtractedFolder *folder, GError **error)
{
    XmiReport report = {0};
    g_autoptr(XmiManifest) earlier = xmi_manifest_load(folder->path, &report);
    if (earlier && earlier->kind == manifest->kind) {
        keep_earlier(manifest, earlier, folder->fd);
        manifest->head->is_partial &= earlier->head->is_partial && !has_all(manifest, folder->node);
    }
    return report.problem_count == 0 || !manifest->head->is_partial ||
           xmi_fail(error, XMI_ERROR_INVALID,
                    "%s/" XMI_MANIFEST_NAME ": has wrong lines, so it was not brought up to date; "
                    "--create names them",
                    folder->path);
}

static int compare_lines(const void *one, const void *other)
{
    return strcmp((*(XmiManifestLine *const *)one)->file, (*(XmiManifestLine *const *)other)->file);
}

static char *attributes_for(const XmiManifest *manifest, const char *folder)
{
    g_autoptr(GString) rules = g_string_new(
        "/" XMI_MANIFEST_NAME " merge=union\n/" XMI_GITATTRIBUTES_NAME " merge=union\n");
    if (manifest->kind == XMI_MANIFEST_FILES)
        g_string_append(rules, "* -text\n");
    if (manifest->head->original)
        xmi_gitattributes_mark_binary(rules, manifest->head->original);
    for (guint i = 0; manifest->kind != XMI_MANIFEST_FILES && i < manifest->lines->len; i++) {
        const XmiManifestLine *line = manifest->lines->pdata[i];
        const XmiManifestLine *member = xmi_manifest_find(manifest, line->alias);
        XmiView view = (member ? member : line)->form.view;
        if (view == XMI_VIEW_BINARY || view == XMI_VIEW_RDW)
            xmi_gitattributes_mark_binary(rules, line->file);
        if (line->original)
            xmi_gitattributes_mark_binary(rules, line->original);
    }
    return xmi_gitattributes_with(folder, rules->str);
}

/* What is lost, or has not been written for another reason, gets no line. */
static GHashTable *names_on_disk(const XmiExtractedFolder *folder)
{
    GHashTable *names = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < folder->nodes->len; i++) {
        XmiNode *node = folder->nodes->pdata[i];
        const char *name = g_hash_table_lookup(folder->other_names, node);
        name = name ? name : xmi_node_name(node);
        if (xmi_content_check(node, NULL) && is_on_disk(folder->fd, name))
            g_hash_table_insert(names, node, (char *)name);
    }
    return names;
}

/* A zip file may have files of these names itself, and they stay as they are. */
bool xmi_manifest_save(XmiTree *tree, const XmiExtractedFolder *folder, GError **error)
{
    g_autoptr(GHashTable) names = names_on_disk(folder);
    g_autoptr(XmiManifest) manifest = xmi_manifest_describe(tree, folder->node, names, error);
    if (!manifest) {
        g_prefix_error(error, "%s: ", folder->path);
        return false;
    }
    if (xmi_manifest_find(manifest, XMI_MANIFEST_NAME))
        return true;
    if (!save_original(tree, folder, manifest->head, folder->node, error))
        return false;
    XMI_FOREACH (node, name, names) {
        XmiManifestLine *line = xmi_manifest_find(manifest, name);
        if (!line)
            continue;
        seal(tree, folder, line, node);
        if (!save_original(tree, folder, line, node, error))
            return false;
    }
    if (!merge(manifest, folder, error))
        return false;
    if (manifest->kind != XMI_MANIFEST_ARCHIVE)
        g_ptr_array_sort(manifest->lines, compare_lines);
    g_autofree char *text = xmi_manifest_format(manifest);
    g_autofree char *attributes = attributes_for(manifest, folder->path);
    return replace(folder, XMI_MANIFEST_NAME, text, NULL, error) &&
           (xmi_manifest_find(manifest, XMI_GITATTRIBUTES_NAME) ||
            replace(folder, XMI_GITATTRIBUTES_NAME, attributes, NULL, error));
}

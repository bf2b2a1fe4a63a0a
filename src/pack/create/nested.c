/* NAME and NAME.d both stand for one nested archive. Whichever was edited is packed. */
#include "pack/create/parts.h"
#include "pack/manifest/describe.h"
#include "pack/manifest/syntax.h"
#include "pack/xattrs.h"
#include "tree/names.h"
#include "tree/xattrs.h"

/* How NAME.d differs from what was extracted. */
typedef struct {
    XmiChanges changes;
    XmiManifest *manifest;
    XmiTree *tree; /* of NAME, if it has been opened */
    enum {
        HOLDER_SAME,
        HOLDER_CHANGED,
        HOLDER_UNKNOWN
    } holder;
} Comparison;

static void clear_comparison(Comparison *comparison)
{
    g_free(comparison->changes.first);
    xmi_manifest_free(comparison->manifest);
    xmi_tree_free(comparison->tree);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Comparison, clear_comparison)

static XmiTree *open_holder(const XmiCreating *self, const XmiCreateFolder *folder,
                            const XmiItem *item, XmiTreeOptions options, GError **error)
{
    XmiSource *source = xmi_create_open_records(self, folder, item, error);
    if (!source)
        return NULL;
    /* A data set without a name is named after the file, less one extension. */
    g_autofree char *stem = xmi_name_stem(item->name);
    g_autofree char *name =
        g_strconcat(stem, xmi_format_sniff(source) == &xmi_format_netdata ? ".xmi" : NULL, NULL);
    options.salvage = options.is_quiet = options.iebupdte = true;
    return xmi_tree_new(source, name, item->status.st_mtime, &options, error);
}

/* The first code page but 1047 that the attributes in a folder name. */
static const XmiCodepage *find_page(const char *path)
{
    g_autofree char *name = xmi_extracted_get(path, "xmi.codepage");
    const XmiCodepage *page = name ? xmi_codepage_find(name, NULL) : NULL;
    g_autoptr(GDir) folder =
        g_file_test(path, G_FILE_TEST_IS_SYMLINK) ? NULL : g_dir_open(path, 0, NULL);
    page = page == xmi_codepage_1047() ? NULL : page;
    for (const char *file; !page && folder && (file = g_dir_read_name(folder));) {
        g_autofree char *inner = g_build_filename(path, file, NULL);
        page = find_page(inner);
    }
    return page;
}

/* An IEBUPDTE stream is only recognized in records, so it is opened as a data set. */
static XmiNode *inside_of_cards(XmiTree *tree, GError **error)
{
    const XmiListing *listing = xmi_tree_list(tree, tree->root, error);
    const XmiNode *cards = listing && listing->original_count == 1 ? listing->originals : NULL;
    if (cards && cards->role == XMI_ROLE_SEQUENTIAL && cards->inside)
        return cards->inside;
    if (listing)
        xmi_fail(error, XMI_ERROR_FOREIGN, "it is no archive");
    return NULL;
}

static void exchange(Comparison *one, Comparison *other)
{
    Comparison kept = *one;
    *one = *other;
    *other = kept;
}

/* Keeps the comparison under these options if it is closer than the one so far. */
static bool try_options(const XmiCreating *self, const XmiCreateFolder *folder, const XmiItem *item,
                        XmiTreeOptions options, Comparison *best, GError **error)
{
    g_auto(Comparison) trial = {.tree = open_holder(self, folder, item, options, NULL)};
    XmiNode *root = trial.tree ? trial.tree->root : NULL;
    if (!root || trial.tree->archive->format == &xmi_format_download) {
        xmi_tree_free(trial.tree);
        options.dcb = *folder->dcb;
        trial.tree = open_holder(self, folder, item, options, error);
        root = trial.tree ? inside_of_cards(trial.tree, error) : NULL;
    }
    if (!root || !(trial.manifest = xmi_manifest_describe(trial.tree, root, NULL, error)))
        return false;
    xmi_create_find_changes(self, item->inside->path, trial.manifest, &trial.changes);
    if (!best->manifest || trial.changes.count < best->changes.count)
        exchange(best, &trial);
    return true;
}

/* The attributes of NAME.d tell which transmission it shows. */
static bool seems_unchanged(const XmiItem *item, XmiTree *tree)
{
    g_autofree char *sent = xmi_extracted_get(item->inside->path, "xmi.sent");
    g_autoptr(GArray) attributes = xmi_attributes_stated(tree, tree->root);
    const XmiAttribute *now = xmi_attributes_find(attributes, "xmi.sent");
    return item->content && item->content == item->line &&
           (!sent ||
            (now && xmi_span_equal(xmi_span_of_bytes(now->value), xmi_span_of_text(sent))));
}

/* Without a manifest, NAME itself is described, under each of the options that it may have been
 * extracted with. */
static bool compare_with_holder(const XmiCreating *self, const XmiCreateFolder *folder,
                                const XmiItem *item, Comparison *best, GError **error)
{
    const XmiManifestLine *line = xmi_create_records_line(item);
    XmiView view = self->tree_options->view != XMI_VIEW_AUTO ? self->tree_options->view
                   : line                                    ? line->form.view
                                                             : XMI_VIEW_AUTO;
    const XmiCodepage *given = self->tree_options->text.page;
    const XmiCodepage *pages[] = {given, given ? NULL : find_page(item->inside->path),
                                  xmi_codepage_1047()};
    bool is_shown_binary = view == XMI_VIEW_AUTO || view == XMI_VIEW_BINARY;
    XmiTreeOptions options = {.view = is_shown_binary ? XMI_VIEW_AUTO : view};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(pages); i++) {
        options.text = (XmiTextOptions){pages[i / 2], i % 2 == 1};
        if (!try_options(self, folder, item, options, best, error))
            return false;
        if (best->changes.count == 0)
            return true;
    }
    options = (XmiTreeOptions){.view = XMI_VIEW_BINARY, .text.page = given};
    if (is_shown_binary && !try_options(self, folder, item, options, best, error))
        return false;
    best->holder = seems_unchanged(item, best->tree) ? HOLDER_SAME
                   : item->is_edited                 ? HOLDER_CHANGED
                                                     : HOLDER_UNKNOWN;
    return true;
}

static void compare_with_manifest(const XmiCreating *self, XmiItem *item, Comparison *comparison)
{
    const XmiManifestLine *line = xmi_create_records_line(item);
    const char *digest = xmi_item_digest(item, line ? line->form.view : XMI_VIEW_BINARY);
    xmi_create_find_changes_in(self, item->inside, &comparison->changes);
    comparison->holder =
        g_strcmp0(digest, item->inside->line->holder_digest) == 0 ? HOLDER_SAME : HOLDER_CHANGED;
}

static bool check_repacking(const XmiCreating *self, const XmiCreateFolder *folder,
                            const XmiItem *item, Comparison *comparison, GError **error)
{
    const XmiManifestLine *line = xmi_create_records_line(item);
    const XmiManifest *manifest =
        comparison->manifest ? comparison->manifest : item->inside->line->inside;
    if (comparison->holder != HOLDER_SAME)
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "%s; remove this folder to pack %s as it is, or give the folder to "
                        "--create to make a new %s",
                        comparison->holder == HOLDER_CHANGED
                            ? "the archive that it came from was changed too"
                            : "without a manifest there is no telling which was edited",
                        item->name, item->name);
    if (!manifest || manifest->kind != XMI_MANIFEST_ARCHIVE || (line && line->bytes) ||
        g_strcmp0(manifest->head->format, xmi_format_netdata.name) != 0)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "xmifs cannot write that format (%s); undo the edit, or make %s anew by "
                        "other means and remove this folder",
                        manifest && manifest->head->format ? manifest->head->format : "unknown",
                        item->name);
    if (!comparison->tree &&
        !(comparison->tree = open_holder(self, folder, item, (XmiTreeOptions){0}, error)))
        return false;
    return (comparison->tree->archive->damage_count == 0 &&
            comparison->tree->archive->format == &xmi_format_netdata) ||
           xmi_fail(error, XMI_ERROR_UNSUPPORTED, "%s is damaged, and cannot be written again",
                    item->name);
}

static XmiPlannedFile *repack(const XmiCreating *self, const XmiCreateFolder *folder, XmiItem *item,
                              Comparison *comparison)
{
    const XmiItem *inside = item->inside;
    g_autoptr(GError) failure = NULL;
    if (!comparison->manifest && !inside->line->inside)
        comparison->manifest = xmi_manifest_load(inside->path, self->report);
    if (!check_repacking(self, folder, item, comparison, &failure)) {
        xmi_report(self->report, XMI_REMARK_PROBLEM, inside->path, 0,
                   "differs from %s, as in %s, but %s", item->name,
                   comparison->changes.first + strlen(inside->path) + 1, failure->message);
        return xmi_create_file(self, folder, item);
    }
    XmiCreateSource source = {.path = inside->path,
                              .manifest = comparison->manifest ? comparison->manifest
                                                               : inside->line->inside,
                              .origin = comparison->tree->archive};
    XmiPlan *nested = self->nest(self, &source);
    item->is_edited = true;
    return xmi_create_archive_file(self, folder, item, nested, g_steal_pointer(&comparison->tree));
}

static bool is_described(const XmiItem *inside)
{
    g_autofree char *path = g_build_filename(inside->path, XMI_MANIFEST_NAME, NULL);
    return inside->is_listed && (inside->line->inside || g_file_test(path, G_FILE_TEST_EXISTS));
}

XmiPlannedFile *xmi_create_holder(const XmiCreating *self, const XmiCreateFolder *folder,
                                  XmiItem *item)
{
    g_auto(Comparison) comparison = {0};
    g_autoptr(GError) failure = NULL;
    if (!item->inside)
        return xmi_create_file(self, folder, item);
    if (is_described(item->inside))
        compare_with_manifest(self, item, &comparison);
    else if (!compare_with_holder(self, folder, item, &comparison, &failure))
        xmi_report(self->report, XMI_REMARK_PROBLEM, item->inside->path, 0,
                   "cannot be checked for edits against %s (%s); remove this folder to pack that "
                   "as it is",
                   item->name, failure->message);
    if (!failure && comparison.changes.count > 0)
        return repack(self, folder, item, &comparison);
    if (comparison.holder == HOLDER_CHANGED)
        xmi_report(self->report, XMI_REMARK_NOTE, item->inside->path, 0,
                   "skipped: it is unedited, and shows an earlier %s", item->name);
    return xmi_create_file(self, folder, item);
}

void xmi_create_check_stray(const XmiCreating *self, const XmiItem *inside)
{
    XmiChanges changes = {0};
    if (!inside->is_listed) {
        xmi_report(self->report, XMI_REMARK_PROBLEM, inside->path, 0,
                   "seems to be what was inside an archive that is gone; bring that back, or "
                   "remove or rename this folder");
        return;
    }
    xmi_create_find_changes_in(self, inside, &changes);
    if (changes.count > 0)
        xmi_report(self->report, XMI_REMARK_PROBLEM, inside->path, 0,
                   "was edited, as in %s, but there is no %s to pack it into; bring that back, or "
                   "remove this folder",
                   changes.first, inside->line->holder);
    else
        xmi_report(self->report, XMI_REMARK_NOTE, inside->path, 0,
                   "skipped: it is unedited, and there is no %s", inside->line->holder);
    g_free(changes.first);
}

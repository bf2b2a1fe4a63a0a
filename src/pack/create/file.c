/* A file on disk as the content of a member or a data set. */
#include <errno.h>

#include "format/pds/load_module.h"
#include "io/fd.h"
#include "io/file.h"
#include "pack/brackets.h"
#include "pack/create/parts.h"
#include "pack/manifest/records.h"
#include "pack/padding.h"
#include "pack/zigi/text.h"
#include "text/text_or_binary.h"

typedef struct {
    XmiPlannedFile planned;
    XmiManifestLine *line; /* or NULL */
    bool is_member, is_edited;
    bool is_forced; /* an option names its view */
    bool follows_brackets;
    uint64_t extracted_records;
    XmiPlan *nested;
    XmiTree *origin;
} PlannedItem;

static XmiSource *open_file(XmiPlannedFile *planned, GError **error)
{
    return xmi_item_open(planned->path, error);
}

static XmiSource *open_nested(XmiPlannedFile *planned, GError **error)
{
    return xmi_planned_file_open_plan(planned, ((PlannedItem *)planned)->nested, error);
}

static void clear_item(XmiContent *content)
{
    PlannedItem *self = (PlannedItem *)content;
    xmi_manifest_line_unref(self->line);
    xmi_plan_free(self->nested);
    xmi_tree_free(self->origin);
}

/* Whether --extract has seen these records, or those that they were edited from. */
static bool is_described(const PlannedItem *self)
{
    return self->line && self->line->digest && self->line->form.view != XMI_VIEW_AUTO;
}

static bool check_head(const PlannedItem *self, XmiSource *file, GError **error)
{
    const XmiImport *import = &self->planned.import;
    bool was_undefined = self->line && (self->line->dcb.recfm & XMI_RECFM_KIND) == XMI_RECFM_U;
    uint8_t bytes[XMI_HEAD_SIZE];
    XmiSpan head = xmi_span(bytes, MIN(file->size, sizeof bytes));
    if (!xmi_source_read(file, 0, bytes, head.size, error))
        return false;
    if (!is_described(self) && (!import->form.is_stated || (was_undefined && !self->is_forced)) &&
        (xmi_load_starts_module(head) ||
         xmi_load_starts_module(xmi_span_slice(head, XMI_WORD_SIZE, head.size))))
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is a load module without its directory entry, so it would not run; "
                        "extract its library again with -o manifest, or pack it as mere data with "
                        "-o view=binary");
    if (is_described(self) && self->is_edited && import->form.view == XMI_VIEW_BINARY &&
        xmi_head_is_text(head))
        xmi_import_remark(import, XMI_REMARK_NOTE, 0,
                          "is not translated, because its manifest says view=binary");
    return true;
}

static bool check_undefined(const PlannedItem *self, const XmiSource *file, GError **error)
{
    const XmiImport *import = &self->planned.import;
    return !self->is_member || import->form.view == XMI_VIEW_TEXT || file->size == 0 ||
           !xmi_dcb_is_undefined(&import->dcb) || is_described(self) ||
           xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                    "a binary file, such as a load module, cannot be added to a library of recfm "
                    "U: its blocks and its directory entry are unknown");
}

static void note_record_ends(const PlannedItem *self)
{
    const XmiImport *import = &self->planned.import;
    if (import->form.view != XMI_VIEW_BINARY || xmi_dcb_is_fixed(&import->dcb) || self->nested)
        return;
    if (self->extracted_records > 0 && import->records != self->extracted_records)
        xmi_import_remark(import, XMI_REMARK_NOTE, 0,
                          "its bytes are kept, but not where its records end; to keep that too, "
                          "extract it with -o manifest or -o view=rdw");
    else if (self->line && self->line->lengths && !import->is_unedited)
        xmi_import_remark(import, XMI_REMARK_NOTE, 0,
                          "was edited, and is cut into records of the lengths that it had");
}

static void note_lost_numbers(const PlannedItem *self)
{
    const XmiImport *import = &self->planned.import;
    if (import->form.is_numbered && import->form.view == XMI_VIEW_TEXT && import->records > 0 &&
        self->line && !self->line->numbers)
        xmi_import_remark(import, XMI_REMARK_NOTE, 0,
                          "is numbered anew, because its sequence numbers were hidden; to keep "
                          "them, extract it with -o manifest");
}

static bool convert(XmiPlannedFile *planned, XmiSource *file, GError **error)
{
    const PlannedItem *self = (PlannedItem *)planned;
    XmiImport *import = &planned->import;
    bool is_settled = import->is_unedited && is_described(self);
    if (!is_settled && !check_head(self, file, error))
        return false;
    if (self->line && self->line->is_foreign)
        return xmi_zigi_import(import, file, error);
    if ((!is_settled && !xmi_import_choose_view(import, file, error)) ||
        !check_undefined(self, file, error))
        return false;
    if (self->follows_brackets && import->form.view == XMI_VIEW_TEXT)
        import->form.page = xmi_brackets_choose_page(file);
    if (!(self->line ? xmi_manifest_import(self->line, import, file, error)
                     : xmi_import(import, file, error)))
        return false;
    note_record_ends(self);
    note_lost_numbers(self);
    return true;
}

const XmiManifestLine *xmi_create_records_line(const XmiItem *item)
{
    return item->content ? item->content : item->was_alias_of ? item->was_alias_of : item->line;
}

/* An option wins over what the line says. */
static XmiImport import_of(const XmiCreating *creating, const XmiCreateFolder *folder,
                           const XmiItem *item)
{
    const XmiTreeOptions *options = creating->tree_options;
    const XmiManifestLine *line = xmi_create_records_line(item);
    XmiForm known = line ? line->form : (XmiForm){.view = XMI_VIEW_AUTO};
    known.page = known.page ? known.page : folder->page;
    XmiForm form = known;
    /* zigi cannot tell what was edited, and translates everything exactly. */
    bool is_exact = item->content || (line && line->is_foreign);
    form.page = options->text.page ? options->text.page : known.page;
    if (options->view != XMI_VIEW_AUTO) {
        form.view = options->view;
        form.is_stated = true;
    }
    return (XmiImport){.form = form,
                       .dcb = *folder->dcb,
                       .encoding = options->encoding ? options->encoding
                                   : line            ? line->encoding
                                                     : NULL,
                       .is_unedited = is_exact && known.view != XMI_VIEW_AUTO &&
                                      form.view == known.view &&
                                      (form.page == known.page || !line->bytes)};
}

XmiPlannedFile *xmi_create_file(const XmiCreating *creating, const XmiCreateFolder *folder,
                                const XmiItem *item)
{
    XmiManifestLine *line = (XmiManifestLine *)xmi_create_records_line(item);
    PlannedItem *self =
        xmi_planned_file_add(creating->plan, sizeof *self, creating->report, item->path);
    self->planned.content.clear = clear_item;
    self->planned.open = open_file;
    self->planned.convert = convert;
    self->planned.import = import_of(creating, folder, item);
    self->line = line ? xmi_manifest_line_ref(line) : NULL;
    self->is_member = folder->holds_members;
    self->is_edited = item->is_edited;
    self->is_forced = creating->tree_options->view != XMI_VIEW_AUTO;
    self->follows_brackets =
        folder->has_037_brackets && !(line && (line->form.page || line->digest));
    self->extracted_records = item->extracted_records;
    return &self->planned;
}

XmiPlannedFile *xmi_create_archive_file(const XmiCreating *creating, const XmiCreateFolder *folder,
                                        const XmiItem *item, XmiPlan *nested, XmiTree *origin)
{
    PlannedItem *self = (PlannedItem *)xmi_create_file(creating, folder, item);
    self->nested = nested;
    self->origin = origin;
    self->planned.open = nested ? open_nested : xmi_planned_file_open_nothing;
    self->planned.is_read_once = true;
    self->planned.import.is_unedited = false;
    self->planned.import.form =
        (XmiForm){.view = XMI_VIEW_BINARY, .page = folder->page, .is_stated = true};
    return &self->planned;
}

XmiContent *xmi_create_content(const XmiCreating *creating, const XmiItem *item,
                               XmiPlannedFile *planned)
{
    const XmiDcb *dcb = &planned->import.dcb;
    return item->content && item->content->lengths && xmi_dcb_is_fixed(dcb)
               ? xmi_padding_add(creating->plan, &planned->content, dcb, item->path,
                                 creating->report)
               : &planned->content;
}

typedef struct {
    XmiRunSink sink;
    int fd;
    uint64_t size;
    int failure;
} Spool;

static void spool_run(XmiRunSink *sink, XmiRun run)
{
    Spool *self = (Spool *)sink;
    if (!xmi_fd_write(self->fd, self->size, xmi_span(run.data, run.length * run.count)))
        self->failure = errno;
    self->size += run.length * run.count;
}

XmiSource *xmi_create_open_records(const XmiCreating *creating, const XmiCreateFolder *folder,
                                   const XmiItem *item, GError **error)
{
    const XmiManifestLine *line = xmi_create_records_line(item);
    XmiImport import = import_of(creating, folder, item);
    g_autoptr(XmiSource) file = xmi_item_open(item->path, error);
    if (!file || !xmi_import_choose_view(&import, file, error))
        return NULL;
    if (import.form.view == XMI_VIEW_BINARY && !(line && line->bytes))
        return g_steal_pointer(&file);
    g_auto(XmiFd) fd = xmi_fd_temporary(error);
    Spool spool = {{spool_run}, fd, 0, 0};
    import.sink = &spool.sink;
    if (fd < 0 ||
        !(line ? xmi_manifest_import(line, &import, file, error)
               : xmi_import(&import, file, error)) ||
        (spool.failure && !xmi_refuse(error, spool.failure)))
        return NULL;
    return xmi_file_adopt(g_steal_fd(&fd), error);
}

static const char *obstacle_of(const XmiItem *item)
{
    if (item->failure)
        return g_strerror(item->failure);
    if (item->is_converted)
        return "is a binary member whose line ends were converted; mark it 'binary' in "
               ".gitattributes, and check it out again";
    if (item->target || S_ISREG(item->status.st_mode) || xmi_item_is_folder(item))
        return NULL;
    return S_ISLNK(item->status.st_mode)   ? "is a link that leads nowhere"
           : S_ISDIR(item->status.st_mode) ? "is a link to a folder"
                                           : "is not a regular file";
}

bool xmi_create_leave_out(const XmiCreating *creating, const XmiItem *item)
{
    const char *reason = item->skipped;
    if (!reason && !item->failure && item->status.st_ino == creating->output->st_ino &&
        item->status.st_dev == creating->output->st_dev)
        reason = "the file that is being written";
    const char *obstacle = reason ? NULL : obstacle_of(item);
    if (reason && *reason)
        xmi_report(creating->report, XMI_REMARK_NOTE, item->path, 0, "skipped: %s", reason);
    if (obstacle)
        xmi_report(creating->report, XMI_REMARK_PROBLEM, item->path, 0, "%s", obstacle);
    return reason || obstacle;
}

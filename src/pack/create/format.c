/* A data set's record format: the user's, the one that it had, or one that is assumed aloud. */
#include "pack/create/parts.h"

enum {
    CARD = 80,
    USUAL_VARIABLE_LRECL = 255,
    WIDEST_LRECL = XMI_MAX_UNLOADED_BLOCK - XMI_WORD_SIZE
};

typedef struct {
    XmiRunSink sink;
    uint8_t blank;
    size_t longest, longest_trimmed;
} Ruler;

/* RECEIVE takes the members of a package only from FB 80. */
bool xmi_create_is_package(const XmiScan *scan, const XmiManifestLine *head)
{
    if (head && head->dcb.recfm && !(xmi_dcb_is_fixed(&head->dcb) && head->dcb.lrecl == CARD))
        return false;
    if (scan->manifest && scan->manifest->kind != XMI_MANIFEST_FILES)
        return scan->manifest->kind == XMI_MANIFEST_ARCHIVE;
    for (guint i = 0; i < scan->items->len; i++) {
        const XmiItem *item = scan->items->pdata[i];
        if (xmi_item_is_folder(item) && !item->skipped && !item->is_inside)
            return true;
    }
    return false;
}

static void measure_run(XmiRunSink *sink, XmiRun run)
{
    Ruler *self = (Ruler *)sink;
    self->longest = MAX(self->longest, run.length);
    self->longest_trimmed =
        MAX(self->longest_trimmed, xmi_span_trim(xmi_span(run.data, run.length), self->blank).size);
}

/* What cannot be read or translated is reported when it is packed. */
static XmiDcb suit(const XmiCreating *self, const XmiCreateFolder *files)
{
    Ruler ruler = {{measure_run}, files->page->blank, 0, 0};
    for (guint i = 0; i < files->scan->items->len; i++) {
        const XmiItem *item = files->scan->items->pdata[i];
        XmiImport import = {.form = {.view = self->tree_options->view, .page = files->page},
                            .dcb = {XMI_RECFM_V, WIDEST_LRECL, 0},
                            .encoding = self->tree_options->encoding,
                            .sink = &ruler.sink};
        g_autoptr(XmiSource) file = xmi_item_is_file(item) && S_ISREG(item->status.st_mode)
                                        ? xmi_item_open(item->path, NULL)
                                        : NULL;
        if (file && xmi_import_choose_view(&import, file, NULL) &&
            import.form.view == XMI_VIEW_TEXT)
            xmi_import(&import, file, NULL);
    }
    if (ruler.longest_trimmed <= CARD)
        return (XmiDcb){0};
    return (XmiDcb){XMI_RECFM_V | XMI_RECFM_BLOCKED,
                    (uint32_t)MAX(ruler.longest + XMI_WORD_SIZE, USUAL_VARIABLE_LRECL), 0};
}

/* A known block size that suits no longer, or that no new data set may have, gives way to a
 * default. */
static bool apply(const XmiDcb *given, XmiDcb *dcb, GError **error)
{
    if (given->recfm && (given->recfm & XMI_RECFM_KIND) != (dcb->recfm & XMI_RECFM_KIND))
        *dcb = (XmiDcb){0};
    dcb->recfm = given->recfm ? given->recfm : dcb->recfm;
    dcb->lrecl = given->lrecl ? given->lrecl : dcb->lrecl;
    XmiDcb trial = *dcb;
    if (given->blksize || !xmi_dcb_complete(&trial, NULL))
        dcb->blksize = given->blksize;
    return xmi_dcb_complete(dcb, error);
}

/* A manifest also has formats that only the mainframe's own programs give a data set. */
static bool is_out_of_reach(const XmiManifestLine *stated)
{
    XmiDcb trial = {stated->dcb.recfm, stated->dcb.lrecl, 0};
    return (stated->descriptor && stated->dcb.blksize == 0) || !xmi_dcb_complete(&trial, NULL);
}

static void note_assumption(const XmiCreating *self, const XmiCreateSource *source,
                            const XmiDcb *dcb)
{
    char recfm[XMI_RECFM_NAME_SIZE];
    xmi_report(self->report, XMI_REMARK_NOTE, source->path, 0,
               "%s %u is assumed%s; -o recfm= and lrecl= choose another format",
               xmi_recfm_name(dcb->recfm, recfm), dcb->lrecl,
               xmi_dcb_is_variable(dcb) ? ", as it has lines of over 80 columns" : "");
}

bool xmi_create_choose_dcb(const XmiCreating *self, const XmiCreateSource *source,
                           const XmiManifestLine *stated, const XmiCreateFolder *files, XmiDcb *dcb,
                           GError **error)
{
    const XmiDcb *given = &self->options.dcb;
    *dcb = stated ? stated->dcb : (XmiDcb){0};
    if (files->is_package)
        return apply(&(XmiDcb){.lrecl = CARD}, dcb, error);
    bool is_assumed = !dcb->recfm && !given->recfm && !given->lrecl;
    if (is_assumed && !dcb->lrecl && source->qualifier && files->holds_members)
        *dcb = suit(self, files);
    if (files->scan->manifest && stated && !stated->is_foreign && stated->dcb.recfm &&
        !given->recfm && !given->lrecl && is_out_of_reach(stated)) {
        dcb->blksize = given->blksize ? given->blksize : dcb->blksize;
        return true;
    }
    if (!given->recfm && (dcb->recfm & XMI_RECFM_KIND) == XMI_RECFM_U)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is of recfm U, as a load library is, and its files lack their blocks and "
                        "directory entries; extract it from an XMI file with -o manifest");
    if (!apply(given, dcb, error))
        return false;
    if (is_assumed)
        note_assumption(self, source, dcb);
    return true;
}

#include "tree/content.h"

#include <errno.h>
#include <fcntl.h>

#include "format/ispf/packed.h"
#include "format/records/rendering.h"
#include "io/fd.h"
#include "text/import.h"
#include "tree/xattr_values.h"

/* A file of the archive in its view: text has an index, the other two a rendering. */
typedef struct {
    const XmiBody *body;
    const XmiTextIndex *index;
    const XmiRendering *rendering;
} Shown;

typedef struct {
    XmiSource source;
    XmiTree *tree;
    const XmiNode *file;
} NodeSource;

static bool has_records(const XmiNode *file)
{
    return !xmi_node_has_own_content(file) &&
           (xmi_node_role(file) == XMI_ROLE_MEMBER || xmi_node_role(file) == XMI_ROLE_SEQUENTIAL);
}

static const XmiEntry *entry_of(const XmiNode *file)
{
    return !xmi_node_has_own_content(file) && xmi_node_role(file) == XMI_ROLE_ENTRY
               ? xmi_node_origin(file)->entry
               : NULL;
}

const XmiBody *xmi_content_body(const XmiNode *file, XmiView view, GError **error)
{
    const XmiBody *body = xmi_node_body(file);
    return body && (view == XMI_VIEW_AUTO || view == XMI_VIEW_TEXT) ? xmi_ispf_unpack(body, error)
                                                                    : body;
}

bool xmi_content_check(const XmiNode *file, GError **error)
{
    if (has_records(file) && !xmi_node_body(file))
        return xmi_fail(error, XMI_ERROR_DAMAGED, "%s",
                        xmi_node_data_set(file)->is_partial
                            ? "is on another volume, wholly or in part"
                            : "is lost to damage in the archive");
    if (entry_of(file) && entry_of(file)->failure)
        return xmi_fail_copy(error, entry_of(file)->failure);
    return !has_records(file) || xmi_content_body(file, file->view, error);
}

static XmiTextOptions text_options(const XmiTree *tree, const XmiNode *file)
{
    XmiTextOptions options = tree->options.text;
    if (options.page && xmi_node_data_set(file)->is_message)
        options.page = xmi_codepage_or_1047(options.page);
    return options;
}

const XmiTextIndex *xmi_content_index(const XmiTree *tree, const XmiNode *file, GError **error)
{
    XmiTextOptions options = text_options(tree, file);
    const XmiBody *body = xmi_content_body(file, XMI_VIEW_TEXT, error);
    return body ? xmi_text_index(body, &options, error) : NULL;
}

static bool is_binary_by_kind(const XmiTree *tree, const XmiNode *file, const XmiBody *body)
{
    bool is_ascii = body->layout->is_ascii || !xmi_tree_name_page(tree)->is_ebcdic;
    return (body->format && !(body->format->is_text && is_ascii)) ||
           xmi_node_data_set(file)->opaque_because || xmi_node_is_module(file);
}

static bool may_be_text(const XmiTree *tree, const XmiNode *file, const XmiBody *body)
{
    return file->view == XMI_VIEW_TEXT ||
           (file->view == XMI_VIEW_AUTO && !is_binary_by_kind(tree, file, body));
}

static bool show(const XmiTree *tree, const XmiNode *file, Shown *shown, GError **error)
{
    *shown = (Shown){xmi_content_body(file, file->view, NULL), NULL,
                     file->view == XMI_VIEW_RDW ? &xmi_rendering_rdw : &xmi_rendering_binary};
    if (!xmi_content_check(file, error))
        return false;
    if (shown->body && may_be_text(tree, file, shown->body)) {
        const XmiTextIndex *index = xmi_content_index(tree, file, error);
        if (!index)
            return false;
        shown->index = file->view == XMI_VIEW_TEXT || index->is_text ? index : NULL;
    }
    return true;
}

/* An entry is as it is, unless it is EBCDIC text and the view is for text. */
static bool show_entry(const XmiTree *tree, const XmiNode *file, Shown *shown, GError **error)
{
    const XmiBody *lines = entry_of(file)->lines;
    if (!lines || (file->view != XMI_VIEW_AUTO && file->view != XMI_VIEW_TEXT) ||
        !xmi_tree_name_page(tree)->is_ebcdic)
        return true;
    const XmiTextIndex *index =
        xmi_text_index(lines, &(XmiTextOptions){.page = tree->options.text.page}, error);
    if (index && index->is_text)
        *shown = (Shown){.body = lines, .index = index};
    return index != NULL;
}

static uint64_t size_shown(const Shown *shown)
{
    return shown->index ? xmi_text_index_size(shown->index, shown->body)
                        : xmi_rendering_size(shown->rendering, shown->body);
}

static bool read_own(const XmiTree *tree, const XmiChange *change, uint64_t offset, void *buffer,
                     size_t size, GError **error)
{
    g_auto(XmiFd) opened = change->fd >= 0 ? -1
                                           : openat(tree->content_folder, change->content,
                                                    O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    int fd = MAX(change->fd, opened);
    ssize_t got = fd < 0 ? -1 : xmi_fd_read(fd, offset, buffer, size);
    if (got == (ssize_t)size)
        return true;
    return xmi_fail(error, XMI_ERROR_CHANGED, "its content, files/%s in the changes folder, %s: %s",
                    change->content, "cannot be read", got < 0 ? g_strerror(errno) : "it was cut");
}

bool xmi_content_form(XmiTree *tree, const XmiNode *file, XmiForm *form, GError **error)
{
    XmiImport import = {
        .form = {.view = XMI_VIEW_AUTO, .page = xmi_tree_name_page(tree)},
    };
    Shown shown = {0};
    if (!has_records(file)) {
        g_autoptr(XmiSource) source = xmi_content_source(tree, file, error);
        if (xmi_node_has_own_content(file))
            import.form = file->change->form;
        import.original = xmi_content_body(file, import.form.view, NULL);
        if (!source || !xmi_import_choose_view(&import, source, error))
            return false;
    } else if (!show(tree, file, &shown, error)) {
        return false;
    } else if (shown.index) {
        import.form = (XmiForm){.view = XMI_VIEW_TEXT,
                                .page = shown.index->page,
                                .is_numbered = shown.index->is_numbered};
    } else {
        import.form.view = file->view == XMI_VIEW_RDW ? XMI_VIEW_RDW : XMI_VIEW_BINARY;
        import.form.is_stated = file->view != XMI_VIEW_AUTO;
    }
    *form = import.form;
    return true;
}

bool xmi_content_size(XmiTree *tree, const XmiNode *file, uint64_t *size, GError **error)
{
    Shown shown = {0};
    if (!xmi_content_check(file, error) || (has_records(file) && !show(tree, file, &shown, error)))
        return false;
    if (has_records(file))
        *size = size_shown(&shown);
    else if (xmi_node_has_own_content(file))
        *size = file->change->size;
    else if (!entry_of(file))
        *size = 0;
    else if (show_entry(tree, file, &shown, error))
        *size = shown.index ? size_shown(&shown) : entry_of(file)->source->size;
    else
        return false;
    return true;
}

static bool read_exactly(XmiTree *tree, const XmiNode *file, uint64_t offset, void *buffer,
                         size_t size, GError **error)
{
    Shown shown = {0};
    if (xmi_node_has_own_content(file))
        return read_own(tree, file->change, offset, buffer, size, error);
    if (!(entry_of(file) ? show_entry : show)(tree, file, &shown, error))
        return false;
    if (!shown.body)
        return xmi_source_read(entry_of(file)->source, offset, buffer, size, error);
    return shown.index
               ? xmi_text_index_read(shown.index, shown.body, offset, buffer, size, error)
               : xmi_rendering_read(shown.rendering, shown.body, offset, buffer, size, error);
}

/* A file that is read without being asked its size, as by --extract, needs only one pass. */
static ssize_t read_unmeasured(XmiTree *tree, const XmiNode *file, void *buffer, size_t size)
{
    const XmiBody *body = has_records(file) ? xmi_content_body(file, file->view, NULL) : NULL;
    if (!body || !may_be_text(tree, file, body))
        return -1;
    XmiTextOptions options = text_options(tree, file);
    return xmi_text_index_and_read(body, &options, buffer, size);
}

ssize_t xmi_content_read(XmiTree *tree, const XmiNode *file, uint64_t offset, void *buffer,
                         size_t size, GError **error)
{
    uint64_t whole;
    ssize_t got = offset == 0 ? read_unmeasured(tree, file, buffer, size) : -1;
    if (got >= 0)
        return got;
    if (!xmi_content_size(tree, file, &whole, error))
        return -1;
    size = offset < whole ? MIN(size, whole - offset) : 0;
    return size == 0 || read_exactly(tree, file, offset, buffer, size, error) ? (ssize_t)size : -1;
}

static bool node_read(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error)
{
    const NodeSource *self = (NodeSource *)source;
    return read_exactly(self->tree, self->file, offset, buffer, size, error);
}

XmiSource *xmi_content_source(XmiTree *tree, const XmiNode *file, GError **error)
{
    static const XmiSourceClass class = {node_read, NULL};
    uint64_t size;
    if (!xmi_content_size(tree, file, &size, error))
        return NULL;
    NodeSource *self = g_new(NodeSource, 1);
    *self = (NodeSource){{&class, size, NULL}, tree, file};
    return &self->source;
}

static bool complete_cms(XmiDcb *dcb, GError **error)
{
    XmiDcb usual = {dcb->recfm |= XMI_RECFM_BLOCKED, 0, 0};
    if (xmi_dcb_is_variable(dcb) && xmi_dcb_complete(&usual, NULL))
        dcb->lrecl = MAX(dcb->lrecl, usual.lrecl);
    return xmi_dcb_complete(dcb, NULL) ||
           xmi_fail(
               error, XMI_ERROR_UNSUPPORTED,
               "has records of %zu bytes, too long for a data set; delete it, or use --extract",
               xmi_dcb_capacity(dcb));
}

bool xmi_content_dcb(const XmiNode *node, XmiDcb *dcb, GError **error)
{
    if (xmi_node_type(node) != S_IFDIR && xmi_node_holds_members(xmi_node_parent(node)))
        node = xmi_node_parent(node);
    const XmiDataSet *data_set = xmi_node_data_set(node);
    *dcb = data_set ? data_set->layout.dcb : (XmiDcb){0};
    if (data_set)
        return !data_set->layout.is_cms || complete_cms(dcb, error);
    if (node->change && node->change->attributes) {
        XMI_FOREACH (name, value, node->change->attributes) {
            g_autofree char *text = xmi_span_to_text(xmi_span_of_bytes(value));
            if (xmi_attributes_is_dcb(name) && !xmi_attributes_set_dcb(dcb, name, text, error))
                return false;
        }
    }
    return xmi_dcb_complete(dcb, error);
}

bool xmi_content_stated_dcb(const XmiNode *node, XmiDcb *dcb, GError **error)
{
    const XmiDataSet *data_set = xmi_node_data_set(node);
    if (!data_set || !data_set->layout.is_cms)
        return xmi_content_dcb(node, dcb, error);
    *dcb = data_set->layout.dcb;
    dcb->lrecl = data_set->layout.framing.length;
    return true;
}

static bool count_own(XmiTree *tree, const XmiNode *file, XmiImport *import, GError **error)
{
    g_autoptr(XmiSource) source = xmi_content_source(tree, file, error);
    import->encoding = tree->options.encoding;
    if (!source || !xmi_content_form(tree, file, &import->form, error))
        return false;
    import->original = xmi_content_body(file, import->form.view, NULL);
    return xmi_content_dcb(file, &import->dcb, error) && xmi_import(import, source, error);
}

bool xmi_content_count(XmiTree *tree, const XmiNode *file, uint64_t *records, uint64_t *changed,
                       GError **error)
{
    XmiChange *change = file->change;
    XmiImport import = {0};
    if (has_records(file) || !change) {
        *records = xmi_node_body(file) ? xmi_node_body(file)->records : 0;
        *changed = 0;
        return xmi_content_check(file, error);
    }
    g_mutex_lock(&tree->lock);
    bool is_counted = change->is_counted;
    g_mutex_unlock(&tree->lock);
    if (!is_counted && !count_own(tree, file, &import, error))
        return false;

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tree->lock);
    if (!is_counted) {
        change->is_counted = true;
        change->records = import.records;
        change->changed_records = import.changed_records;
    }
    *records = change->records;
    *changed = change->changed_records;
    return true;
}

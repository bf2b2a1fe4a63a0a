#include "overlay/edits.h"

#include <errno.h>
#include <unistd.h>

#include "io/fd.h"
#include "overlay/content_files.h"
#include "overlay/save.h"
#include "tree/content.h"
#include "tree/eviction.h"

/* The kernel reports a close late, often after the next open, so writers are told apart. */
typedef struct {
    XmiPin *pin;
    GPtrArray *writers;
    XmiWriter *rewriter; /* who has emptied the file, while its earlier version is kept */
    bool is_under_way;
    XmiIdentity before;
} Edit;

struct XmiWriter {
    XmiNode *file;
    Edit *edit;
    bool has_written, is_unflushed;
    bool has_failed; /* what it writes would land in the version that the file went back to */
};

static void free_edit(void *element)
{
    xmi_unpin(((Edit *)element)->pin);
    g_ptr_array_unref(((Edit *)element)->writers);
    g_free(element);
}

GHashTable *xmi_edits_new(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, free_edit);
}

const XmiIspfStats *xmi_edits_earlier_stats(const XmiOverlay *overlay, const XmiNode *file)
{
    const Edit *edit = g_hash_table_lookup(overlay->edits, file);
    return edit && edit->is_under_way && edit->before.has_stats ? &edit->before.stats : NULL;
}

static void forget_earlier(XmiOverlay *overlay, XmiNode *file)
{
    XmiOwnChange *own = xmi_change_own(file);
    Edit *edit = g_hash_table_lookup(overlay->edits, file);
    if (!edit || !edit->rewriter)
        return;
    edit->rewriter = NULL;
    xmi_content_files_release_version(overlay, own, &own->earlier);
}

XmiWriter *xmi_overlay_open_writer(XmiOverlay *overlay, XmiNode *file, GError **error)
{
    if (xmi_node_is_frozen(file)) {
        xmi_refuse(error, EROFS);
        return NULL;
    }
    Edit *edit = g_hash_table_lookup(overlay->edits, file);
    if (!edit) {
        edit = g_new0(Edit, 1);
        edit->pin = xmi_pin(overlay->tree, file);
        edit->writers = g_ptr_array_new_with_free_func(g_free);
        g_hash_table_insert(overlay->edits, file, edit);
    }
    /* The edit before this one has been closed, even if its release is still to come. */
    if (edit->is_under_way && !xmi_change_own(file)->saved)
        edit->is_under_way = false;
    XmiWriter *writer = g_memdup2(&(XmiWriter){.file = file, .edit = edit}, sizeof *writer);
    g_ptr_array_add(edit->writers, writer);
    return writer;
}

XmiWriter *xmi_edits_start_new(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *before)
{
    XmiOwnChange *own = xmi_change_own(file);
    XmiWriter *writer = xmi_overlay_open_writer(overlay, file, NULL);
    own->saved = xmi_change_copy_version(own);
    own->is_unwritten = file->change->is_being_written = true;
    writer->has_written = writer->is_unflushed = writer->edit->is_under_way = true;
    writer->edit->before = *before;
    return writer;
}

/* Gives the file a new content file that starts with `kept` bytes of the present one. */
static bool renew_content(XmiOverlay *overlay, XmiNode *file, uint64_t kept, GError **error)
{
    XmiChange *change = file->change;
    char *old = change->content;
    g_autoptr(XmiSource) source = kept > 0 ? xmi_content_source(overlay->tree, file, error) : NULL;
    if (kept > 0 && !source)
        return false;
    kept = source ? MIN(kept, source->size) : 0;
    int fd = xmi_content_files_create(overlay, change->name, source, kept, &change->content, error);
    if (fd < 0)
        return false;
    xmi_fd_close(&change->fd);
    change->fd = fd;
    change->size = kept;
    xmi_content_files_release(overlay, xmi_change_own(file), old, false);
    if (!change->parent)
        xmi_content_files_release(overlay, NULL, g_strdup(change->content), false);
    return true;
}

/* What lies beyond the end of the saved version is no part of it. */
static bool spares_saved(const XmiOwnChange *own, uint64_t from)
{
    const XmiChange *saved = &own->saved->change;
    return from >= saved->size || g_strcmp0(saved->content, own->change.content) != 0;
}

/* Gets ready to change the bytes from `from` on, keeping no more than the first `kept`. */
static bool begin_write(XmiOverlay *overlay, XmiWriter *writer, uint64_t from, uint64_t kept,
                        GError **error)
{
    XmiNode *file = writer->file;
    Edit *edit = writer->edit;
    XmiOwnChange *own = xmi_change_own(file);
    if (writer->has_failed)
        return xmi_refuse(error, ENOSPC);
    if (writer->is_unflushed && own->saved && !own->is_emptied && own->change.fd >= 0 && kept > 0 &&
        spares_saved(own, from))
        return true;
    /* Whoever emptied it has closed it, even if the release is still to come. */
    if (own && own->is_emptied && !writer->has_written && !xmi_save(overlay, file, error))
        return false;
    bool is_first = !edit->is_under_way || !xmi_node_is_edited(file);
    XmiIdentity before = is_first ? xmi_identity_of(overlay, file) : edit->before;
    if (!xmi_transaction_begin(overlay, file, kept == 0 || (own && own->earlier), error))
        return false;
    own = xmi_change_own(file);
    bool was_saved = !own->saved;
    if (was_saved)
        own->saved = xmi_change_copy_version(own);
    if (!(spares_saved(own, from) && xmi_content_files_open(overlay, file->change)) &&
        !renew_content(overlay, file, kept, error)) {
        if (was_saved)
            xmi_content_files_release_version(overlay, own, &own->saved);
        return false;
    }
    if (kept == 0 && edit->rewriter != writer && !own->is_unwritten) {
        forget_earlier(overlay, file);
        own->earlier = xmi_change_copy_version(own->saved);
        edit->rewriter = writer;
    }
    if (is_first) {
        edit->before = before;
        file->change->form = before.form;
        if (kept == 0)
            file->change->form.is_stated = overlay->tree->options.view == before.form.view;
        xmi_identity_note_edit(overlay, file, &before);
    }
    writer->has_written = writer->is_unflushed = edit->is_under_way = true;
    file->change->is_being_written = true;
    own->is_emptied = false;
    return xmi_transaction_commit(overlay, error);
}

static void go_back(XmiOverlay *overlay, const XmiWriter *failed)
{
    Edit *edit = failed->edit;
    if (!xmi_save_go_back(overlay, failed->file))
        return;
    for (guint i = 0; i < edit->writers->len; i++) {
        XmiWriter *writer = edit->writers->pdata[i];
        writer->has_failed |= writer->is_unflushed;
    }
    edit->rewriter = NULL;
    edit->is_under_way = false;
}

static bool end_write(XmiOverlay *overlay, XmiWriter *writer, bool is_done, uint64_t size,
                      GError **error)
{
    XmiChange *change = writer->file->change;
    int number = errno;
    if (is_done) {
        change->size = size;
        change->time = change->status_time = xmi_change_now();
        change->is_counted = change->has_set_counts = false;
        xmi_change_own(writer->file)->has_true_time = false;
        return true;
    }
    if (ftruncate(change->fd, (off_t)change->size) != 0)
        g_message("files/%s may end in part of a failed write", change->content);
    if (writer->edit->rewriter == writer && (number == ENOSPC || number == EDQUOT))
        go_back(overlay, writer);
    return xmi_refuse(error, number);
}

bool xmi_overlay_write(XmiOverlay *overlay, XmiWriter *writer, uint64_t offset, XmiSpan bytes,
                       GError **error)
{
    if (!begin_write(overlay, writer, offset, UINT64_MAX, error))
        return false;
    const XmiChange *change = writer->file->change;
    return end_write(overlay, writer, xmi_fd_write(change->fd, offset, bytes),
                     MAX(change->size, offset + bytes.size), error);
}

bool xmi_overlay_truncate(XmiOverlay *overlay, XmiNode *file, XmiWriter *writer, uint64_t size,
                          GError **error)
{
    XmiWriter *own_writer = writer ? NULL : xmi_overlay_open_writer(overlay, file, error);
    writer = writer ? writer : own_writer;
    bool is_done =
        writer && begin_write(overlay, writer, size, size, error) &&
        end_write(overlay, writer, ftruncate(file->change->fd, (off_t)size) == 0, size, error) &&
        (!own_writer || xmi_save(overlay, file, error));
    if (own_writer)
        xmi_overlay_close_writer(overlay, own_writer);
    return is_done;
}

/* A shell closes a descriptor of the file that it has just emptied before it writes through
 * another. So an empty file is only saved when its writer is closed. */
bool xmi_overlay_flush(XmiOverlay *overlay, XmiWriter *writer, GError **error)
{
    XmiNode *file = writer->file;
    XmiOwnChange *own = xmi_change_own(file);
    if (!writer->is_unflushed)
        return true;
    writer->is_unflushed = false;
    if (writer->has_failed)
        return xmi_refuse(error, ENOSPC);
    if (own->saved && file->change->size == 0 &&
        (writer->edit->rewriter == writer || own->is_unwritten)) {
        own->is_emptied = true;
        return xmi_transaction_begin(overlay, file, true, error) &&
               xmi_transaction_commit(overlay, error);
    }
    if (!xmi_save(overlay, file, error))
        return false;
    /* To go back now would undo this edit. */
    if (writer->edit->rewriter != writer)
        forget_earlier(overlay, file);
    return true;
}

static bool is_any(const Edit *edit, bool (*is_such)(const XmiWriter *writer))
{
    for (guint i = 0; i < edit->writers->len; i++)
        if (is_such(edit->writers->pdata[i]))
            return true;
    return false;
}

static bool has_written(const XmiWriter *writer)
{
    return writer->has_written;
}

static bool is_unflushed(const XmiWriter *writer)
{
    return writer->is_unflushed;
}

/* If the end cannot be recorded now, the next commit does it. */
static void end_edit(XmiOverlay *overlay, XmiNode *file, Edit *edit)
{
    if (!xmi_save(overlay, file, NULL))
        xmi_save_go_back(overlay, file);
    forget_earlier(overlay, file);
    edit->is_under_way = file->change->is_being_written = false;
    if (xmi_transaction_begin(overlay, file, true, NULL))
        xmi_transaction_commit(overlay, NULL);
}

void xmi_overlay_close_writer(XmiOverlay *overlay, XmiWriter *writer)
{
    XmiNode *file = writer->file;
    Edit *edit = writer->edit;
    bool takes_part = writer->has_written;
    xmi_overlay_flush(overlay, writer, NULL);
    writer->has_written = false;
    if (takes_part && !is_any(edit, has_written))
        end_edit(overlay, file, edit);
    else if (edit->rewriter == writer)
        forget_earlier(overlay, file);
    g_ptr_array_remove_fast(edit->writers, writer);
    if (edit->writers->len > 0)
        return;
    g_hash_table_remove(overlay->edits, file);
    if (file->change && file->change->parent)
        xmi_fd_close(&file->change->fd);
    else if (file->change)
        xmi_transaction_collect(overlay, file);
}

/* A file that a signal may have caught just after it was emptied keeps its earlier content, for
 * the next mount to set aside. */
void xmi_edits_end(XmiOverlay *overlay)
{
    XMI_FOREACH (file, edit, overlay->edits) {
        XmiOwnChange *own = xmi_change_own(file);
        if (!is_any(edit, has_written) || is_any(edit, is_unflushed))
            continue;
        if (own->is_emptied)
            ((Edit *)edit)->rewriter = NULL;
        end_edit(overlay, file, edit);
    }
}

/* A folder's names are only as safe as their files. */
bool xmi_overlay_sync(XmiOverlay *overlay, XmiNode *node, GError **error)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new();
    if (overlay->failure)
        return xmi_fail_copy(error, overlay->failure);
    XMI_FOREACH_NODE (file, xmi_node_type(node) == S_IFDIR ? node->listing : NULL) {
        const XmiOwnChange *own = xmi_change_own(file);
        if (own && (own->is_unwritten || (*own->unsynced && !own->saved)))
            g_ptr_array_add(files, file);
    }
    g_ptr_array_add(files, node);
    for (guint i = 0; i < files->len; i++)
        if (!xmi_save_durably(overlay, files->pdata[i], error))
            return false;
    if (!xmi_journal_sync(&overlay->journal))
        return xmi_refuse(error, errno);
    forget_earlier(overlay, node);
    return true;
}

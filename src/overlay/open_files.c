/* Open files and their content: copying up, writing, and going back when the disk is full. */
#include "overlay/open_files.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/fd.h"
#include "io/sink.h"
#include "tree/content.h"
#include "tree/eviction.h"

/* The kernel reports a close late, often after the next open, so writers are told apart. */
typedef struct {
    XmiPin *pin;
    unsigned users, writers;
    XmiWriter last_writer;
    XmiWriter last_failed; /* what it and those before it write would land in the earlier content */
    bool is_editing;
    XmiIdentity before;
    /* While a file is written anew from its start, its earlier content is kept. */
    bool has_earlier;
    XmiWriter rewriter;
    XmiChange earlier; /* owns only `content` */
} Session;

static void free_session(void *session)
{
    xmi_unpin(((Session *)session)->pin);
    g_free(((Session *)session)->earlier.content);
    g_free(session);
}

GHashTable *xmi_sessions_new(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, free_session);
}

static Session *session_of(const XmiOverlay *overlay, const XmiNode *file)
{
    return g_hash_table_lookup(overlay->sessions, file);
}

const XmiIspfStats *xmi_session_earlier_stats(const XmiOverlay *overlay, const XmiNode *file)
{
    const Session *session = session_of(overlay, file);
    return session && session->is_editing && session->before.has_stats ? &session->before.stats
                                                                       : NULL;
}

int xmi_session_create_content(XmiOverlay *overlay, const char *name, char **content,
                               GError **error)
{
    *content = xmi_store_file_name(++overlay->last_number, name);
    int fd = xmi_store_open_file(overlay->store.files, *content, O_RDWR | O_CREAT | O_EXCL);
    if (fd < 0) {
        xmi_refuse(error, errno);
        g_clear_pointer(content, g_free);
    }
    return fd;
}

static Session *join_session(XmiOverlay *overlay, XmiNode *file, bool is_writer)
{
    Session *session = session_of(overlay, file);
    if (!session) {
        session = g_new0(Session, 1);
        session->pin = xmi_pin(overlay->tree, file);
        g_hash_table_insert(overlay->sessions, file, session);
    }
    session->users++;
    session->writers += is_writer;
    session->last_writer += is_writer;
    return session;
}

void xmi_session_start_new(XmiOverlay *overlay, XmiNode *file, int fd, const XmiIdentity *before)
{
    Session *session = join_session(overlay, file, true);
    session->is_editing = true;
    if (before && !before->was_deleted)
        session->before = *before;
    file->change->fd = fd;
}

static bool open_content(const XmiOverlay *overlay, XmiChange *change)
{
    if (change->fd < 0)
        change->fd = xmi_store_open_file(overlay->store.files, change->content, O_RDWR);
    return change->fd >= 0;
}

bool xmi_session_make_durable(const XmiOverlay *overlay, const XmiNode *file)
{
    const XmiChange *change = xmi_node_has_own_content(file) ? file->change : NULL;
    g_auto(XmiFd) opened = change && change->fd < 0 ? xmi_store_open_file(overlay->store.files,
                                                                          change->content, O_RDONLY)
                                                    : -1;
    return (!change || fsync(MAX(change->fd, opened)) == 0) && fsync(overlay->store.files) == 0 &&
           fdatasync(overlay->journal.fd) == 0;
}

static void drop_earlier(const XmiOverlay *overlay, Session *session)
{
    if (session->earlier.content)
        unlinkat(overlay->store.files, session->earlier.content, 0);
    g_clear_pointer(&session->earlier.content, g_free);
    session->has_earlier = false;
}

/* If its successor cannot be synced, the earlier content stays, for the next mount to set aside. */
static void retire_earlier(const XmiOverlay *overlay, const XmiNode *file, Session *session)
{
    if (session->earlier.content && !xmi_session_make_durable(overlay, file))
        g_clear_pointer(&session->earlier.content, g_free);
    drop_earlier(overlay, session);
}

bool xmi_overlay_open_file(XmiOverlay *overlay, XmiNode *file, XmiWriter *writer, GError **error)
{
    if (writer && xmi_node_is_frozen(file))
        return xmi_refuse(error, EROFS);
    if (!xmi_node_parent(file) && !session_of(overlay, file))
        return xmi_refuse(error, ENOENT);
    Session *session = join_session(overlay, file, writer != NULL);
    if (writer)
        *writer = session->last_writer;
    /* The edit before this one has been closed, even if its release is still to come. */
    if (writer && session->is_editing && !file->change->is_being_written) {
        session->is_editing = false;
        if (file->change->size > 0)
            retire_earlier(overlay, file, session);
    }
    return true;
}

void xmi_session_drop_content(XmiOverlay *overlay, XmiNode *file)
{
    Session *session = session_of(overlay, file);
    if (!xmi_node_has_own_content(file))
        return;
    if (session) {
        open_content(overlay, file->change);
        drop_earlier(overlay, session);
    }
    unlinkat(overlay->store.files, file->change->content, 0);
}

/* If this cannot be recorded, the content file's own time still stands. */
void xmi_overlay_flush(XmiOverlay *overlay, XmiNode *file)
{
    if (file->change && file->change->is_being_written && file->change->parent &&
        xmi_transaction_touch(overlay, file, NULL) &&
        xmi_transaction_prepare(overlay, 0, false, NULL)) {
        xmi_identity_notice_revert(overlay, file);
        file->change->is_being_written = false;
        xmi_transaction_commit(overlay, NULL);
    }
}

/* A file that a signal has caught while it was being rewritten keeps its earlier content. */
void xmi_sessions_end(XmiOverlay *overlay)
{
    XMI_FOREACH (file, session, overlay->sessions) {
        const XmiChange *change = ((const XmiNode *)file)->change;
        if (change && !change->is_being_written && change->size > 0)
            retire_earlier(overlay, file, session);
    }
}

void xmi_overlay_close_file(XmiOverlay *overlay, XmiNode *file, XmiWriter writer)
{
    Session *session = session_of(overlay, file);
    session->writers -= writer != XMI_READER;
    if (session->writers == 0 && session->is_editing) {
        xmi_overlay_flush(overlay, file);
        session->is_editing = false;
    }
    if (session->writers == 0 || (writer != XMI_READER && writer == session->rewriter))
        retire_earlier(overlay, file, session);
    if (--session->users > 0)
        return;
    g_hash_table_remove(overlay->sessions, file);
    if (file->change) {
        xmi_fd_close(&file->change->fd);
        xmi_transaction_collect(overlay, file);
    }
}

/* The copy is on the disk before the journal points to it. */
static bool copy_up(XmiOverlay *overlay, const XmiNode *file, int fd, uint64_t *size,
                    GError **error)
{
    if (*size == 0)
        return true;
    g_autoptr(XmiSource) source = xmi_content_source(overlay->tree, file, error);
    g_autoptr(XmiSink) sink = xmi_sink_new(fd, true);
    if (!source)
        return false;
    *size = MIN(*size, source->size);
    return xmi_sink_copy(sink, source, 0, *size, error) && xmi_sink_flush(sink, error) &&
           (fdatasync(fd) == 0 || xmi_refuse(error, errno));
}

/* Gives the file a new content file that starts with `kept` bytes of the present one. */
static bool renew_content(XmiOverlay *overlay, XmiNode *file, Session *session, uint64_t kept,
                          GError **error)
{
    XmiChange *change = file->change;
    g_autofree char *content = NULL;
    bool is_anew = kept == 0;
    g_auto(XmiFd) fd = xmi_session_create_content(overlay, change->name, &content, error);
    if (fd < 0)
        return false;
    bool is_copied = copy_up(overlay, file, fd, &kept, error);
    if (!is_copied || !change->parent)
        unlinkat(overlay->store.files, content, 0);
    if (!is_copied)
        return false;
    retire_earlier(overlay, file, session);
    xmi_fd_close(&change->fd);
    session->rewriter = session->last_writer;
    session->earlier = *change;
    session->has_earlier = is_anew && change->parent;
    change->content = g_steal_pointer(&content);
    change->fd = g_steal_fd(&fd);
    change->size = kept;
    return true;
}

/* A second name, as in a copy made of hard links, would let a write reach outside the store. */
static bool is_own_file(const XmiOverlay *overlay, XmiChange *change)
{
    struct stat status;
    return change->content && open_content(overlay, change) && fstat(change->fd, &status) == 0 &&
           status.st_nlink <= 1;
}

static bool begin_edit(XmiOverlay *overlay, XmiNode *file, Session *session, uint64_t kept,
                       GError **error)
{
    bool starts_anew = kept == 0 &&
                       !(session->has_earlier && session->rewriter == session->last_writer) &&
                       !(xmi_node_has_own_content(file) && file->change->size == 0);
    if (session->is_editing && file->change->is_being_written && !starts_anew &&
        !file->change->has_set_counts)
        return true;
    XmiIdentity before = xmi_identity_of(overlay, file);
    if (!xmi_transaction_touch(overlay, file, error) ||
        !xmi_transaction_prepare(overlay, 0, kept == 0 || session->has_earlier, error) ||
        ((starts_anew || !is_own_file(overlay, file->change)) &&
         !renew_content(overlay, file, session, kept, error)))
        return false;
    if (!session->is_editing) {
        session->before = before;
        file->change->form = before.form;
        if (kept == 0)
            file->change->form.is_stated = overlay->tree->options.view == before.form.view;
        xmi_identity_note_edit(overlay, file, &before);
    }
    session->is_editing = file->change->is_being_written = true;
    file->change->has_set_counts = false;
    if (!xmi_transaction_commit(overlay, error))
        return false;
    if (!session->has_earlier)
        retire_earlier(overlay, file, session);
    return true;
}

static void go_back(XmiOverlay *overlay, XmiNode *file, Session *session)
{
    XmiChange *change = file->change;
    const XmiChange *earlier = &session->earlier;
    if (!xmi_transaction_touch(overlay, file, NULL) ||
        !xmi_transaction_prepare(overlay, 0, true, NULL))
        return;
    char *failed = change->content;
    xmi_fd_close(&change->fd);
    change->content = earlier->content;
    change->size = earlier->size;
    change->time = earlier->time;
    change->has_stats = earlier->has_stats;
    change->is_new_member = earlier->is_new_member;
    change->has_set_counts = earlier->has_set_counts;
    change->stats = earlier->stats;
    change->is_counted = file->change->is_being_written = session->is_editing = false;
    session->last_failed = session->last_writer;
    session->earlier.content = failed;
    if (xmi_transaction_commit(overlay, NULL))
        drop_earlier(overlay, session);
    g_clear_pointer(&session->earlier.content, g_free);
    session->has_earlier = false;
}

static bool fail_edit(XmiOverlay *overlay, XmiNode *file, Session *session, GError **error)
{
    int number = errno;
    if (ftruncate(file->change->fd, (off_t)file->change->size) != 0)
        g_message("files/%s may end in part of a failed write", file->change->content);
    if (session->has_earlier && (number == ENOSPC || number == EDQUOT))
        go_back(overlay, file, session);
    return xmi_refuse(error, number);
}

static void note_written(XmiNode *file, uint64_t size)
{
    file->change->size = size;
    file->change->time = xmi_change_now();
    file->change->is_counted = xmi_change_own(file)->has_true_time = false;
}

bool xmi_overlay_write(XmiOverlay *overlay, XmiNode *file, XmiWriter writer, uint64_t offset,
                       XmiSpan bytes, GError **error)
{
    Session *session = session_of(overlay, file);
    if (!session || session->writers == 0)
        return xmi_refuse(error, EBADF);
    if (writer != XMI_READER && writer <= session->last_failed)
        return xmi_refuse(error, ENOSPC);
    if (!begin_edit(overlay, file, session, UINT64_MAX, error))
        return false;
    if (!xmi_fd_write(file->change->fd, offset, bytes))
        return fail_edit(overlay, file, session, error);
    note_written(file, MAX(file->change->size, offset + bytes.size));
    return true;
}

bool xmi_overlay_truncate(XmiOverlay *overlay, XmiNode *file, XmiWriter writer, uint64_t size,
                          GError **error)
{
    bool is_open = writer != XMI_READER;
    if (!is_open && !xmi_overlay_open_file(overlay, file, &writer, error))
        return false;
    Session *session = session_of(overlay, file);
    bool is_done =
        (writer > session->last_failed || xmi_refuse(error, ENOSPC)) &&
        begin_edit(overlay, file, session, size, error) &&
        (ftruncate(file->change->fd, (off_t)size) == 0 || fail_edit(overlay, file, session, error));
    if (is_done)
        note_written(file, size);
    if (!is_open)
        xmi_overlay_close_file(overlay, file, writer);
    return is_done;
}

bool xmi_overlay_sync(XmiOverlay *overlay, XmiNode *node, GError **error)
{
    Session *session = session_of(overlay, node);
    if (overlay->failure)
        return xmi_fail_copy(error, overlay->failure);
    if (session && session->writers > 0 && session->last_failed == session->last_writer)
        return xmi_refuse(error, ENOSPC);
    if (!xmi_session_make_durable(overlay, node) || fsync(overlay->store.folder) != 0)
        return xmi_refuse(error, errno);
    if (session)
        drop_earlier(overlay, session);
    return true;
}

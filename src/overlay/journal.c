#include "overlay/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "io/digest.h"
#include "io/fd.h"
#include "overlay/changes_folder.h"

enum {
    PREFIX_SIZE = 17, /* a line starts with its checksum in hex, and a blank */
    SPARE = 32 * 1024
};

static const char journal_name[] = XMI_JOURNAL_NAME;
static const char draft_name[] = XMI_JOURNAL_NAME ".new";

static void append_sealed(GString *text, XmiSpan line)
{
    g_string_append_printf(text, "%016" PRIx64 " ", xmi_digest_of(line));
    g_string_append_c(g_string_append_len(text, (const char *)line.data, (gssize)line.size), '\n');
}

static bool is_sealed(XmiSpan line)
{
    g_autoptr(GString) expected = g_string_new(NULL);
    if (line.size <= PREFIX_SIZE)
        return false;
    append_sealed(expected, xmi_span_slice(line, PREFIX_SIZE, line.size - PREFIX_SIZE - 1));
    return xmi_span_equal(line, xmi_span(expected->str, expected->len));
}

/* A hole may end just where a line starts. */
static XmiSpan after_zeros(XmiSpan line)
{
    const uint8_t *zero = memrchr(line.data, '\0', line.size);
    return zero ? xmi_span_slice(line, (size_t)(zero + 1 - line.data), line.size) : line;
}

static bool replay_stream(XmiJournal *journal, FILE *stream, bool salvage, XmiLineFunc take,
                          void *context, GError **error)
{
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    g_autofree char *text = NULL;
    size_t capacity = 0;
    uint64_t bad = 0; /* the number of the first bad line since the last good one */
    ssize_t size;
    for (uint64_t number = 1; (size = getline(&text, &capacity, stream)) > 0; number++) {
        XmiSpan whole = xmi_span(text, (size_t)size);
        XmiSpan line = after_zeros(whole);
        xmi_digest_add(digest, whole);
        if (!take)
            continue;
        bool is_whole = is_sealed(line);
        bad = bad == 0 && (!is_whole || line.size < whole.size) ? number : bad;
        /* What a crash leaves has no end, or zeros where blocks were not yet written. */
        if (!is_whole && (text[size - 1] != '\n' || line.size < whole.size))
            continue;
        if (bad > 0 && !salvage)
            return xmi_fail(error, XMI_ERROR_DAMAGED,
                            "line %" PRIu64 " of its journal is damaged; -o cow,salvage keeps all "
                            "that is left of the changes",
                            bad);
        journal->hole_count += bad > 0;
        bad = 0;
        text[size - 1] = '\0';
        if (is_whole && !take((const char *)line.data + PREFIX_SIZE, context, error))
            return false;
        journal->size += (uint64_t)size;
    }
    journal->replayed = xmi_digest_take(digest);
    return !ferror(stream) || xmi_fail_errno(error, errno, "%s", journal_name);
}

bool xmi_journal_replay(XmiJournal *journal, int folder, bool salvage, XmiLineFunc take,
                        void *context, GError **error)
{
    *journal = (XmiJournal){.folder = folder, .fd = -1};
    int fd = folder >= 0 ? xmi_changes_folder_open_file(folder, journal_name, O_RDONLY) : -1;
    if (fd < 0)
        return folder < 0 || errno == ENOENT || xmi_fail_errno(error, errno, "%s", journal_name);
    FILE *stream = fdopen(fd, "r");
    if (!stream) {
        xmi_fd_close(&fd);
        return xmi_refuse(error, ENOMEM);
    }
    journal->exists = true;
    bool is_replayed = replay_stream(journal, stream, salvage, take, context, error);
    (void)fclose(stream);
    return is_replayed;
}

/* By its bytes: on exFAT an inode number does not last, and NFS keeps sizes in a cache. */
bool xmi_journal_is_current(const XmiJournal *journal)
{
    XmiJournal now;
    return !journal->exists ||
           (xmi_journal_replay(&now, journal->folder, false, NULL, NULL, NULL) &&
            now.replayed == journal->replayed);
}

static bool install(XmiJournal *journal, XmiSpan text, GError **error)
{
    unlinkat(journal->folder, draft_name, 0);
    g_auto(XmiFd) fd =
        xmi_changes_folder_open_file(journal->folder, draft_name, O_RDWR | O_CREAT | O_EXCL);
    if (fd < 0 || !xmi_fd_write(fd, 0, text) ||
        (fallocate(fd, FALLOC_FL_KEEP_SIZE, (off_t)text.size, SPARE) != 0 && errno == ENOSPC) ||
        fdatasync(fd) != 0 ||
        renameat(journal->folder, draft_name, journal->folder, journal_name) != 0) {
        xmi_fail_errno(error, errno, "%s", draft_name);
        unlinkat(journal->folder, draft_name, 0);
        return false;
    }
    journal->is_name_synced = false;
    xmi_fd_close(&journal->fd);
    journal->fd = g_steal_fd(&fd);
    journal->size = text.size;
    journal->allocated = text.size + SPARE;
    return xmi_journal_sync(journal) || xmi_fail_errno(error, errno, "%s", journal_name);
}

/* A journal with a second name, as in a copy made of hard links, must not be written through. */
bool xmi_journal_start(XmiJournal *journal, GError **error)
{
    struct stat status;
    journal->fd = xmi_changes_folder_open_file(journal->folder, journal_name, O_RDWR | O_CREAT);
    journal->allocated = journal->size;
    if (journal->fd < 0 || fstat(journal->fd, &status) != 0)
        return xmi_fail_errno(error, errno, "%s", journal_name);
    /* Content files must not outlast a power cut without it. */
    if (!journal->exists && !xmi_journal_sync(journal))
        return xmi_fail_errno(error, errno, "%s", journal_name);
    if (status.st_nlink > 1) {
        g_autofree void *text = g_malloc(journal->size);
        return xmi_fd_read(journal->fd, 0, text, journal->size) == (ssize_t)journal->size
                   ? install(journal, xmi_span(text, journal->size), error)
                   : xmi_fail_errno(error, EIO, "%s", journal_name);
    }
    return (uint64_t)status.st_size == journal->size ||
           (ftruncate(journal->fd, (off_t)journal->size) == 0 && xmi_journal_sync(journal)) ||
           xmi_fail_errno(error, errno, "%s", journal_name);
}

static bool allocate(XmiJournal *journal, uint64_t size)
{
    if (journal->size + size <= journal->allocated)
        return true;
    if (fallocate(journal->fd, FALLOC_FL_KEEP_SIZE, (off_t)journal->size, (off_t)size) != 0 &&
        errno != EOPNOTSUPP && errno != EINVAL && errno != ENOSYS)
        return false;
    journal->allocated = journal->size + size;
    return true;
}

bool xmi_journal_reserve(XmiJournal *journal, size_t size, bool frees_space, GError **error)
{
    size += PREFIX_SIZE + 1;
    bool has_spare = journal->size + size + SPARE <= journal->allocated ||
                     allocate(journal, size + SPARE + SPARE / 2);
    return has_spare || allocate(journal, size + (frees_space ? 0 : SPARE)) ||
           xmi_refuse(error, errno);
}

bool xmi_journal_append(XmiJournal *journal, const char *line, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_sealed(text, xmi_span_of_text(line));
    if (!xmi_fd_write(journal->fd, journal->size, xmi_span(text->str, text->len)))
        return xmi_fail_errno(error, errno, "cannot write the journal of the changes folder");
    journal->size += text->len;
    return true;
}

bool xmi_journal_replace(XmiJournal *journal, const GPtrArray *lines, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < lines->len; i++)
        append_sealed(text, xmi_span_of_text(lines->pdata[i]));
    return install(journal, xmi_span(text->str, text->len), error);
}

bool xmi_journal_sync(XmiJournal *journal)
{
    journal->is_name_synced = journal->is_name_synced || xmi_fd_sync_folder(journal->folder);
    return journal->is_name_synced && fdatasync(journal->fd) == 0;
}

void xmi_journal_close(XmiJournal *journal)
{
    xmi_fd_close(&journal->fd);
}

#include "io/draft.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/fd.h"

enum {
    MAX_HIDDEN = 64, /* at one time; a thread has one */
    NAME_SIZE = 32
};

/* Static, so that a signal handler can read them whatever the other threads are doing. */
static struct XmiHiddenName {
    _Atomic bool is_taken, is_on_disk;
    int folder;
    char name[NAME_SIZE];
} hidden_names[MAX_HIDDEN];

static bool has_proc;
static _Atomic bool needs_proc;

static void on_interrupt(int number)
{
    for (size_t i = 0; i < MAX_HIDDEN; i++) {
        hidden_names[i].is_taken = true;
        if (hidden_names[i].is_on_disk)
            unlinkat(hidden_names[i].folder, hidden_names[i].name, 0);
    }
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void prepare(void)
{
    static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction before;
    has_proc = g_file_test("/proc/self/fd", G_FILE_TEST_IS_DIR);
    for (size_t i = 0; i < G_N_ELEMENTS(interrupts); i++)
        if (sigaction(interrupts[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            sigaction(interrupts[i], &(struct sigaction){.sa_handler = on_interrupt}, NULL);
}

static const char *hide(XmiDraft *draft)
{
    size_t i = 0;
    while (atomic_exchange(&hidden_names[i].is_taken, true))
        i = (i + 1) % MAX_HIDDEN;
    draft->hidden = &hidden_names[i];
    draft->hidden->folder = draft->folder;
    g_snprintf(draft->hidden->name, NAME_SIZE, ".xmifs-%08x%08x", g_random_int(), g_random_int());
    draft->hidden->is_on_disk = true;
    return draft->hidden->name;
}

static void forget_hidden_name(XmiDraft *draft)
{
    draft->hidden->is_on_disk = false;
    draft->hidden->is_taken = false;
    draft->hidden = NULL;
}

bool xmi_draft_start(XmiDraft *draft, int folder, mode_t permissions)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare);
    *draft = (XmiDraft){folder, -1, NULL};
    if (has_proc)
        draft->fd = openat(folder, ".", O_RDWR | O_TMPFILE | O_CLOEXEC, permissions);
    if (draft->fd < 0)
        draft->fd = openat(folder, hide(draft), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
    return draft->fd >= 0;
}

/* Before Linux 6.10, only root may link a descriptor without the detour. */
static bool link_as(const XmiDraft *draft, const char *name)
{
    char path[NAME_SIZE];
    if (!needs_proc && linkat(draft->fd, "", draft->folder, name, AT_EMPTY_PATH) == 0)
        return true;
    if (!needs_proc && errno != ENOENT)
        return false;
    needs_proc = true;
    g_snprintf(path, sizeof path, "/proc/self/fd/%d", draft->fd);
    return linkat(AT_FDCWD, path, draft->folder, name, AT_SYMLINK_FOLLOW) == 0;
}

/* The file systems that need a hidden name mostly lack RENAME_NOREPLACE too. */
static bool rename_as(const XmiDraft *draft, const char *name, bool replaces)
{
    static GMutex lock;
    struct stat status;
    g_mutex_lock(&lock);
    bool is_taken = !replaces && fstatat(draft->folder, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
    bool is_renamed =
        !is_taken && renameat(draft->folder, draft->hidden->name, draft->folder, name) == 0;
    int number = is_taken ? EEXIST : errno;
    g_mutex_unlock(&lock);
    errno = number;
    return is_renamed;
}

bool xmi_draft_publish(XmiDraft *draft, const char *name, bool replaces)
{
    if (!draft->hidden && link_as(draft, name)) {
        xmi_fd_close(&draft->fd);
        return true;
    }
    if (!draft->hidden && (errno != EEXIST || !replaces || !link_as(draft, hide(draft))))
        return false;
    /* NFS reports a failed write only here. */
    int fd = draft->fd;
    draft->fd = -1;
    if (close(fd) != 0 || !rename_as(draft, name, replaces))
        return false;
    forget_hidden_name(draft);
    return true;
}

void xmi_draft_clear(XmiDraft *draft)
{
    int number = errno;
    xmi_fd_close(&draft->fd);
    if (draft->hidden) {
        unlinkat(draft->folder, draft->hidden->name, 0);
        forget_hidden_name(draft);
    }
    errno = number;
}

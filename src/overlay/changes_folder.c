#include "overlay/changes_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "io/digest.h"
#include "io/fd.h"

enum {
    MAX_FORMAT_SIZE = 4096,
    MAX_SIGNATURE_SIZE = 128,
    MAX_NAME_KEPT = 100,
    /* A mount's process ends a moment after it is unmounted. */
    LOCK_TRIES = 150,
    LOCK_PAUSE_MICROSECONDS = 10000
};

static const char format_name[] = "format";
static const char draft_name[] = "format.new";
static const char lock_name[] = "lock";
static const char files_name[] = "files";
static const char group[] = "xmifs changes";

static int open_folder(int parent, const char *name)
{
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

int xmi_changes_folder_open_file(int folder, const char *name, int flags)
{
    struct stat status;
    g_auto(XmiFd) fd = openat(folder, name, flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC,
                              S_IRUSR | S_IWUSR);
    if (fd >= 0 && fstat(fd, &status) == 0 && !S_ISREG(status.st_mode)) {
        xmi_fd_close(&fd);
        errno = EIO;
    }
    return g_steal_fd(&fd);
}

static bool fail_to_set_up(GError **error)
{
    return xmi_fail_errno(error, errno, "cannot be set up");
}

/* The lock on a file reaches other machines, through NFS or SMB. That on the folder does not, but
 * it is the one that version 1 knows. Either may be all that a file system offers. */
static bool try_to_lock(const XmiChangesFolder *self)
{
    struct flock whole = {.l_type = F_WRLCK};
    bool has_folder = flock(self->folder, LOCK_EX | LOCK_NB) == 0;
    if (!has_folder && errno == EWOULDBLOCK)
        return false;
    if (self->lock < 0 || fcntl(self->lock, F_OFD_SETLK, &whole) == 0)
        return true;
    errno = errno == EACCES ? EWOULDBLOCK : errno;
    return has_folder && errno != EWOULDBLOCK;
}

void xmi_changes_folder_sign(const XmiChangesFolder *self)
{
    g_autofree char *text = g_strdup_printf("%ld %s\n", (long)getpid(), g_get_host_name());
    struct stat status;
    if (fstat(self->lock, &status) == 0 && status.st_nlink <= 1 && ftruncate(self->lock, 0) == 0)
        xmi_fd_write(self->lock, 0, xmi_span_of_text(text));
}

static bool fail_in_use(const XmiChangesFolder *self, GError **error)
{
    char text[MAX_SIGNATURE_SIZE] = "";
    char *host = NULL;
    g_autoptr(GString) holder = g_string_new(NULL);
    xmi_fd_read(self->lock, 0, text, sizeof text - 1);
    guint64 process = g_ascii_strtoull(text, &host, 10);
    g_strcanon(g_strstrip(host), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "._-", '?');
    if (process > 0)
        g_string_printf(holder, " by process %" G_GUINT64_FORMAT " (xmifs)", process);
    if (process > 0 && !g_str_equal(host, g_get_host_name()))
        g_string_append_printf(holder, " on %s", host);
    return xmi_fail(error, XMI_ERROR_INVALID,
                    "is in use%s: it is already mounted, if only in another mount namespace; "
                    "unmount that or end the process, or give another folder with -o cow=DIR",
                    holder->str);
}

static bool take_lock(XmiChangesFolder *self, int flags, GError **error)
{
    if (self->lock < 0)
        self->lock = xmi_changes_folder_open_file(self->folder, lock_name, O_RDWR | flags);
    if (self->lock < 0 && (flags & O_CREAT))
        return fail_to_set_up(error);
    for (int tries = 1; !try_to_lock(self); tries++) {
        if (errno != EWOULDBLOCK)
            return xmi_fail_errno(error, errno, "cannot be locked");
        if (tries == LOCK_TRIES)
            return fail_in_use(self, error);
        g_usleep(LOCK_PAUSE_MICROSECONDS);
    }
    return true;
}

bool xmi_changes_folder_is_mounted(const XmiChangesFolder *self)
{
    struct flock whole = {.l_type = F_RDLCK};
    g_auto(XmiFd) lock = xmi_changes_folder_open_file(self->folder, lock_name, O_RDONLY);
    if (lock >= 0 && fcntl(lock, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK)
        return true;
    g_auto(XmiFd) folder = open_folder(self->folder, ".");
    return flock(folder, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

/* A disk that is pulled out and put back, or a copy of it, may come back as another device. */
char *xmi_changes_folder_boot(const XmiChangesFolder *self)
{
    g_autofree char *boot = NULL;
    struct stat status = {0};
    if (!g_file_get_contents("/proc/sys/kernel/random/boot_id", &boot, NULL, NULL))
        boot = g_uuid_string_random();
    fstat(self->folder, &status);
    return g_strdup_printf("%" PRIx64,
                           xmi_digest_of(xmi_span_of_text(boot)) ^ (uint64_t)status.st_dev);
}

static bool fail_foreign(GError **error)
{
    return xmi_fail(
        error, XMI_ERROR_INVALID,
        "is not empty, and is not a changes folder of xmifs; give another with -o cow=DIR");
}

static bool read_format(XmiChangesFolder *self, int fd, const char *fingerprint, GError **error)
{
    char text[MAX_FORMAT_SIZE];
    ssize_t size = xmi_fd_read(fd, 0, text, sizeof text);
    g_autoptr(GKeyFile) keys = g_key_file_new();
    if (size <= 0 || !g_key_file_load_from_data(keys, text, (size_t)size, G_KEY_FILE_NONE, NULL))
        return fail_foreign(error);
    g_autofree char *recorded = g_key_file_get_string(keys, group, "fingerprint", NULL);
    self->version = g_key_file_get_integer(keys, group, "version", NULL);
    self->is_outdated = g_strcmp0(recorded, fingerprint) != 0;
    if (self->version > XMI_CHANGES_FOLDER_VERSION)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "has format version %d, from a newer xmifs; this one reads version %d",
                        self->version, XMI_CHANGES_FOLDER_VERSION);
    return (self->version >= 1 && recorded) || fail_foreign(error);
}

bool xmi_changes_folder_label(XmiChangesFolder *self, const char *fingerprint, GError **error)
{
    g_autofree char *text =
        g_strdup_printf("# Changes to an archive; see xmifs(1). The changed files are in files/.\n"
                        "[%s]\nversion=%d\nfingerprint=%s\n",
                        group, XMI_CHANGES_FOLDER_VERSION, fingerprint);
    unlinkat(self->folder, draft_name, 0);
    g_auto(XmiFd) fd =
        xmi_changes_folder_open_file(self->folder, draft_name, O_WRONLY | O_CREAT | O_EXCL);
    if (fd < 0 || !xmi_fd_write(fd, 0, xmi_span_of_text(text)) || fdatasync(fd) != 0 ||
        renameat(self->folder, draft_name, self->folder, format_name) != 0 ||
        !xmi_fd_sync_folder(self->folder))
        return fail_to_set_up(error);
    self->version = XMI_CHANGES_FOLDER_VERSION;
    return true;
}

/* Leaves the version at 0 for a folder that is still empty. */
static bool check_folder(XmiChangesFolder *self, const char *fingerprint, bool rebase,
                         GError **error)
{
    g_auto(XmiFd) format = xmi_changes_folder_open_file(self->folder, format_name, O_RDONLY);
    if (format >= 0)
        return read_format(self, format, fingerprint, error) &&
               (!self->is_outdated || rebase ||
                xmi_fail(error, XMI_ERROR_INVALID,
                         "holds the changes of another archive, or of this one when its content "
                         "was different; carry them over with -o cow,rebase, or give another "
                         "folder with -o cow=DIR"));
    if (errno == EACCES)
        return xmi_refuse(error, errno);
    g_autoptr(GPtrArray) names = xmi_fd_list(self->folder, error);
    for (guint i = 0; names && i < names->len; i++)
        if (!g_strv_contains((const char *[]){draft_name, lock_name, "lost+found", NULL},
                             names->pdata[i]))
            return fail_foreign(error);
    return names != NULL;
}

/* It is checked again under the lock, which another machine may have had in between. */
static bool set_up(XmiChangesFolder *self, const char *fingerprint, bool rebase, GError **error)
{
    struct stat status;
    if (!take_lock(self, O_CREAT, error) || !check_folder(self, fingerprint, rebase, error))
        return false;
    if (self->version == 0) {
        g_auto(XmiFd) parent = open_folder(self->folder, "..");
        if (!xmi_changes_folder_label(self, fingerprint, error))
            return false;
        xmi_fd_sync_folder(parent); /* which may not be ours to read */
    }
    /* A folder that the user has made, or copied, may be open to others. */
    if (fstat(self->folder, &status) == 0 && (status.st_mode & (S_IRWXG | S_IRWXO)))
        fchmod(self->folder, S_IRWXU); /* a file system without permissions refuses */
    return mkdirat(self->folder, files_name, S_IRWXU) == 0 || errno == EEXIST ||
           fail_to_set_up(error);
}

bool xmi_changes_folder_open(XmiChangesFolder *self, const char *path, const char *fingerprint,
                             XmiOverlayOptions options, GError **error)
{
    bool writes = options.access == XMI_ACCESS_WRITE;
    *self = (XmiChangesFolder){.folder = -1, .files = -1, .lock = -1};
    if (writes && mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
        return xmi_fail_errno(error, errno,
                              "cannot be made (-o cow=DIR keeps the changes elsewhere)");
    self->folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (self->folder < 0)
        return (errno == ENOENT && !writes) || xmi_refuse(error, errno);
    if ((options.access != XMI_ACCESS_READ && !take_lock(self, 0, error)) ||
        !check_folder(self, fingerprint, options.rebase, error) ||
        (writes && !set_up(self, fingerprint, options.rebase, error)))
        return false;
    self->files = open_folder(self->folder, files_name);
    return self->files >= 0 || errno == ENOENT || xmi_fail_errno(error, errno, "%s", files_name);
}

void xmi_changes_folder_close(XmiChangesFolder *self)
{
    xmi_fd_close(&self->files);
    xmi_fd_close(&self->lock);
    xmi_fd_close(&self->folder);
}

char *xmi_changes_folder_file_name(uint64_t number, const char *name)
{
    char *whole = g_strdup_printf("%" PRIu64 ".%.*s", number, MAX_NAME_KEPT, name);
    char *last = whole + strlen(whole) - 1;
    if (*last == '.') /* Windows drops it */
        *last = '_';
    return g_strcanon(whole, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "@#$._-", '_');
}

uint64_t xmi_changes_folder_file_number(const char *file_name)
{
    g_autofree char *digits = g_strndup(file_name, strcspn(file_name, "."));
    guint64 number = 0;
    g_ascii_string_to_unsigned(digits, 10, 1, INT64_MAX, &number, NULL);
    return number;
}

/* Of two files with one number, such as a content file and its backup, the first counts. */
GHashTable *xmi_changes_folder_list(const XmiChangesFolder *self, GError **error)
{
    g_autoptr(GPtrArray) names =
        self->files >= 0 ? xmi_fd_list(self->files, error) : g_ptr_array_new();
    if (!names)
        return NULL;
    GHashTable *files = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    for (guint i = names->len; i > 0; i--) {
        uint64_t number = xmi_changes_folder_file_number(names->pdata[i - 1]);
        if (number > 0)
            g_hash_table_insert(files, GSIZE_TO_POINTER(number), g_strdup(names->pdata[i - 1]));
    }
    return files;
}

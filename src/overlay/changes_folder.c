#include "overlay/changes_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "io/fd.h"

enum {
    MAX_FORMAT_SIZE = 4096,
    MAX_NAME_KEPT = 200,
    /* A mount's process ends a moment after it is unmounted. */
    LOCK_TRIES = 150,
    LOCK_PAUSE_MICROSECONDS = 10000
};

static const char format_name[] = "format";
static const char draft_name[] = "format.new";
static const char files_name[] = "files";
static const char lost_name[] = "lost";
static const char group[] = "xmifs changes";

static int open_folder(int parent, const char *name)
{
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

int xmi_store_open_file(int folder, const char *name, int flags)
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

static bool take_lock(int folder, GError **error)
{
    for (int tries = 1; flock(folder, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK)
            return xmi_fail_errno(error, errno, "cannot be locked");
        if (tries == LOCK_TRIES)
            return xmi_fail(error, XMI_ERROR_INVALID,
                            "is in use: it is already mounted; unmount that first, or give another "
                            "folder with -o cow=DIR");
        g_usleep(LOCK_PAUSE_MICROSECONDS);
    }
    return true;
}

static bool fail_foreign(GError **error)
{
    return xmi_fail(
        error, XMI_ERROR_INVALID,
        "is not empty, and is not a changes folder of xmifs; give another with -o cow=DIR");
}

static bool check_format(int fd, const char *fingerprint, GError **error)
{
    char text[MAX_FORMAT_SIZE];
    ssize_t size = xmi_fd_read(fd, 0, text, sizeof text);
    g_autoptr(GKeyFile) keys = g_key_file_new();
    if (size <= 0 || !g_key_file_load_from_data(keys, text, (size_t)size, G_KEY_FILE_NONE, NULL))
        return fail_foreign(error);
    int version = g_key_file_get_integer(keys, group, "version", NULL);
    g_autofree char *recorded = g_key_file_get_string(keys, group, "fingerprint", NULL);
    if (version > XMI_STORE_VERSION)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "has format version %d, from a newer xmifs; this one reads version %d",
                        version, XMI_STORE_VERSION);
    if (version < 1 || !recorded)
        return fail_foreign(error);
    if (!g_str_equal(recorded, fingerprint))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "holds the changes of another archive, or of this one when its content was "
                        "different; move it away, or give another folder with -o cow=DIR");
    return true;
}

static bool write_format(int folder, const char *fingerprint, GError **error)
{
    g_autofree char *text =
        g_strdup_printf("# Changes to an archive; see xmifs(1). The changed files are in files/.\n"
                        "[%s]\nversion=%d\nfingerprint=%s\n",
                        group, XMI_STORE_VERSION, fingerprint);
    unlinkat(folder, draft_name, 0);
    g_auto(XmiFd) fd = xmi_store_open_file(folder, draft_name, O_WRONLY | O_CREAT | O_EXCL);
    if (fd < 0 || !xmi_fd_write(fd, 0, xmi_span_of_text(text)) || fsync(fd) != 0 ||
        renameat(folder, draft_name, folder, format_name) != 0)
        return xmi_fail_errno(error, errno, "cannot be set up");
    return true;
}

static bool check_folder(const XmiStore *store, const char *fingerprint, XmiAccess access,
                         GError **error)
{
    g_auto(XmiFd) format = xmi_store_open_file(store->folder, format_name, O_RDONLY);
    if (format >= 0)
        return check_format(format, fingerprint, error);
    if (errno == EACCES)
        return xmi_refuse(error, errno);
    g_autoptr(GPtrArray) names = xmi_fd_list(store->folder, error);
    for (guint i = 0; names && i < names->len; i++)
        if (!g_str_equal(names->pdata[i], draft_name) &&
            !g_str_equal(names->pdata[i], "lost+found"))
            return fail_foreign(error);
    return names && (access != XMI_ACCESS_WRITE || write_format(store->folder, fingerprint, error));
}

/* A folder that the user has made, or copied, may be open to others. */
static bool make_private(int folder, GError **error)
{
    struct stat status;
    if (fstat(folder, &status) == 0 && (status.st_mode & (S_IRWXG | S_IRWXO)))
        fchmod(folder, S_IRWXU); /* a file system without permissions refuses */
    return mkdirat(folder, files_name, S_IRWXU) == 0 || errno == EEXIST ||
           xmi_fail_errno(error, errno, "cannot be set up");
}

bool xmi_store_open(XmiStore *store, const char *path, const char *fingerprint, XmiAccess access,
                    GError **error)
{
    *store = (XmiStore){-1, -1};
    if (access == XMI_ACCESS_WRITE && mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
        return xmi_fail_errno(error, errno,
                              "cannot be made (-o cow=DIR keeps the changes elsewhere)");
    store->folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (store->folder < 0)
        return (errno == ENOENT && access != XMI_ACCESS_WRITE) || xmi_refuse(error, errno);
    if ((access != XMI_ACCESS_READ && !take_lock(store->folder, error)) ||
        !check_folder(store, fingerprint, access, error) ||
        (access == XMI_ACCESS_WRITE && !make_private(store->folder, error)))
        return false;
    store->files = open_folder(store->folder, files_name);
    return store->files >= 0 || errno == ENOENT || xmi_fail_errno(error, errno, "%s", files_name);
}

void xmi_store_close(XmiStore *store)
{
    xmi_fd_close(&store->files);
    xmi_fd_close(&store->folder);
}

char *xmi_store_file_name(uint64_t number, const char *name)
{
    return g_strdup_printf("%" PRIu64 ".%.*s", number, MAX_NAME_KEPT, name);
}

uint64_t xmi_store_file_number(const char *file_name)
{
    g_autofree char *digits = g_strndup(file_name, strcspn(file_name, "."));
    guint64 number = 0;
    g_ascii_string_to_unsigned(digits, 10, 1, INT64_MAX, &number, NULL);
    return number;
}

/* Of two files with one number, such as a content file and its backup, the first counts. */
GHashTable *xmi_store_list(const XmiStore *store, GError **error)
{
    g_autoptr(GPtrArray) names =
        store->files >= 0 ? xmi_fd_list(store->files, error) : g_ptr_array_new();
    if (!names)
        return NULL;
    GHashTable *files = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    for (guint i = names->len; i > 0; i--) {
        uint64_t number = xmi_store_file_number(names->pdata[i - 1]);
        if (number > 0)
            g_hash_table_insert(files, GSIZE_TO_POINTER(number), g_strdup(names->pdata[i - 1]));
    }
    return files;
}

void xmi_store_set_aside(const XmiStore *store, const char *file_name)
{
    struct stat status;
    if (fstatat(store->files, file_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        status.st_size == 0) {
        unlinkat(store->files, file_name, 0);
        return;
    }
    mkdirat(store->folder, lost_name, S_IRWXU);
    g_auto(XmiFd) lost = open_folder(store->folder, lost_name);
    if (lost >= 0 && fstatat(lost, file_name, &status, AT_SYMLINK_NOFOLLOW) != 0 &&
        renameat(store->files, file_name, lost, file_name) == 0)
        g_message("note: the last mount ended while a file was being replaced; the content that it "
                  "no longer has is %s/%s in the changes folder",
                  lost_name, file_name);
}

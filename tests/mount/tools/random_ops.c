/* Applies the same random operations to a mount and to a plain folder, its model.
 *
 *     random_ops compare SEED COUNT MODEL MOUNT   fails at the first outcome that differs
 *     random_ops crash SEED PID MODEL MOUNT       kills PID meanwhile; prints the seed of the
 *                                                 operation that was cut off, which MODEL lacks
 *     random_ops redo SEED MODEL                  applies that operation
 *
 * An operation follows from its seed and the model's names. Those of a crash change at most one
 * thing, and one page of it, so that there are only two right states afterwards. */
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PAGE = 4096,
    MAX_DATA = 3 * PAGE,
    MAX_OFFSET = 5 * PAGE,
    HANDLES = 4,
    LONGEST_LIFE_US = 15000
};

typedef struct {
    int root;
    int handles[HANDLES]; /* stay open while their files are renamed, replaced and unlinked */
} Folder;

typedef struct {
    char *path, *other;
    off_t offset;
    size_t size;
    char data[MAX_DATA];
    mode_t mode;
    int handle;
} Arguments;

/* Returns a number that both folders must agree on, or -errno. */
typedef long Action(Folder *folder, const Arguments *with);

static long outcome(long result)
{
    return result < 0 ? -errno : result;
}

static long closing(int fd, long result)
{
    return close(fd) != 0 && result >= 0 ? -errno : result;
}

/* Links are not followed: they may lead anywhere. */
static int open_file(const Folder *folder, const Arguments *with, int flags)
{
    return openat(folder->root, with->path, flags | O_NOFOLLOW, with->mode);
}

static long write_to(int fd, const Arguments *with)
{
    return outcome(pwrite(fd, with->data, with->size, with->offset));
}

static long digest_of(int fd)
{
    unsigned char bytes[PAGE];
    unsigned digest = 0;
    off_t at = 0;
    ssize_t count;
    for (; (count = pread(fd, bytes, sizeof bytes, at)) > 0; at += count) {
        for (ssize_t i = 0; i < count; i++)
            digest = digest * 31 + bytes[i] + 1;
    }
    return count < 0 ? -errno : (long)(digest >> 1);
}

static long create_file(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_WRONLY | O_CREAT | O_EXCL);
    return fd < 0 ? -errno : closing(fd, 0);
}

static long empty_file(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_WRONLY | O_CREAT | O_TRUNC);
    return fd < 0 ? -errno : closing(fd, 0);
}

static long write_file(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_WRONLY);
    return fd < 0 ? -errno : closing(fd, write_to(fd, with));
}

static long resize_file(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_WRONLY);
    return fd < 0 ? -errno : closing(fd, outcome(ftruncate(fd, with->offset)));
}

static long change_mode(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_RDONLY);
    return fd < 0 ? -errno : closing(fd, outcome(fchmod(fd, with->mode)));
}

static long move(Folder *folder, const Arguments *with)
{
    return outcome(renameat(folder->root, with->path, folder->root, with->other));
}

static long move_gently(Folder *folder, const Arguments *with)
{
    int root = folder->root;
    return outcome(renameat2(root, with->path, root, with->other, RENAME_NOREPLACE));
}

static long remove_file(Folder *folder, const Arguments *with)
{
    return outcome(unlinkat(folder->root, with->path, 0));
}

static long make_folder(Folder *folder, const Arguments *with)
{
    return outcome(mkdirat(folder->root, with->path, with->mode));
}

static long remove_folder(Folder *folder, const Arguments *with)
{
    return outcome(unlinkat(folder->root, with->path, AT_REMOVEDIR));
}

static long make_link(Folder *folder, const Arguments *with)
{
    g_autofree char *target = g_path_get_basename(with->other);
    return outcome(symlinkat(target, folder->root, with->path));
}

static long append(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_WRONLY | O_CREAT | O_APPEND);
    return fd < 0 ? -errno : closing(fd, outcome(write(fd, with->data, with->size)));
}

static long read_file(Folder *folder, const Arguments *with)
{
    int fd = open_file(folder, with, O_RDONLY);
    return fd < 0 ? -errno : closing(fd, digest_of(fd));
}

static long set_time(Folder *folder, const Arguments *with)
{
    struct timespec time = {.tv_sec = with->offset * 50000, .tv_nsec = (long)with->size};
    struct timespec times[] = {time, time};
    struct stat status;
    if (utimensat(folder->root, with->path, times, AT_SYMLINK_NOFOLLOW) != 0 ||
        fstatat(folder->root, with->path, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return -errno;
    return status.st_mtim.tv_sec + status.st_mtim.tv_nsec;
}

static long hold(Folder *folder, const Arguments *with)
{
    int *held = &folder->handles[with->handle];
    if (*held >= 0 && close(*held) != 0)
        return -errno;
    *held = open_file(folder, with, O_RDWR);
    return *held < 0 ? -errno : 0;
}

static long write_held(Folder *folder, const Arguments *with)
{
    return write_to(folder->handles[with->handle], with);
}

static long read_held(Folder *folder, const Arguments *with)
{
    return digest_of(folder->handles[with->handle]);
}

static long resize_held(Folder *folder, const Arguments *with)
{
    return outcome(ftruncate(folder->handles[with->handle], with->offset));
}

static long stat_held(Folder *folder, const Arguments *with)
{
    struct stat status;
    if (fstat(folder->handles[with->handle], &status) != 0)
        return -errno;
    return status.st_size * 2 + (long)status.st_nlink;
}

static long sync_held(Folder *folder, const Arguments *with)
{
    return outcome(fsync(folder->handles[with->handle]));
}

typedef struct {
    const char *name;
    Action *action;
    int percent_new; /* how often its path is made up, not taken from those that exist */
    bool is_atomic;
} Operation;

static const Operation operations[] = {
    {"create", create_file, 90, true},
    {"empty", empty_file, 30, true},
    {"write", write_file, 5, true},
    {"resize", resize_file, 5, true},
    {"chmod", change_mode, 5, true},
    {"rename", move, 5, true},
    {"noreplace", move_gently, 5, true},
    {"unlink", remove_file, 5, true},
    {"mkdir", make_folder, 50, true},
    {"rmdir", remove_folder, 5, true},
    {"symlink", make_link, 30, true},
    {"append", append, 20, false},
    {"read", read_file, 5, false},
    {"utimens", set_time, 5, false},
    {"hold", hold, 0, false},
    {"write held", write_held, 0, false},
    {"read held", read_held, 0, false},
    {"resize held", resize_held, 0, false},
    {"stat held", stat_held, 0, false},
    {"sync held", sync_held, 0, false},
};

static void list_below(const char *model, const char *folder, GPtrArray *paths, GPtrArray *folders)
{
    g_autofree char *full = g_build_filename(model, folder, NULL);
    g_autoptr(GDir) listing = g_dir_open(full, 0, NULL);
    g_ptr_array_add(folders, g_strdup(folder));
    for (const char *name; (name = g_dir_read_name(listing));) {
        g_autofree char *child = g_build_filename(full, name, NULL);
        char *path = g_build_filename(folder, name, NULL);
        struct stat status;
        g_ptr_array_add(paths, path);
        if (lstat(child, &status) == 0 && S_ISDIR(status.st_mode))
            list_below(model, path, paths, folders);
    }
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static const char *any_of(GRand *random, const GPtrArray *paths)
{
    return paths->pdata[g_rand_int_range(random, 0, (int)paths->len)];
}

static char *choose_path(GRand *random, int percent_new, GPtrArray *paths, GPtrArray *folders)
{
    static const char *const names[] = {"A",       "B",    "HELLO",      "HELLO~", ".HELLO.swp",
                                        "NEW.PDS", "a b%", "line\nfeed", "größe",  "\xFF=[x]\\"};
    if (paths->len > 0 && g_rand_int_range(random, 0, 100) >= percent_new)
        return g_strdup(any_of(random, paths));
    const char *folder = any_of(random, folders);
    return g_build_filename(folder, names[g_rand_int_range(random, 0, G_N_ELEMENTS(names))], NULL);
}

static const Operation *choose(guint32 seed, bool only_atomic, const char *model, Arguments *with)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) folders = g_ptr_array_new_with_free_func(g_free);
    const Operation *operation;
    do
        operation = &operations[g_rand_int_range(random, 0, G_N_ELEMENTS(operations))];
    while (only_atomic && !operation->is_atomic);

    list_below(model, ".", paths, folders);
    g_ptr_array_sort(paths, compare_paths);
    g_ptr_array_sort(folders, compare_paths);
    g_free(with->path);
    g_free(with->other);
    with->path = choose_path(random, operation->percent_new, paths, folders);
    with->other = choose_path(random, 60, paths, folders);
    with->offset = g_rand_int_range(random, 0, g_rand_boolean(random) ? 200 : MAX_OFFSET);
    int room = only_atomic ? PAGE - (int)(with->offset % PAGE) : MAX_DATA;
    with->size = (size_t)g_rand_int_range(random, 1, room + 1);
    with->mode = S_IRWXU | (mode_t)g_rand_int_range(random, 0, S_IRWXG | S_IRWXO);
    with->handle = g_rand_int_range(random, 0, HANDLES);
    bool is_text = g_rand_boolean(random);
    for (size_t i = 0; i < with->size; i++) {
        guint32 value = g_rand_int(random);
        with->data[i] = (char)(is_text ? "ABCDEFGHIJKLM  \n"[value % 16] : (int)value);
    }
    return operation;
}

static Folder open_folder(const char *path)
{
    Folder folder = {.root = open(path, O_RDONLY | O_DIRECTORY)};
    if (folder.root < 0)
        g_error("%s: %s", path, g_strerror(errno));
    for (int i = 0; i < HANDLES; i++)
        folder.handles[i] = -1;
    return folder;
}

/* Returns how many operations were done before the daemon went away, or -1 at a difference.
 * A request that the kernel was just handing to the dying daemon ends in EIO. */
static long run(guint32 seed, long count, const _Atomic bool *is_killed, const char *model_path,
                Folder *mount)
{
    static Arguments with;
    bool is_crash = is_killed != NULL;
    Folder model = open_folder(model_path);
    for (long done = 0; done < count; done++) {
        const Operation *operation = choose(seed + (guint32)done, is_crash, model_path, &with);
        long got = operation->action(mount, &with);
        if (is_crash && *is_killed && (got == -ENOTCONN || got == -ECONNABORTED || got == -EIO))
            return done;
        long wanted = operation->action(&model, &with);
        if (got != wanted) {
            g_printerr("seed %ld: %s '%s' (other '%s', handle %d) gave %ld, not %ld\n", seed + done,
                       operation->name, with.path, with.other, with.handle, got, wanted);
            return -1;
        }
    }
    return count;
}

static int crash(guint32 seed, pid_t victim, const char *model, Folder *mount)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    _Atomic bool *is_killed =
        mmap(NULL, sizeof *is_killed, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pid_t killer = is_killed == MAP_FAILED ? -1 : fork();
    if (killer == 0) {
        g_usleep((gulong)g_rand_int_range(random, 0, LONGEST_LIFE_US));
        *is_killed = true;
        _exit(kill(victim, SIGKILL));
    }
    long done = killer < 0 ? -1 : run(seed, G_MAXLONG, is_killed, model, mount);
    waitpid(killer, NULL, 0);
    g_print("%ld\n", seed + done);
    return done < 0;
}

static int redo(guint32 seed, const char *model_path)
{
    static Arguments with;
    Folder model = open_folder(model_path);
    const Operation *operation = choose(seed, true, model_path, &with);
    g_print("%s '%s' '%s'\n", operation->name, with.path, with.other);
    operation->action(&model, &with);
    return 0;
}

int main(int argc, char **argv)
{
    if (argc != 4 && argc != 6)
        return 2;
    guint32 seed = (guint32)strtoul(argv[2], NULL, 10);
    if (argc == 4)
        return redo(seed, argv[3]);
    long number = strtol(argv[3], NULL, 10);
    Folder mount = open_folder(argv[5]);
    if (strcmp(argv[1], "crash") == 0)
        return number > 1 ? crash(seed, (pid_t)number, argv[4], &mount) : 2;
    return run(seed, number, NULL, argv[4], &mount) < 0;
}

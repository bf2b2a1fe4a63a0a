/* Walks a library with several readers at once, and checks every byte that they get.
 *
 *     race_walks make FOLDER           writes the files to make the library of
 *     race_walks read FOLDER SEED      walks it once with each reader, while cached pages are
 * dropped race_walks write FOLDER SEED     the same, and edits the files that a reader is about to
 * reach race_walks outlive FOLDER SEED   goes on reading until the mount is gone
 */
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FILES = 400,
    READERS = 3,
    WRITERS = 2,
    MAX_LINES = 1500,
    MAX_SIZE = 64 * 1024,
    LEAD = 48 /* files before a reader, where pushing goes on */
};

typedef enum {
    OVERWRITE,
    REWRITE,
    TRUNCATE,
    MAP,
    EDIT_COUNT
} Edit;

typedef struct {
    int number;
    GRand *random;
    pthread_t thread;
} Racer;

typedef struct {
    int fd; /* kept open, since opening a changed file drops its pages */
    GString *expected;
} Edited;

static const char mark[] = "EDITED";
static char *paths[FILES];
static GString *originals[FILES];
static Edited edited[FILES];
static _Atomic bool is_claimed[FILES];
static _Atomic int places[READERS], readers_left = READERS;
static bool is_to_outlive;

G_GNUC_NORETURN static void fail(int file, const char *what)
{
    (void)fprintf(stderr, "%s: %s\n", paths[file], what);
    _exit(1);
}

static void check_call(int file, bool has_succeeded)
{
    if (!has_succeeded && is_to_outlive)
        _exit(0);
    if (!has_succeeded)
        fail(file, g_strerror(errno));
}

static void describe_files(const char *folder)
{
    for (int file = 0; file < FILES; file++) {
        paths[file] = g_strdup_printf("%s/M%03d", folder, file);
        originals[file] = g_string_new(NULL);
        for (int line = 0; line < 2 + file * file % MAX_LINES; line++)
            g_string_append_printf(originals[file], "MEMBER %d LINE %d\n", file, line);
    }
}

static bool has_content(int file, int fd, const GString *expected)
{
    g_autofree char *got = g_malloc(MAX_SIZE);
    size_t size = 0;
    for (ssize_t more = 1; more > 0; size += (size_t)more) {
        more = pread(fd, got + size, MAX_SIZE - size, (off_t)size);
        check_call(file, more >= 0);
    }
    return size == expected->len && memcmp(got, expected->str, size) == 0;
}

/* The last reader goes backwards. */
static int file_at(int reader, int place)
{
    return reader == READERS - 1 ? FILES - 1 - place : place;
}

static void *read_files(void *argument)
{
    const Racer *self = argument;
    g_usleep((gulong)g_rand_int_range(self->random, 0, 2000));
    for (int step = 0; step < FILES || is_to_outlive; step++) {
        int file = file_at(self->number, step % FILES);
        places[self->number] = step % FILES;
        int fd = open(paths[file], O_RDONLY);
        check_call(file, fd >= 0);
        if (!has_content(file, fd, originals[file]) && !is_claimed[file])
            fail(file, "a reader got wrong bytes");
        if (is_to_outlive || g_rand_int_range(self->random, 0, 4) == 0)
            (void)posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
        close(fd);
    }
    readers_left--;
    return NULL;
}

static bool write_through_mapping(int fd)
{
    char *bytes = mmap(NULL, strlen(mark), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return bytes != MAP_FAILED && mempcpy(bytes, mark, strlen(mark)) &&
           munmap(bytes, strlen(mark)) == 0;
}

static void edit_file(int file, Edit edit)
{
    GString *expected = g_string_new(originals[file]->str);
    int fd =
        open(paths[file], edit == TRUNCATE ? O_RDONLY : O_RDWR | (edit == REWRITE ? O_TRUNC : 0));
    check_call(file, fd >= 0);
    if (edit == TRUNCATE)
        check_call(file, truncate(paths[file], (off_t)strlen(mark)) == 0);
    else if (edit == MAP)
        check_call(file, write_through_mapping(fd));
    else
        check_call(file, write(fd, mark, strlen(mark)) == (ssize_t)strlen(mark));
    if (edit != TRUNCATE)
        g_string_overwrite(expected, 0, mark);
    if (edit == TRUNCATE || edit == REWRITE)
        g_string_truncate(expected, strlen(mark));
    edited[file] = (Edited){fd, expected};
}

static void *edit_files(void *argument)
{
    const Racer *self = argument;
    while (readers_left > 0) {
        int reader = g_rand_int_range(self->random, 0, READERS);
        int place = places[reader] + g_rand_int_range(self->random, 1, LEAD);
        int file = file_at(reader, MIN(place, FILES - 1));
        if (file % 2 == 1 && !atomic_exchange(&is_claimed[file], true))
            edit_file(file, (Edit)g_rand_int_range(self->random, 0, EDIT_COUNT));
        else
            g_usleep(100);
    }
    return NULL;
}

static void check_edits(void)
{
    int count = 0;
    for (int file = 0; file < FILES; file++) {
        struct stat status;
        if (!edited[file].expected)
            continue;
        check_call(file, fstat(edited[file].fd, &status) == 0);
        if ((size_t)status.st_size != edited[file].expected->len ||
            !has_content(file, edited[file].fd, edited[file].expected))
            fail(file, "an edit was overwritten");
        count++;
    }
    printf("%d\n", count);
}

/* Only a file that has been listed or looked up can be pushed. */
static void list_folder(const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    check_call(0, listing);
    while (g_dir_read_name(listing))
        continue;
}

static void race(const char *folder, guint32 seed, int writers)
{
    Racer racers[READERS + WRITERS];
    list_folder(folder);
    for (int i = 0; i < READERS + writers; i++) {
        racers[i] = (Racer){i, g_rand_new_with_seed(seed + (guint32)i), 0};
        pthread_create(&racers[i].thread, NULL, i < READERS ? read_files : edit_files, &racers[i]);
    }
    for (int i = 0; i < READERS + writers; i++) {
        pthread_join(racers[i].thread, NULL);
        g_rand_free(racers[i].random);
    }
    check_edits();
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return 2;
    describe_files(argv[2]);
    is_to_outlive = g_str_equal(argv[1], "outlive");
    if (argc > 3)
        race(argv[2], (guint32)strtoul(argv[3], NULL, 10), g_str_equal(argv[1], "write") * WRITERS);
    else
        for (int file = 0; file < FILES; file++)
            check_call(file, g_file_set_contents_full(paths[file], originals[file]->str, -1,
                                                      G_FILE_SET_CONTENTS_NONE, 0644, NULL));
    return 0;
}

/* Prints the mean time, in microseconds, of a 4 KiB read at a random offset of FILE.
 *
 *     read_random FILE REFERENCE SEED
 *
 * O_DIRECT sends every read to the file system, however small FILE is and whatever the kernel has
 * cached. Each block is compared with the same one of REFERENCE, outside the timing. */
#include <err.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "random.h"

enum {
    BLOCK = 4096,
    READS = 5000,
};

static double now_in_microseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static int open_or_exit(const char *path, int flags)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | flags);
    if (fd < 0)
        err(EXIT_FAILURE, "%s", path);
    return fd;
}

static void read_block(int fd, const char *path, off_t offset, char block[static BLOCK])
{
    ssize_t got = pread(fd, block, BLOCK, offset);
    if (got < 0)
        err(EXIT_FAILURE, "%s", path);
    if (got != BLOCK)
        errx(EXIT_FAILURE, "%s: short read at byte %lld", path, (long long)offset);
}

int main(int argc, char **argv)
{
    static alignas(BLOCK) char got[BLOCK];
    static char expected[BLOCK];

    if (argc != 4)
        errx(2, "usage: read_random FILE REFERENCE SEED");
    int file = open_or_exit(argv[1], O_DIRECT);
    int reference = open_or_exit(argv[2], 0);
    uint64_t state = strtoull(argv[3], NULL, 0);
    off_t blocks = lseek(reference, 0, SEEK_END) / BLOCK;
    if (blocks < 1)
        errx(EXIT_FAILURE, "%s: shorter than one block", argv[2]);

    double total = 0;
    for (int i = 0; i < READS; i++) {
        off_t offset = (off_t)random_between(&state, 0, (uint64_t)blocks - 1) * BLOCK;
        double start = now_in_microseconds();
        read_block(file, argv[1], offset, got);
        total += now_in_microseconds() - start;
        read_block(reference, argv[2], offset, expected);
        if (memcmp(got, expected, BLOCK) != 0)
            errx(EXIT_FAILURE, "%s: wrong data at byte %lld", argv[1], (long long)offset);
    }
    printf("%.2f\n", total / READS);
    return EXIT_SUCCESS;
}

/* The system calls that no shell command makes plainly.
 *
 *     file_op rename|noreplace|exchange FROM TO
 *     file_op map FILE OFFSET TEXT      stores TEXT through a shared mapping, the file being closed
 *     file_op handle FILE               asks for a handle, as an NFS server does
 */
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool store_through_mapping(const char *path, size_t offset, const char *text)
{
    size_t size = offset + strlen(text);
    int fd = open(path, O_RDWR);
    if (fd < 0)
        return false;
    char *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (close(fd) != 0 || bytes == MAP_FAILED)
        return false;
    for (size_t at = offset; at < size; at++)
        bytes[at] = text[at - offset];
    return msync(bytes, size, MS_SYNC) == 0 && munmap(bytes, size) == 0;
}

static bool has_handle(const char *path)
{
    struct file_handle *handle = malloc(sizeof *handle + MAX_HANDLE_SZ);
    int mount;
    if (handle)
        handle->handle_bytes = MAX_HANDLE_SZ;
    bool is_given = handle && name_to_handle_at(AT_FDCWD, path, handle, &mount, 0) == 0;
    free(handle);
    return is_given;
}

static int report(bool is_done, const char *operation)
{
    if (!is_done)
        perror(operation);
    return is_done ? 0 : 1;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        unsigned flags;
    } renames[] = {{"rename", 0}, {"noreplace", RENAME_NOREPLACE}, {"exchange", RENAME_EXCHANGE}};

    if (argc == 3 && strcmp(argv[1], "handle") == 0)
        return report(has_handle(argv[2]), "handle");
    if (argc == 5 && strcmp(argv[1], "map") == 0)
        return report(store_through_mapping(argv[2], strtoul(argv[3], NULL, 10), argv[4]), "map");
    for (size_t i = 0; argc == 4 && i < sizeof renames / sizeof *renames; i++) {
        if (strcmp(argv[1], renames[i].name) == 0)
            return report(renameat2(AT_FDCWD, argv[2], AT_FDCWD, argv[3], renames[i].flags) == 0,
                          argv[1]);
    }
    return 2;
}

/* map_file FILE prints the file, which it reads through a shared mapping, from its end backwards.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

int main(int argc, char **argv)
{
    struct stat status = {0};
    int fd = argc == 2 ? open(argv[1], O_RDONLY) : -1;
    const char *mapped = MAP_FAILED;
    if (fd >= 0 && fstat(fd, &status) == 0)
        mapped = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_SHARED, fd, 0);
    size_t size = (size_t)status.st_size;
    char *copy = mapped == MAP_FAILED ? NULL : malloc(size);
    if (!copy) {
        perror("map_file");
        return 1;
    }
    for (size_t i = size; i > 0; i--)
        copy[i - 1] = mapped[i - 1];
    size_t written = fwrite(copy, 1, size, stdout);
    free(copy);
    return written != size;
}

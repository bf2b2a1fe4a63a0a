/* save_while_listing rename|backup FOLDER: saves each file as soon as the listing gives it, by
 * renaming a new file over it or by renaming it away first. Prints how many names it met. */
#include <dirent.h>
#include <fcntl.h>
#include <glib.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum {
    TOO_MANY = 10000
};

static bool create(int folder, const char *name)
{
    int fd = openat(folder, name, O_WRONLY | O_CREAT | O_EXCL, 0644);
    return fd >= 0 && close(fd) == 0;
}

static bool save(int folder, const char *name, bool keeps_backup)
{
    g_autofree char *other = g_strconcat(name, "~", NULL);
    return keeps_backup ? renameat(folder, name, folder, other) == 0 && create(folder, name)
                        : create(folder, other) && renameat(folder, other, folder, name) == 0;
}

int main(int count, char **arguments)
{
    DIR *folder = count == 3 ? opendir(arguments[2]) : NULL;
    unsigned met = 0;
    if (!folder)
        return 2;
    for (const struct dirent *entry; met < TOO_MANY && (entry = readdir(folder));) {
        met += entry->d_name[0] != '.';
        if (entry->d_type == DT_REG &&
            !save(dirfd(folder), entry->d_name, g_str_equal(arguments[1], "backup")))
            return 1;
    }
    printf("%u\n", met);
    return closedir(folder);
}

/* make-archive NAME OUT writes a sample archive. Without arguments it lists the samples. */
#include <stdio.h>

#include "support/builder/samples.h"

int main(int argc, char **argv)
{
    if (argc == 1) {
        for (size_t i = 0; sample_at(i); i++)
            printf("%-17s %-8s %s\n", sample_at(i)->name, sample_at(i)->group,
                   sample_at(i)->summary);
        return 0;
    }
    const Bytes *archive = argc == 3 ? build_sample(argv[1]) : NULL;
    if (!archive) {
        g_printerr("usage: make-archive NAME OUT; without arguments it lists the names\n");
        return 2;
    }
    FILE *out = fopen(argv[2], "wbe");
    if (!out || fwrite(archive->data, 1, archive->len, out) != archive->len || fclose(out) != 0) {
        perror(argv[2]);
        return 1;
    }
    return 0;
}

/* make-archive NAME OUT writes a sample archive. Without arguments it lists the samples.
 * make-archive METHOD OUT CARDS packs a file of 80-byte records with pack, spack, lzw or s2, or
 * into a tape with cms, or an XMI file with ispf. */
#include <stdio.h>

#include "support/builder/packed.h"
#include "support/builder/samples.h"

static Bytes *pack_cards(const char *method_name, const char *path)
{
    static const char *const names[] = {
        [PACK] = "pack", [SPACK] = "spack", [LZW] = "lzw", [S2] = "s2"};
    g_autofree char *cards = NULL;
    size_t size;
    if (!g_file_get_contents(path, &cards, &size, NULL))
        return NULL;
    DataSet *file =
        new_sequential("BENCH.DATA", FB80, records_of_bytes(FB80, bytes_of(cards, size)));
    for (Method method = PACK; method <= S2; method++)
        if (g_str_equal(method_name, names[method]))
            return method <= SPACK ? terse_of(method, file) : vmarc_of(method, file);
    if (g_str_equal(method_name, "cms"))
        return tape_of((Tape){.labels = NO_LABELS}, cms_dump_of(VMFPLC2, file));
    if (g_str_equal(method_name, "ispf"))
        return xmi_of(new_sequential(file->name, FB80, ispf_packed(FB80, file->records)));
    return NULL;
}

int main(int argc, char **argv)
{
    if (argc == 1) {
        for (size_t i = 0; sample_at(i); i++)
            printf("%-17s %-8s %s\n", sample_at(i)->name, sample_at(i)->group,
                   sample_at(i)->summary);
        return 0;
    }
    const Bytes *archive = argc == 3   ? build_sample(argv[1])
                           : argc == 4 ? pack_cards(argv[1], argv[3])
                                       : NULL;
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

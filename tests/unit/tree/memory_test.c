/* A file of 1 MB takes under 100 MB to open and list, whatever it holds; or it is refused. */
#include <malloc.h>

#include "support/trees.h"
#include "support/unit.h"

enum {
    FILE_SIZE = 1000 * 1000,
    ALLOWED = 100 * FILE_SIZE
};

static size_t allocated(void)
{
#if __GLIBC_PREREQ(2, 33)
    struct mallinfo2 usage = mallinfo2();
#else
    struct mallinfo usage = mallinfo();
#endif
    return (size_t)usage.uordblks + (size_t)usage.hblkhd;
}

static bool go_on(XmiTree *tree G_GNUC_UNUSED, XmiNode *node G_GNUC_UNUSED,
                  void *context G_GNUC_UNUSED)
{
    return true;
}

static void assert_modest(const Bytes *archive)
{
    g_autoptr(GError) error = NULL;
    size_t before = allocated();
    assert_in_range(archive->len, 1, FILE_SIZE);
    g_autoptr(XmiTree) tree =
        tree_of(xmi_span_of(archive), (XmiTreeOptions){.salvage = true}, &error);
    if (tree)
        visit_tree(tree, tree->root, go_on, NULL);
    else
        assert_error(error, XMI_ERROR_LIMIT, "limit");
    assert_in_range(allocated(), 0, before + ALLOWED);
}

static Bytes *filled(const Bytes *head, const Bytes *piece, const Bytes *tail, size_t size)
{
    Bytes *bytes = spliced(head, 0, 0, NULL);
    while (bytes->len + piece->len + tail->len <= size)
        put(bytes, piece);
    put(bytes, tail);
    return bytes;
}

static Bytes *control(const Bytes *record)
{
    Bytes *segments = new_bytes();
    put_segments(segments, record, true);
    return segments;
}

static Bytes *transmission_of(const Bytes *piece, size_t size)
{
    return filled(control(ebcdic("INMR01")), piece, control(ebcdic("INMR06")), size);
}

static Bytes *record_of_units(void)
{
    Bytes *record = ebcdic("INMR04");
    for (unsigned key = 0x2000; key < 0x2000 + 1000; key++)
        put_unit(record, key, NULL);
    return control(record);
}

static Bytes *crowded_library(unsigned count)
{
    DataSet *pds = new_pds("A", FB80);
    Member *first = add_binary(pds, "A", nested_archives(1));
    for (unsigned i = 0; i < count; i++)
        g_ptr_array_add(pds->members,
                        memcpy(pool_alloc(sizeof *first), &(Member){first->name, .shares = first},
                               sizeof *first));
    return xmi_of(pds);
}

TEST(memory_is_bounded_for_nothing_but_entries_that_share_one_archive)
{
    assert_modest(crowded_library(70000));
    assert_modest(gzip_of(crowded_library(250000)));
}

TEST(memory_is_bounded_for_nothing_but_text_units)
{
    assert_modest(transmission_of(record_of_units(), FILE_SIZE));
    assert_modest(gzip_of(transmission_of(record_of_units(), 20 * FILE_SIZE)));
}

TEST(memory_is_bounded_for_nothing_but_control_records)
{
    assert_modest(transmission_of(control(ebcdic("INMR04")), FILE_SIZE));
    assert_modest(gzip_of(transmission_of(control(ebcdic("INMR04")), 2 * FILE_SIZE)));
    assert_modest(gzip_of(transmission_of(control(ebcdic("INMR04")), 4 * FILE_SIZE)));
}

TEST(memory_is_bounded_for_nothing_but_transmissions)
{
    assert_modest(filled(new_bytes(), transmission_of(new_bytes(), 0), new_bytes(), FILE_SIZE));
}

TEST(memory_is_bounded_for_nothing_but_tape_files)
{
    const Bytes *file = LITERAL("\1\0\0\0\xA0\0A\0\0\1\0\x40\0");
    assert_modest(filled(file, file, file, FILE_SIZE));
    assert_modest(filled(file, file, file, FILE_SIZE * 4 / 5));
    assert_modest(filled(file, LITERAL("\0\0\0\0\x40\0"), file, FILE_SIZE));
}

static Bytes *deep_zip(unsigned count)
{
    const Bytes *deep = filled(new_bytes(), ascii("/a"), LITERAL("\0"), 500);
    ZipEntry *entries = pool_alloc((count + 1) * sizeof *entries);
    for (unsigned i = 0; i < count; i++)
        entries[i] = (ZipEntry){format_text("%u%s", i, (char *)deep->data), new_bytes(), STORED};
    return zip_with(entries);
}

TEST(memory_is_bounded_for_nothing_but_folders_in_a_zip_file)
{
    assert_modest(deep_zip(250));
    assert_modest(deep_zip(500));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(memory_is_bounded_for_nothing_but_entries_that_share_one_archive),
        RUN(memory_is_bounded_for_nothing_but_text_units),
        RUN(memory_is_bounded_for_nothing_but_control_records),
        RUN(memory_is_bounded_for_nothing_but_transmissions),
        RUN(memory_is_bounded_for_nothing_but_tape_files),
        RUN(memory_is_bounded_for_nothing_but_folders_in_a_zip_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

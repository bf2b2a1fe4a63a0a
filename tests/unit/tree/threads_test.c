/* Many threads on one fresh tree. `make test-threads` runs this under ThreadSanitizer. */
#include "support/trees.h"
#include "support/unit.h"
#include "tree/content.h"
#include "tree/xattrs.h"

enum {
    THREADS = 8,
    READS = 150,
    LONGEST_READ = 40000
};

typedef struct {
    XmiTree *tree;
    GHashTable *files; /* as one thread has read them from another tree */
    _Atomic uint32_t seed, agreed;
} Race;

static bool read_agrees(XmiTree *tree, GRand *random, const char *path, XmiSpan whole)
{
    g_autofree uint8_t *buffer = g_malloc(LONGEST_READ);
    size_t offset = (size_t)g_rand_int_range(random, 0, (int)whole.size + 1);
    size_t size = (size_t)g_rand_int_range(random, 1, LONGEST_READ);
    struct stat status;
    XmiNode *file = node_at(tree, path);
    if (!file || !xmi_tree_stat(tree, file, &status, NULL) || (size_t)status.st_size != whole.size)
        return false;
    g_array_unref(xmi_attributes_of(tree, file));
    ssize_t got = xmi_tree_read(tree, file, offset, buffer, size, NULL);
    XmiSpan wanted = xmi_span_slice(whole, offset, size);
    return got == (ssize_t)wanted.size &&
           (!wanted.data || memcmp(buffer, wanted.data, wanted.size) == 0);
}

static void *read_at_random(void *context)
{
    Race *race = context;
    g_autoptr(GRand) random = g_rand_new_with_seed(race->seed++);
    guint count;
    g_autofree void **paths = g_hash_table_get_keys_as_array(race->files, &count);
    for (size_t i = 0; i < READS; i++) {
        const char *path = paths[g_rand_int_range(random, 0, (int)count)];
        race->agreed += read_agrees(race->tree, random, path,
                                    xmi_span_of_bytes(g_hash_table_lookup(race->files, path)));
    }
    return NULL;
}

static void assert_threads_agree(const Bytes *archive, XmiTreeOptions options)
{
    g_autoptr(XmiTree) alone = tree_of(xmi_span_of(archive), options, NULL);
    g_autoptr(XmiTree) shared = tree_of(xmi_span_of(archive), options, NULL);
    g_autoptr(GHashTable) files = readable_files(alone);
    assert_true(g_hash_table_size(files) > 0);
    Race race = {.tree = shared, .files = files};
    GThread *threads[THREADS];
    for (size_t i = 0; i < THREADS; i++)
        threads[i] = g_thread_new("reader", read_at_random, &race);
    for (size_t i = 0; i < THREADS; i++)
        g_thread_join(threads[i]);
    assert_int_equal(race.agreed, THREADS * READS);
}

TEST(random_reads_of_large_members_agree_in_every_view)
{
    const Bytes *archive = build_sample("large");
    for (XmiView view = 0; view < XMI_VIEW_COUNT; view++)
        assert_threads_agree(archive, (XmiTreeOptions){.view = view});
}

TEST(random_reads_agree_while_nested_archives_are_opened)
{
    const Bytes *archive =
        zip_of({"deep", nested_archives(6), DEFLATED}, {"tape", build_sample("tape-bzip2"), STORED},
               {"zips", build_sample("zip-in-zip"), DEFLATED},
               {"gzip", gzip_of(build_sample("extents")), STORED},
               {"code", build_sample("contents"), DEFLATED});
    for (size_t round = 0; round < 4; round++)
        assert_threads_agree(archive,
                             (XmiTreeOptions){.suffixes = round % 2, .text.unnum = round > 1});
}

TEST(random_reads_of_spilled_content_agree)
{
    const Bytes *large = build_sample("large");
    assert_threads_agree(zip_of({"a", large, STORED}, {"b", large, STORED}, {"c", large, STORED}),
                         (XmiTreeOptions){0});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(random_reads_of_large_members_agree_in_every_view),
        RUN(random_reads_agree_while_nested_archives_are_opened),
        RUN(random_reads_of_spilled_content_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

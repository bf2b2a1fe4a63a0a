/* Names in the tree, and its limits. */
#include "support/pages.h"
#include "support/trees.h"
#include "support/unit.h"
#include "tree/names.h"

static const char *name_of(const XmiCodepage *page, const Bytes *bytes)
{
    g_autofree char *name = xmi_name_decode(page, xmi_span_of(bytes));
    return format_text("%s", name);
}

static XmiTree *plain_tree(const Bytes *archive)
{
    XmiTree *tree = tree_of(xmi_span_of(archive), (XmiTreeOptions){0}, NULL);
    assert_non_null(tree);
    return tree;
}

static void assert_file(XmiTree *tree, const char *path, const char *text)
{
    const XmiNode *file = node_at(tree, path);
    if (!file)
        fail_msg("there is no %s", path);
    g_autoptr(GBytes) content = content_of(tree, file);
    assert_true(content && xmi_span_equal(xmi_span_of_bytes(content), xmi_span_of_text(text)));
}

static bool count_node(XmiTree *tree G_GNUC_UNUSED, XmiNode *node G_GNUC_UNUSED, void *count)
{
    return ++*(size_t *)count < 1000000;
}

static size_t count_nodes(XmiTree *tree)
{
    size_t count = 0;
    visit_tree(tree, tree->root, count_node, &count);
    return count;
}

TEST(only_what_is_unsafe_in_a_name_is_escaped)
{
    static const char *const cases[][2] = {
        {"A/B", "A%61B"}, {"5%", "5%6C"}, {".", "%4B"},     {"..", "%4B%4B"},        {"...", "..."},
        {".A", ".A"},     {"a b", "a b"}, {"$#@¬", "$#@¬"}, {"A\nB\x7F", "A%25B%07"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_string_equal(name_of(xmi_codepage_1047(), ebcdic(cases[i][0])), cases[i][1]);
    assert_string_equal(name_of(xmi_codepage_1047(), LITERAL("\x00\xFF")), "%00%FF");
}

TEST(each_byte_of_each_page_gives_a_safe_name_of_its_own)
{
    for (guint i = 0; i < distinct_ebcdic_names()->len; i++) {
        const XmiCodepage *page = xmi_codepage_find(distinct_ebcdic_names()->pdata[i], NULL);
        g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
        for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
            const char *name = name_of(page, bytes_of(&(uint8_t){(uint8_t)byte}, 1));
            assert_true(g_hash_table_add(seen, (char *)name));
            assert_false(g_unichar_iscntrl(g_utf8_get_char(name)) || *name == '/' || *name == '.');
        }
    }
}

TEST(data_set_cannot_hide_the_hidden_folder_or_the_message)
{
    g_autoptr(XmiTree) tree =
        plain_tree(xmi_of(new_message("message\n"), new_text_file("message.txt", FB80, "data\n"),
                          new_text_file(".xmifs", FB80, "more\n")));
    assert_file(tree, "message.txt", "message\n");
    assert_file(tree, "message.txt~2", "data\n");
    assert_file(tree, ".xmifs/text/.xmifs~2", "more\n");
}

TEST(nested_data_set_without_a_name_takes_that_of_its_holder)
{
    DataSet *pds = new_pds("A", FB80);
    add_binary(pds, "HOLDER", xmi_of(new_text_file(NULL, FB80, "inside\n")));
    g_autoptr(XmiTree) tree = plain_tree(xmi_of(pds));
    assert_file(tree, "A/HOLDER.d/HOLDER", "inside\n");
}

TEST(nested_archive_is_parsed_when_it_is_first_entered)
{
    g_autoptr(XmiTree) tree = plain_tree(nested_archives(3));
    assert_non_null(node_at(tree, "NEST/INNER.d"));
    assert_int_equal(g_hash_table_size(tree->nested), 0);
    assert_non_null(node_at(tree, "NEST/INNER.d/NEST"));
    assert_non_null(node_at(tree, ".xmifs/rdw/NEST/INNER.d/NEST"));
    assert_int_equal(g_hash_table_size(tree->nested), 1);
}

TEST(archives_nest_as_deep_as_the_limit_and_no_deeper)
{
    const char *path = "";
    for (size_t i = 0; i < XMI_MAX_NESTING; i++)
        path = format_text("%sNEST/INNER.d/", path);
    g_autoptr(XmiTree) at_limit = plain_tree(nested_archives(1 + XMI_MAX_NESTING));
    assert_file(at_limit, format_text("%sNEST/CORE", path), "the core\n");

    g_autoptr(GError) error = NULL;
    g_autoptr(XmiTree) past_limit = plain_tree(nested_archives(2 + XMI_MAX_NESTING));
    assert_null(xmi_tree_list(past_limit, node_at(past_limit, format_text("%sNEST/INNER.d", path)),
                              &error));
    assert_error(error, XMI_ERROR_LIMIT, "limit of 16");
}

TEST(shared_nested_archives_do_not_multiply_the_tree)
{
    const Bytes *archive = nested_archives(1);
    for (size_t depth = 0; depth < 10; depth++) {
        DataSet *pds = new_pds("A", FB80);
        Member *first = add_binary(pds, "M", archive);
        for (unsigned i = 0; i < 100; i++)
            add_member(pds, format_text("M%u", i), first->records)->shares = first;
        archive = xmi_of(pds);
    }
    g_autoptr(XmiTree) tree = plain_tree(archive);
    assert_in_range(count_nodes(tree), 1000, 2100);
}

TEST(thousands_of_entries_with_one_name_are_each_numbered)
{
    DataSet *pds = new_pds("A", FB80);
    Member *first = add_text(pds, "SAME", "same\n");
    for (size_t i = 1; i < 30000; i++)
        add_member(pds, "SAME", first->records)->shares = first;
    g_autoptr(XmiTree) tree = plain_tree(xmi_of(pds));
    assert_int_equal(count_nodes(tree), 30001);
    assert_file(tree, "A/SAME~30000", "same\n");
}

TEST(every_sample_that_opens_keeps_the_promises_of_a_tree)
{
    size_t opened = 0;
    for (size_t i = 0; sample_at(i); i++) {
        XmiTreeOptions options = {.salvage = true, .suffixes = i % 2};
        g_autoptr(XmiTree) tree = tree_of(xmi_span_of(sample_at(i)->build()), options, NULL);
        if (tree)
            exercise_tree(tree);
        opened += tree != NULL;
    }
    assert_true(opened > 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(only_what_is_unsafe_in_a_name_is_escaped),
        RUN(each_byte_of_each_page_gives_a_safe_name_of_its_own),
        RUN(data_set_cannot_hide_the_hidden_folder_or_the_message),
        RUN(nested_data_set_without_a_name_takes_that_of_its_holder),
        RUN(nested_archive_is_parsed_when_it_is_first_entered),
        RUN(archives_nest_as_deep_as_the_limit_and_no_deeper),
        RUN(shared_nested_archives_do_not_multiply_the_tree),
        RUN(thousands_of_entries_with_one_name_are_each_numbered),
        RUN(every_sample_that_opens_keeps_the_promises_of_a_tree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

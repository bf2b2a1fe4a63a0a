/* The diff, and the sequence numbers that follow from it. */
#include "support/unit.h"
#include "text/diff.h"
#include "text/numbering.h"

enum {
    MANY_LINES = 60000,
    FRESH = 1 << 24 /* no old line has a digest from here on */
};

static GArray *new_lines(void)
{
    return g_array_new(false, false, sizeof(uint64_t));
}

static void add_line(GArray *lines, uint64_t digest)
{
    g_array_append_val(lines, digest);
}

static uint64_t line_at(const GArray *lines, size_t index)
{
    return g_array_index(lines, uint64_t, index);
}

/* A letter for each line, and a blank for an empty one. */
static GArray *lines_of(const char *letters)
{
    GArray *lines = new_lines();
    for (; *letters; letters++)
        add_line(lines, *letters == ' ' ? XMI_DIFF_BLANK : (uint64_t)*letters);
    return lines;
}

/* Fails unless every pair is of equal lines, and no old line is used twice. */
static uint32_t *checked_diff(const GArray *old, const GArray *edited, size_t *kept)
{
    uint32_t *pairs =
        xmi_diff((const void *)old->data, old->len, (const void *)edited->data, edited->len);
    g_autofree bool *is_used = g_new0(bool, old->len + 1);
    *kept = 0;
    for (guint i = 0; i < edited->len; i++) {
        if (pairs[i] == XMI_DIFF_NONE)
            continue;
        assert_true(pairs[i] < old->len && !is_used[pairs[i]]);
        assert_int_equal(line_at(old, pairs[i]), line_at(edited, i));
        is_used[pairs[i]] = true;
        ++*kept;
    }
    return pairs;
}

static size_t count_kept(const GArray *old, const GArray *edited)
{
    size_t kept;
    g_free(checked_diff(old, edited, &kept));
    return kept;
}

/* The old lines are numbered `step`, twice that, and so on. */
static const char *numbered(const char *old_letters, const char *letters, uint32_t step)
{
    g_autoptr(GArray) old = lines_of(old_letters);
    g_autoptr(GArray) edited = lines_of(letters);
    g_autoptr(GArray) numbers = g_array_new(false, false, sizeof(uint32_t));
    g_autoptr(GString) text = g_string_new(NULL);
    size_t kept;
    g_autofree uint32_t *pairs = checked_diff(old, edited, &kept);
    for (uint32_t number = step; numbers->len < old->len; number += step)
        g_array_append_val(numbers, number);
    XmiNumbering result = xmi_numbering_choose(numbers, pairs, edited->len);
    for (guint i = 0; i < edited->len; i++)
        g_string_append_printf(text, "%s%u%s%s", i > 0 ? " " : "", result.numbers[i],
                               result.first_repeated == i + 1 ? " repeated" : "",
                               result.first_out_of_order == i + 1 ? " moved" : "");
    g_free(result.numbers);
    return format_text("%s", text->str);
}

TEST(new_lines_are_numbered_in_the_roundest_step_that_fits)
{
    assert_string_equal(numbered("abc", "xabyzcw", 100), "10 100 200 210 220 300 400");
    assert_string_equal(numbered("", "xy", 100), "100 200");
    assert_string_equal(numbered("ab", "", 100), "");
}

TEST(line_between_two_insertions_keeps_its_number)
{
    assert_string_equal(numbered("abc", "avwxyzbtuc", 10), "10 11 12 13 14 15 20 21 22 30");
    assert_string_equal(numbered("a b ", "ax yb z", 100), "100 110 200 210 300 400 500");
}

TEST(edited_line_keeps_its_number_unless_the_others_would_not_fit)
{
    assert_string_equal(numbered("abc", "axyc", 100), "100 200 210 300");
    assert_string_equal(numbered("abc", "awxyzc", 3), "3 4 5 6 7 9");
}

TEST(lines_that_do_not_fit_repeat_a_number)
{
    assert_string_equal(numbered("ab", "axyzb", 2), "2 3 3 repeated 3 4");
    assert_string_equal(numbered("a", "axy", 99999998), "99999998 99999999 99999999 repeated");
}

TEST(moved_block_keeps_its_numbers_and_no_new_line_takes_one)
{
    assert_string_equal(numbered("ab cdefg", "axdefb cg", 10), "10 11 50 60 70 20 moved 30 40 80");
    assert_string_equal(numbered("aaabbbbcc", "bbbbaaacc", 1), "4 5 6 7 1 moved 2 3 8 9");
    assert_string_equal(numbered(" a b c", " a c b", 1), "1 2 3 6 5 moved 4");
}

TEST(blank_or_common_line_alone_is_not_taken_to_have_moved)
{
    assert_string_equal(numbered("a bcd", "abc d", 10), "10 30 40 41 50");
    assert_string_equal(numbered("axbcxd", "abcxdx", 10), "10 30 40 50 60 160");
}

static GArray *random_lines(GRand *random, size_t count, int kinds)
{
    GArray *lines = new_lines();
    while (lines->len < count)
        add_line(lines, (uint64_t)g_rand_int_range(random, 1, kinds + 1));
    return lines;
}

static const int kinds_of_lines[] = {1, 2, 10, 1000, FRESH - 1};

TEST(insertions_of_any_size_keep_every_old_line_in_order)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds_of_lines); i++) {
        g_autoptr(GArray) old = random_lines(random, MANY_LINES, kinds_of_lines[i]);
        g_autoptr(GArray) edited = new_lines();
        for (guint line = 0; line < old->len; line++) {
            int count = line % 20000 == 7 ? 20000 : g_rand_int_range(random, -6, 4);
            for (; count > 0; count--)
                add_line(edited, FRESH + edited->len);
            add_line(edited, line_at(old, line));
        }
        size_t kept;
        g_autofree uint32_t *pairs = checked_diff(old, edited, &kept);
        for (guint line = 0, next = 0; line < edited->len; line++)
            if (line_at(edited, line) < FRESH)
                assert_int_equal(pairs[line], next++);
    }
}

TEST(deletions_of_thousands_of_lines_keep_all_the_others)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds_of_lines); i++) {
        g_autoptr(GArray) old = random_lines(random, MANY_LINES, kinds_of_lines[i]);
        g_autoptr(GArray) edited = new_lines();
        for (guint line = 0; line < old->len; line++)
            if (line / 5000 % 2 == 1 && line % 997 != 0)
                add_line(edited, line_at(old, line));
        assert_int_equal(count_kept(old, edited), edited->len);
    }
}

TEST(shuffled_blocks_keep_every_line_and_their_own_common_ones)
{
    enum {
        BLOCK = 50,
        BLOCKS = MANY_LINES / BLOCK
    };
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    g_autoptr(GArray) old = random_lines(random, MANY_LINES, 3);
    g_autoptr(GArray) edited = new_lines();
    for (guint line = 2; line < old->len; line += 5)
        g_array_index(old, uint64_t, line) = 100 + line;
    for (size_t block = 0; block < BLOCKS; block++)
        g_array_append_vals(edited, &g_array_index(old, uint64_t, block * 77 % BLOCKS * BLOCK),
                            BLOCK);
    size_t kept;
    g_autofree uint32_t *pairs = checked_diff(old, edited, &kept);
    assert_int_equal(kept, MANY_LINES);
    for (guint line = 0; line < edited->len; line++)
        if (line % BLOCK >= 2)
            assert_int_equal(pairs[line], line / BLOCK * 77 % BLOCKS * BLOCK + line % BLOCK);
}

static size_t longest_common(const GArray *old, const GArray *edited)
{
    g_autofree size_t *row = g_new0(size_t, edited->len + 1);
    for (guint i = 0; i < old->len; i++) {
        for (size_t j = 0, diagonal = 0; j < edited->len; j++) {
            size_t above = row[j + 1];
            row[j + 1] = line_at(old, i) == line_at(edited, j) ? diagonal + 1 : MAX(above, row[j]);
            diagonal = above;
        }
    }
    return row[edited->len];
}

TEST(without_unique_lines_the_longest_common_part_is_kept)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(4);
    for (unsigned round = 0; round < 300; round++) {
        g_autoptr(GArray) old = random_lines(random, 60 + round % 40, 3);
        g_autoptr(GArray) edited = random_lines(random, 60 + round % 7, 3);
        assert_true(count_kept(old, edited) >= longest_common(old, edited));
    }
}

TEST(unrelated_texts_of_any_size_are_paired_soundly)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    for (unsigned round = 0; round < 1000; round++) {
        g_autoptr(GArray) old = random_lines(random, round % 250 ? round % 11 : 5000, 6);
        g_autoptr(GArray) edited = random_lines(random, round % 125 ? round % 13 : 4000, 7);
        assert_true(count_kept(old, edited) <= MIN(old->len, edited->len));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(new_lines_are_numbered_in_the_roundest_step_that_fits),
        RUN(line_between_two_insertions_keeps_its_number),
        RUN(edited_line_keeps_its_number_unless_the_others_would_not_fit),
        RUN(lines_that_do_not_fit_repeat_a_number),
        RUN(moved_block_keeps_its_numbers_and_no_new_line_takes_one),
        RUN(blank_or_common_line_alone_is_not_taken_to_have_moved),
        RUN(insertions_of_any_size_keep_every_old_line_in_order),
        RUN(deletions_of_thousands_of_lines_keep_all_the_others),
        RUN(shuffled_blocks_keep_every_line_and_their_own_common_ones),
        RUN(without_unique_lines_the_longest_common_part_is_kept),
        RUN(unrelated_texts_of_any_size_are_paired_soundly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

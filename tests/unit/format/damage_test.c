/* Every cut, and every lost, added or changed byte, in small archives of each format. */
#include "support/builder/containers.h"
#include "support/trees.h"
#include "support/unit.h"

enum {
    EXERCISED_ONE_IN = 7 /* all are read in one view; every view of all would take minutes */
};

typedef struct {
    const char *name;
    const Bytes *bytes;
    bool has_checksums;
    size_t end; /* what follows this can be cut off unnoticed */
} Subject;

static const XmiTreeOptions salvaging = {.view = XMI_VIEW_RDW, .salvage = true};
static const Dcb narrow = {RECFM_F | RECFM_B, 20, 200};
static const Dcb spanned = {RECFM_V | RECFM_B | RECFM_S, 100, 60};

static DataSet *tiny_pds(Dcb dcb, bool is_pdse)
{
    DataSet *pds = new_pds("PDS", dcb);
    pds->is_pdse = is_pdse;
    set_stats(add_text(pds, "ONE", counted_lines("ONE", 2)),
              (Stats){1, 0, 2020001, 2020001, .user = "A"});
    add_text(pds, "TWO", counted_lines("TWO", 30));
    add_text(pds, "THREE", counted_lines("THREE", 3));
    add_alias(pds, "ALIAS", "ONE");
    return pds;
}

static DataSet *tiny_file(const char *name, Dcb dcb)
{
    return new_text_file(name, dcb, counted_lines(name, 12));
}

static Subject xmi_subject(const char *name, const Bytes *bytes)
{
    return (Subject){name, bytes, false, offset_of(bytes, ebcdic("INMR06")) + 6};
}

static Subject subject_at(size_t index)
{
    const Bytes *xmi =
        xmi_of(tiny_file("FIRST", VB255), tiny_pds(narrow, false), tiny_file("LAST", narrow));
    const Bytes *unloaded = joined_with_rdws(unload(tiny_pds(narrow, false)));
    const Bytes *wordless = joined(unload(tiny_pds(narrow, false)));
    const Bytes *tar =
        tar_of({"a", .content = ascii(counted_lines("x", 20))}, {"b", .content = ascii("b\n")});
    DataSet *on_tape[] = {tiny_file("FIRST", spanned), tiny_pds(narrow, false),
                          tiny_file("LAST", narrow)};
    const Bytes *zip =
        zip_of({"a", ascii(counted_lines("a", 20)), DEFLATED}, {"b", ascii("b\n"), STORED});
    const Subject subjects[] = {
        xmi_subject("xmi", xmi),
        xmi_subject("spanned xmi", xmi_of(tiny_pds(spanned, false))),
        xmi_subject("pdse", xmi_of(tiny_pds(narrow, true))),
        {"unload", unloaded, false, unloaded->len},
        {"joined unload", wordless, false, wordless->len},
        {"tar", tar, false, tar->len - 2 * 512},
        /* A tape may end after any data set. */
        {"aws", tape_with((Tape){.chunk_size = 150}, on_tape, 3), false, 0},
        {"het", tape_with((Tape){.compression = ZLIB}, on_tape, 3), false, 0},
        {"zip", zip, true, zip->len},
        {"gzip", gzip_of(xmi), true, gzip_of(xmi)->len},
        {0}};
    return subjects[index];
}

static GHashTable *files_of(const Bytes *archive, bool *is_sound)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(XmiTree) tree = tree_of(xmi_span_of(archive), salvaging, &error);
    assert_true(tree || (error && *error->message && !strchr(error->message, '\n')));
    *is_sound = tree && tree->archive->damage_count == 0;
    if (!tree)
        return g_hash_table_new(g_str_hash, g_str_equal);
    static unsigned trees;
    if (trees++ % EXERCISED_ONE_IN == 0)
        exercise_tree(tree);
    return readable_files(tree);
}

/* Damage may change a name, which nothing protects. Content under a true name must be true. */
static const char *wrong_file(GHashTable *files, GHashTable *originals)
{
    GHashTableIter each;
    void *path, *content;
    for (g_hash_table_iter_init(&each, files); g_hash_table_iter_next(&each, &path, &content);) {
        GBytes *original = g_hash_table_lookup(originals, path);
        if (original && !g_bytes_equal(original, content))
            return path;
    }
    return NULL;
}

/* `check` returns a complaint, or NULL. */
static void check_every_offset(const char *(*check)(const Subject *, GHashTable *, size_t))
{
    /* The plain build tries them all. A slow one takes a step that no field's size divides. */
    size_t step = g_getenv("SANITIZED") || g_getenv("XMIFS_EMULATOR") ? 7 : 1;
    unsigned complaints = 0;
    for (size_t i = 0; subject_at(i).name; i++) {
        Subject subject = subject_at(i);
        bool is_sound;
        g_autoptr(GHashTable) originals = files_of(subject.bytes, &is_sound);
        assert_true(is_sound && g_hash_table_size(originals) >= 2);
        for (size_t offset = 0; offset < subject.bytes->len; offset += step) {
            const char *complaint = check(&subject, originals, offset);
            if (complaint && complaints++ < 20)
                print_error("%s, byte %zu: %s\n", subject.name, offset, complaint);
        }
        release_built();
    }
    assert_int_equal(complaints, 0);
}

static const char *serves_no_wrong_byte(const Bytes *archive, GHashTable *originals, bool *is_sound)
{
    g_autoptr(GHashTable) files = files_of(archive, is_sound);
    const char *wrong = wrong_file(files, originals);
    return wrong ? format_text("%s is wrong", wrong) : NULL;
}

static const char *check_cut(const Subject *subject, GHashTable *originals, size_t offset)
{
    bool is_sound;
    const char *complaint =
        serves_no_wrong_byte(bytes_of(subject->bytes->data, offset), originals, &is_sound);
    return is_sound && offset < subject->end ? "the cut is not noticed" : complaint;
}

static const char *check_loss(const Subject *subject, GHashTable *originals, size_t offset)
{
    return serves_no_wrong_byte(spliced(subject->bytes, offset, 1, NULL), originals, &(bool){0});
}

static const char *check_addition(const Subject *subject, GHashTable *originals, size_t offset)
{
    return serves_no_wrong_byte(spliced(subject->bytes, offset, 0, LITERAL("\r")), originals,
                                &(bool){0});
}

/* Without a checksum a changed byte of data cannot be noticed, so the tree need only be sound. */
static const char *check_change(const Subject *subject, GHashTable *originals, size_t offset)
{
    Bytes *changed = spliced(subject->bytes, 0, 0, NULL);
    changed->data[offset] ^= (uint8_t)(offset % 9 < 8 ? 1 << offset % 9 : 0xFF);
    const char *complaint = serves_no_wrong_byte(changed, originals, &(bool){0});
    return subject->has_checksums ? complaint : NULL;
}

TEST(every_cut_is_noticed_and_serves_no_partial_file)
{
    check_every_offset(check_cut);
}

TEST(no_lost_byte_gives_wrong_content)
{
    check_every_offset(check_loss);
}

TEST(no_added_byte_gives_wrong_content)
{
    check_every_offset(check_addition);
}

TEST(changed_byte_gives_an_error_or_a_sound_tree)
{
    check_every_offset(check_change);
}

TEST(lost_byte_costs_only_the_members_that_it_touches)
{
    enum {
        MEMBERS = 12
    };
    for (int kind = 0; kind < 4; kind++) {
        DataSet *pds = new_pds("PDS", FB80);
        pds->is_pdse = kind % 2;
        for (unsigned i = 0; i < MEMBERS; i++)
            add_text(pds, format_text("M%u", i), counted_lines(format_text("M%u LINE", i), 20));
        const Bytes *archive = kind < 2 ? xmi_of(pds) : tape_of((Tape){0}, pds);
        bool is_sound;
        g_autoptr(GHashTable) originals = files_of(archive, &is_sound);
        /* A byte between two members touches both. In a PDSE nothing proves the next one whole. */
        unsigned least = MEMBERS - (pds->is_pdse ? 3 : 2);
        size_t end = offset_of(archive, ebcdic("M11 LINE"));
        for (size_t offset = offset_of(archive, ebcdic("M0 LINE")); offset < end; offset += 53) {
            g_autoptr(GHashTable) files = files_of(spliced(archive, offset, 1, NULL), &is_sound);
            if (is_sound || wrong_file(files, originals) || g_hash_table_size(files) < least)
                fail_msg("kind %d, byte %zu: %u members are left", kind, offset,
                         g_hash_table_size(files));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(every_cut_is_noticed_and_serves_no_partial_file),
        RUN(no_lost_byte_gives_wrong_content),
        RUN(no_added_byte_gives_wrong_content),
        RUN(changed_byte_gives_an_error_or_a_sound_tree),
        RUN(lost_byte_costs_only_the_members_that_it_touches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

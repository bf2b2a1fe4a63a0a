/* Sound XMI files, usual and odd. */
#include "samples.h"

enum {
    INMMEMBR = 0x0003,
    INMFACK = 0x1026,
    INMERRCD = 0x1027,
    INMUSERP = 0x1029
};

static const Stats usual_stats = {1, 5, 1999365, 2024060, 133055, .user = "HERC01"};

DataSet *small_pds(Dcb dcb)
{
    DataSet *pds = new_pds("TEST.PDS", dcb);
    set_stats(add_text(pds, "ALPHA", counted_lines("alpha", 3)), usual_stats);
    add_text(pds, "BETA", counted_lines("beta", 50));
    add_text(pds, "EMPTY", "");
    add_text(pds, "GAMMA", counted_lines("gamma", 5));
    add_alias(pds, "ALIAS", "ALPHA");
    return pds;
}

DataSet *small_file(Dcb dcb)
{
    return new_text_file("TEST.SEQ", dcb, counted_lines("line", 100));
}

Bytes *nested_archives(unsigned depth)
{
    DataSet *pds = new_pds("NEST", FB80);
    if (depth > 1)
        add_binary(pds, "INNER", nested_archives(depth - 1));
    else
        add_text(pds, "CORE", "the core\n");
    return xmi_of(pds);
}

static Bytes *pds(void)
{
    return xmi_of(small_pds(FB80));
}

static Bytes *pds_vb(void)
{
    return xmi_of(small_pds(VB255));
}

static Bytes *pds_vbs(void)
{
    return xmi_of(small_pds((Dcb){RECFM_V | RECFM_B | RECFM_S, 255, 50}));
}

static Bytes *pdse(void)
{
    DataSet *library = small_pds(FB80);
    library->is_pdse = true;
    return xmi_of(library);
}

static Bytes *loadlib(void)
{
    DataSet *library = new_pds("TEST.LOAD", UNDEFINED);
    add_module(library, "MAIN", (Module){0xC2E0, 1200, 16, 0x12, .authorization = 1});
    add_module(library, "OVERLAY", (Module){0x2200, 2400, .note_count = 3});
    add_module(library, "PLAIN", (Module){0x02E0, .size = 600});
    add_alias(library, "ENTRY", "MAIN");
    return xmi_of(library);
}

static Bytes *program_objects(void)
{
    DataSet *library = new_pds("TEST.PROGRAMS", UNDEFINED);
    library->is_pdse = library->is_program_library = true;
    add_module(library, "FIRST", (Module){0xC2E0, 4096, .modes = 0x12});
    add_module(library, "SECOND", (Module){0x02E0, 4096, .modes = 0x02});
    return xmi_of(library);
}

static Bytes *sequential(void)
{
    return xmi_of(small_file(FB80));
}

static Bytes *sequential_vb(void)
{
    return xmi_of(small_file(VB255));
}

static Bytes *record_formats(void)
{
    static const char text[] = "1first  \n second\n";
    return xmi_of(new_text_file("F", (Dcb){RECFM_F, 20, 20}, text),
                  new_text_file("FBA", (Dcb){RECFM_F | RECFM_B | RECFM_A, 133, 1330}, text),
                  new_text_file("FBM", (Dcb){RECFM_F | RECFM_B | RECFM_M, 121, 1210}, text),
                  new_text_file("V", (Dcb){RECFM_V, 84, 88}, text),
                  new_text_file("VBA", (Dcb){RECFM_V | RECFM_B | RECFM_A, 137, 1000}, text),
                  new_text_file("VBS", (Dcb){RECFM_V | RECFM_B | RECFM_S, 500, 100}, text),
                  new_text_file("U", UNDEFINED, text));
}

static Bytes *unnamed(void)
{
    DataSet *file = small_file(FB80);
    file->name = NULL;
    file->is_packed = true;
    return xmi_of(file);
}

static Bytes *numbered(void)
{
    DataSet *fixed = new_pds("TEST.FIXED", FB80);
    DataSet *variable = new_pds("TEST.VARIABLE", VB255);
    add_text(fixed, "ALL", format_text("%-72s00000100\n%-72s00000200\n", "first", "second"));
    add_text(fixed, "SOME", format_text("%-72s00000100\n%-72sreal end\n", "first", "second"));
    add_text(variable, "ALL", "00000100first\n00000200second\n");
    add_text(variable, "SOME", "00000100first\nthe second\n");
    return xmi_of(fixed, variable);
}

static Bytes *numbered_pds(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    set_stats(add_text(library, "ALL",
                       format_text("%-72s00000100\n%-72s00000200\n%-72s00000300\n", "first",
                                   "second", "third")),
              usual_stats);
    add_text(library, "NONE", "first\nsecond\n");
    return xmi_of(library);
}

static Bytes *extents(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    library->extent_tracks = 2;
    for (unsigned i = 0; i < 12; i++) {
        const char *name = format_text("M%02u", i * 5 % 12);
        add_text(library, name, counted_lines(name, 500));
    }
    return xmi_of(library);
}

static Bytes *contents(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_text(library, "JOB", "//JOB1 JOB (1),CLASS=A\n//STEP1 EXEC PGM=IEFBR14\n");
    add_text(library, "EXEC", "/* REXX */\nsay 'hello'\n");
    add_text(library, "SOURCE",
             "PROG     CSECT\n         USING *,15\n         BR    14\n         END\n");
    add_text(library, "COBOL", "       IDENTIFICATION DIVISION.\n       PROGRAM-ID. HELLO.\n");
    add_text(library, "PROSE", "Nothing but words.\n");
    add_text(library, "PANEL", format_text("\x01title\x02\n%s", counted_lines("a field", 30)));
    add_binary(library, "MANUAL", ascii("%PDF-1.4\n"));
    add_binary(library, "NOISE", noise(400, 1));
    add_binary(library, "INNER", nested_archives(1));
    return xmi_of(library);
}

static Bytes *code_pages(void)
{
    DataSet *library = new_pds("TEST.PDS", VB255);
    add_member(library, "CP1047", records_of_text(VB255, "a[i] ^= ¬b;\n", "IBM1047"));
    add_member(library, "CP037", records_of_text(VB255, "a[i] ^= ¬b;\n", "IBM037"));
    add_member(library, "CP273", records_of_text(VB255, "Größe: 5 Äpfel\n", "IBM273"));
    add_member(library, "CP930", records_of_text(VB255, "ABC 日本語 XYZ\n", "IBM930"));
    add_binary(library, "BREAKS", LITERAL("\xC1\x00\xC2\x0D\xC3\x15\xC4\x25\xC5"));
    return xmi_of(library);
}

static Bytes *odd_names(void)
{
    static const char *const names[] = {"A/B",   ".",      "..",      "../../X",    "100%",
                                        "lower", "$#@",    "TWICE",   "TWICE",      "TWICE~2",
                                        "A B",   "NEW\nL", "\033[2J", "CSI\302\233"};
    DataSet *library = new_pds("../UP", FB80);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        add_text(library, names[i], format_text("entry %zu\n", i));
    Stats stats = usual_stats;
    stats.user = "\033[31m\a";
    set_stats(find_member(library, "lower"), stats);
    return xmi_of(library, new_text_file("\033]0;T\a", FB80, "title\n"));
}

static Bytes *letter_case(void)
{
    static const char *const names[] = {"name", "NAME", "Name", "NAME~2", "WHY?", "END.", "END"};
    DataSet *library = new_pds("TEST.PDS", FB80);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        add_text(library, names[i], format_text("this is %s\n", names[i]));
    add_alias(library, "AKA", "name");
    set_stats(add_text(library, "OLD", "this is OLD\n"),
              (Stats){1, 0, 1975001, 1975001, .user = "X"});
    return xmi_of(library, new_text_file("test.pds", FB80, "this is test.pds\n"));
}

static Bytes *shared_member(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_binary(library, "A", noise(500000, 1));
    for (unsigned i = 0; i < 600; i++)
        add_alias(library, format_text("M%03u", i), "A")->is_alias = false;
    return xmi_of(library);
}

static Bytes *odd_entries(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_text(library, "ORPHAN", "its member is gone\n")->is_alias = true;
    add_text(library, "SSI", "has an SSI\n")->user_data = LITERAL("\x01\x23\xAB\xCD");
    set_stats(add_text(library, "BADDATE", "day 400\n"),
              (Stats){1, 0, 2023400, 2023400, .user = "X"});
    set_stats(add_text(library, "EXTENDED", "one line\n"),
              (Stats){2, 3, 2020001, 2021365, 235959, "LONGUSER", 70000, 80000, 90000, true});
    return xmi_of(library);
}

static Bytes *cards(void)
{
    Bytes *separator = joined(records_of_text(FB80, "*** START OF JOB ***\n***\n", "IBM1047"));
    Bytes *deck = spliced(pds(), 0, 0, separator);
    put(deck, separator);
    return deck;
}

static Bytes *two_transmissions(void)
{
    return spliced(sequential(), 0, 0, pds());
}

static Bytes *cms(void)
{
    DataSet *file = new_text_file("A.PROFILE.EXEC", VB255, "/* */\nsay 'CMS'\n");
    file->is_cms = true;
    return xmi_of(file);
}

static Bytes *odd_units(void)
{
    Bytes *parameters = ebcdic("INMR04");
    put_unit(parameters, INMUSERP, ebcdic("SITE=7"));
    DataSet *file = small_file(FB80);
    file->units = new_bytes();
    put_unit(file->units, INMMEMBR, ebcdic("ONE"));
    put_unit(file->units, 0x7777, LITERAL("\xDE\xAD\xBE\xEF"));
    Records *extra = new_list();
    g_ptr_array_add(extra, parameters);
    return xmi_with(extra, &file, 1);
}

static Bytes *acknowledgement(void)
{
    Bytes *notification = ebcdic("INMR07");
    put_unit(notification, INMFACK, ebcdic("TICKET42"));
    put_unit(notification, INMERRCD, ebcdic("RECEIVED"));
    Records *extra = new_list();
    g_ptr_array_add(extra, notification);
    return xmi_with(extra, NULL, 0);
}

static Bytes *enciphered(void)
{
    DataSet *file = small_file(FB80);
    file->utility = "AMSCIPHR";
    return xmi_of(file);
}

static Bytes *empty_data_sets(void)
{
    return xmi_of(new_pds("TEST.PDS", FB80), new_text_file("TEST.SEQ", FB80, ""));
}

static Bytes *nested(void)
{
    return nested_archives(3);
}

static Bytes *too_deep(void)
{
    return nested_archives(20);
}

static Bytes *large(void)
{
    DataSet *library = new_pds("TEST.PDS", (Dcb){RECFM_F | RECFM_B, 80, 27920});
    add_text(library, "LINES", counted_lines("line ¬", 50000));
    add_binary(library, "NOISE", noise(1000000, 1));
    add_text(library, "SMALL", "small\n");
    return xmi_of(library);
}

static Bytes *many(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    for (unsigned i = 0; i < 5000; i++)
        set_stats(add_text(library, format_text("M%04u", i), format_text("member %u\n", i)),
                  usual_stats);
    return xmi_of(library);
}

const Sample sound_samples[] = {
    {"sample", "netdata", build_demo, "a message and DEMO.DSTOOLS: JCL, REXX, an alias, an XMI"},
    {"pds", "netdata", pds, "TEST.PDS, FB 80: ALPHA, its ALIAS, BETA, EMPTY, GAMMA"},
    {"pds-vb", "netdata", pds_vb, "the same in VB 255"},
    {"pds-vbs", "netdata", pds_vbs, "the same in records that span blocks"},
    {"pdse", "netdata", pdse, "the same as a PDSE"},
    {"loadlib", "netdata", loadlib, "TEST.LOAD: MAIN, its alias ENTRY, OVERLAY (note list), PLAIN"},
    {"program-objects", "netdata", program_objects, "the PDSE TEST.PROGRAMS: FIRST, SECOND"},
    {"seq", "netdata", sequential, "TEST.SEQ, FB 80, with 100 lines"},
    {"seq-vb", "netdata", sequential_vb, "the same in VB 255"},
    {"unnamed", "netdata", unnamed, "the same without a name, and packed as XMIT370 does"},
    {"recfms", "netdata", record_formats, "the data sets F, FBA, FBM, V, VBA, VBS and U"},
    {"numbered", "netdata", numbered, "TEST.FIXED and TEST.VARIABLE: ALL and SOME lines numbered"},
    {"numbered-pds", "netdata", numbered_pds, "TEST.PDS, FB 80: ALL lines numbered, and NONE"},
    {"extents", "large", extents, "TEST.PDS: M00 to M11, out of order over several extents"},
    {"contents", "netdata", contents, "TEST.PDS: JCL, REXX, assembler, COBOL, a PDF, noise"},
    {"codepages", "netdata", code_pages, "TEST.PDS, VB: CP037, CP1047, CP273, CP930, BREAKS"},
    {"odd-names", "netdata", odd_names, "slashes, dots, control bytes and repeats in names"},
    {"letter-case", "netdata", letter_case, "names and a date that FAT cannot hold"},
    {"shared-member", "large", shared_member, "600 more entries on the 500 kB of A"},
    {"odd-entries", "netdata", odd_entries, "TEST.PDS: ORPHAN, SSI, BADDATE, EXTENDED"},
    {"odd-units", "netdata", odd_units, "TEST.SEQ with INMR04, INMMEMBR and an unknown unit"},
    {"cards", "netdata", cards, "pds between separator cards"},
    {"joined", "netdata", two_transmissions, "pds and seq in one file"},
    {"cms", "netdata", cms, "the CMS file PROFILE EXEC A"},
    {"ack", "netdata", acknowledgement, "an acknowledgement"},
    {"enciphered", "netdata", enciphered, "TEST.SEQ, marked as enciphered"},
    {"empty", "netdata", empty_data_sets, "TEST.PDS without members, TEST.SEQ without records"},
    {"nested", "netdata", nested, "NEST/INNER.d/NEST/INNER.d/NEST/CORE"},
    {"too-deep", "large", too_deep, "the same, 20 archives deep"},
    {"large", "large", large, "TEST.PDS: 50,000 LINES, 1 MB of NOISE, and SMALL"},
    {"many", "large", many, "TEST.PDS: M0000 to M4999"},
    {0}};

const Sample *sample_at(size_t index)
{
    const Sample *const lists[] = {sound_samples,  container_samples, carrier_samples,
                                   packed_samples, damaged_samples,   flawed_samples};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        for (const Sample *sample = lists[i]; sample->name; sample++)
            if (index-- == 0)
                return sample;
    return NULL;
}

Bytes *build_sample(const char *name)
{
    for (size_t i = 0; sample_at(i); i++)
        if (g_str_equal(sample_at(i)->name, name))
            return sample_at(i)->build();
    return NULL;
}

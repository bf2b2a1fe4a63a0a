/* TERSE files, VMARC archives, CMS dumps and packed members, sound and damaged. */
#include "packed.h"
#include "samples.h"

static Bytes *terse(void)
{
    return terse_of(PACK, small_file(FB80));
}

static Bytes *terse_vb(void)
{
    return terse_of(SPACK, small_file(VB255));
}

static Bytes *terse_u(void)
{
    return terse_of(PACK,
                    new_sequential(NULL, UNDEFINED, records_of_bytes(UNDEFINED, noise(7000, 1))));
}

static Bytes *terse_pds(void)
{
    return terse_of(PACK, small_pds(FB80));
}

static Bytes *terse_pds_vb(void)
{
    return terse_of(SPACK, small_pds(VB255));
}

static Bytes *terse_xmi(void)
{
    return terse_of(SPACK, new_sequential(NULL, FB80, records_of_bytes(FB80, build_sample("pds"))));
}

static Bytes *terse_native(void)
{
    const Records *text = records_of_bytes(UNDEFINED, ascii(counted_lines("line", 100)));
    return spliced(lzw_codes(SPACK, text, true), 0, 0, LITERAL("\x01\x89\x69\xA5"));
}

static Bytes *terse_truncated(void)
{
    DataSet *library = new_pds(NULL, FB80);
    add_text(library, "FIRST", counted_lines("first", 3));
    add_binary(library, "SECOND", noise(4000, 1));
    return spliced(terse_of(PACK, library), 3000, SIZE_MAX, NULL);
}

static DataSet *cms_fixed(void)
{
    return new_text_file("CARDS.ASSEMBLE", FB80, counted_lines("card", 100));
}

static DataSet *cms_variable(void)
{
    return new_text_file("PROFILE.EXEC", VB255, counted_lines("say", 50));
}

static DataSet *cms_module(void)
{
    Records *records = new_list();
    g_ptr_array_add(records, spliced(ascii(format_text("%*s", 65535, "")), 0, 80, noise(80, 1)));
    return new_sequential("BIG.MODULE", VB255, records);
}

static Bytes *vmarc(void)
{
    Bytes *archive = vmarc_of(LZW, cms_fixed());
    put(archive, vmarc_of(S2, cms_variable()));
    put(archive, vmarc_of(ASIS, new_text_file("READ.ME", VB255, "read me\n")));
    return archive;
}

static Bytes *vmarc_odd(void)
{
    return vmarc_of(LZW, cms_variable(), cms_module(), cms_variable(),
                    new_text_file("MY_FILE.1ST", FB80, "odd\n"));
}

static Bytes *vmarc_damaged(void)
{
    return spliced(vmarc(), 41, 3, LITERAL("\xFF\xFF\xFF"));
}

static Bytes *cms_tape(void)
{
    return tape_of((Tape){.labels = NO_LABELS}, cms_dump_of(VMFPLC2, cms_fixed(), cms_variable()),
                   cms_dump_of(TAPE_DUMP, cms_variable(), cms_fixed()),
                   cms_dump_of(OLD_TAPE_DUMP, cms_variable()));
}

static Bytes *cms_one_dump(void)
{
    return tape_of((Tape){.labels = NO_LABELS}, cms_dump_of(VMFPLC2, cms_fixed(), cms_variable()));
}

static void add_packed(DataSet *library, const char *name, const char *text)
{
    add_member(library, name,
               ispf_packed(library->dcb, records_of_text(library->dcb, text, "IBM1047")));
}

static Bytes *ispf(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_packed(library, "JOB", "//PACKED   JOB\n//STEP     EXEC PGM=IEFBR14\n");
    add_packed(library, "NUMBERED",
               format_text("%-72s00010000\n%-72s00020000\n", "first", "****** second"));
    add_packed(library, "PACKED", counted_lines("packed", 30));
    add_text(library, "PLAIN", "plain\n");
    set_stats(find_member(library, "PACKED"),
              (Stats){1, 5, 1999365, 2024060, 133055, "ME", 0, 0, 0, 0});
    return xmi_of(library);
}

static Bytes *ispf_vb(void)
{
    return xmi_of(new_sequential(
        "TEST.SEQ", VB255,
        ispf_packed(VB255, records_of_text(VB255, "one     \n\n=========two\n", "IBM1047"))));
}

static Bytes *ispf_bare(void)
{
    return joined(ispf_packed(VB255, small_file(VB255)->records));
}

static Bytes *ispf_damaged(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_binary(library, "BROKEN", LITERAL("\x00\x01\x40\xC6\x00\x00\x00\x50\x4F\x50\xFF"));
    add_text(library, "PLAIN", "plain\n");
    return xmi_of(library);
}

static Bytes *packed_in_xmi(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_binary(library, "TERSED", terse_pds());
    add_binary(library, "VMARC", vmarc());
    return xmi_of(library);
}

const Sample packed_samples[] = {
    {"terse", "terse", terse, "seq as TERSE PACK"},
    {"terse-vb", "terse", terse_vb, "seq-vb as SPACK"},
    {"terse-u", "terse", terse_u, "7,000 bytes of noise in two blocks of recfm U"},
    {"terse-pds", "terse", terse_pds, "pds as PACK"},
    {"terse-pds-vb", "terse", terse_pds_vb, "pds-vb as SPACK"},
    {"terse-xmi", "terse", terse_xmi, "the XMI file pds, tersed"},
    {"terse-native", "terse", terse_native, "100 lines of ASCII, as the PC program packs a file"},
    {"terse-truncated", "terse", terse_truncated, "a library with FIRST, cut inside SECOND"},
    {"vmarc", "vmarc", vmarc, "CARDS.ASSEMBLE as LZW, PROFILE.EXEC as S2, READ.ME stored"},
    {"vmarc-odd", "vmarc", vmarc_odd, "PROFILE.EXEC twice, BIG.MODULE and MY_FILE.1ST"},
    {"vmarc-damaged", "vmarc", vmarc_damaged, "vmarc, with a wrong code in its first file"},
    {"cms-tape", "cms", cms_tape, "dumps by VMFPLC2, TAPE DUMP, and VM/370's TAPE DUMP"},
    {"cms-one-dump", "cms", cms_one_dump, "the first of them alone"},
    {"ispf", "ispf", ispf, "TEST.PDS: JOB, NUMBERED and PACKED, packed by ISPF; and PLAIN"},
    {"ispf-vb", "ispf", ispf_vb, "TEST.SEQ, VB 255, packed by ISPF"},
    {"ispf-bare", "ispf", ispf_bare, "the lines of seq-vb as packed data, in no archive"},
    {"ispf-damaged", "ispf", ispf_damaged, "TEST.PDS: BROKEN, with a line too wide; and PLAIN"},
    {"packed-in-xmi", "netdata", packed_in_xmi, "TEST.PDS: terse-pds as TERSED, and VMARC"},
    {0}};

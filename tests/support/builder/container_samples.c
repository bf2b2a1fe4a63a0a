/* Sound unloads, tapes, zip files and gzip files. */
#include "samples.h"

static Bytes *bare_unload(void)
{
    return joined_with_rdws(unload(small_pds(FB80)));
}

static Bytes *bare_unload_vbs(void)
{
    return joined_with_rdws(unload(small_pds((Dcb){RECFM_V | RECFM_B | RECFM_S, 255, 50})));
}

static Bytes *bare_unload_pdse(void)
{
    DataSet *library = small_pds(VB255);
    library->is_pdse = true;
    return joined_with_rdws(unload(library));
}

static Bytes *bare_unload_modules(void)
{
    DataSet *library = new_pds(NULL, UNDEFINED);
    add_module(library, "MAIN", (Module){0x2200, 90, .note_count = 2});
    add_alias(library, "ENTRY", "MAIN");
    return joined_with_rdws(unload(library));
}

static Bytes *usual_tape(Tape tape)
{
    return tape_of(tape, small_file(FB80), small_pds(FB80),
                   new_text_file("A.LONG.NAME.OF.VARIABLE.DATA", (Dcb){RECFM_V | RECFM_B, 84, 200},
                                 counted_lines("variable", 40)),
                   new_sequential("TEST.XMI", FB80, records_of_bytes(FB80, nested_archives(1))));
}

static Bytes *aws(void)
{
    return usual_tape((Tape){0});
}

static Bytes *het_zlib(void)
{
    return usual_tape((Tape){.compression = ZLIB});
}

static Bytes *het_bzip2(void)
{
    return usual_tape((Tape){.compression = BZIP2});
}

static Bytes *aws_chunks(void)
{
    return usual_tape((Tape){.chunk_size = 500});
}

static Bytes *het_chunks(void)
{
    return usual_tape((Tape){.compression = ZLIB, .chunk_size = 100});
}

static Bytes *unlabelled(void)
{
    return tape_of((Tape){.labels = NO_LABELS}, small_file(FB80), small_pds(FB80));
}

static Bytes *ansi(void)
{
    Dcb variable = {RECFM_V | RECFM_B, 84, 200};
    const char *text = counted_lines("ascii", 30);
    return tape_of((Tape){.labels = ANSI_LABELS},
                   new_sequential("FIXED", FB80, records_of_text(FB80, text, "ASCII")),
                   new_sequential("VARIABLE", variable, records_of_text(variable, text, "ASCII")));
}

static Bytes *end_of_volume(void)
{
    return tape_of((Tape){.ends_in_eov = true}, small_pds(FB80), small_file(FB80));
}

static Bytes *odd_tape(void)
{
    return tape_of((Tape){0}, new_text_file("TWICE", FB80, "first\n"),
                   new_text_file("NOTHING", FB80, ""), new_text_file("TWICE", FB80, "second\n"));
}

static Bytes *tape_in_xmi(void)
{
    return xmi_of(new_sequential("TEST.AWS", UNDEFINED, records_of_bytes(UNDEFINED, het_zlib())));
}

static Bytes *zip(void)
{
    return zip_of({"readme.txt", ascii("read me\n"), STORED}, {"docs/", new_bytes(), STORED},
                  {"files/pds.xmi", build_sample("pds"), DEFLATED},
                  {"files/no-extension", build_sample("seq"), DEFLATED},
                  {"files/fake.xmi", ascii("not an archive\n"), DEFLATED});
}

static Bytes *zip_escaping(void)
{
    const Bytes *text = ascii("inside\n");
    return zip_of({"../up", text, STORED}, {"/absolute", text, STORED}, {"a/../../b", text, STORED},
                  {"..", text, STORED}, {"link", ascii(".."), SYMLINK},
                  {"link/through", text, STORED}, {"twice", text, STORED}, {"twice", text, STORED},
                  {"\033[2J", text, STORED}, {".xmifs", text, STORED},
                  {format_text("%0300d", 0), text, STORED});
}

static Bytes *zip_in_xmi(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_binary(library, "ZIPPED", zip());
    add_binary(library, "GZIPPED", gzip_of(build_sample("seq")));
    return xmi_of(library);
}

static Bytes *zip_in_zip(void)
{
    return zip_of({"inner.zip", zip(), STORED}, {"tape.gz", gzip_of(odd_tape()), STORED});
}

static Bytes *gzip(void)
{
    return gzip_of(build_sample("pds"));
}

static Bytes *gzip_text(void)
{
    return spliced(gzip_of(ascii("second\n")), 0, 0, gzip_of(ascii("first\n")));
}

const Sample container_samples[] = {
    {"unload", "unload", bare_unload, "the members of pds as a bare IEBCOPY unload"},
    {"unload-vbs", "unload", bare_unload_vbs, "the same in spanned records"},
    {"unload-pdse", "unload", bare_unload_pdse, "the same from a PDSE"},
    {"unload-modules", "unload", bare_unload_modules, "a load module and its alias"},
    {"tape", "tape", aws, "AWS, standard labels: TEST.SEQ, TEST.PDS, a VB data set, TEST.XMI"},
    {"tape-zlib", "tape", het_zlib, "the same as HET with zlib"},
    {"tape-bzip2", "tape", het_bzip2, "the same with bzip2"},
    {"tape-chunks", "tape", aws_chunks, "the same with blocks in several chunks"},
    {"tape-zlib-chunks", "tape", het_chunks, "the same, compressed and in several chunks"},
    {"tape-unlabelled", "tape", unlabelled, "a file and an unload without labels"},
    {"tape-ansi", "tape", ansi, "ANSI labels: FIXED and VARIABLE, in ASCII"},
    {"tape-eov", "tape", end_of_volume, "TEST.PDS, and TEST.SEQ, which goes on on another volume"},
    {"tape-odd", "tape", odd_tape, "a repeated name, and a data set without blocks"},
    {"tape-in-xmi", "netdata", tape_in_xmi, "tape-zlib as the data set TEST.AWS"},
    {"zip", "zip", zip, "readme.txt, docs/, and files/ with pds.xmi, no-extension and fake.xmi"},
    {"zip-escaping", "zip", zip_escaping, "names that try to leave the folder"},
    {"zip-in-xmi", "netdata", zip_in_xmi, "TEST.PDS: zip as ZIPPED, and seq as GZIPPED"},
    {"zip-in-zip", "zip", zip_in_zip, "zip as inner.zip, and tape-odd as tape.gz"},
    {"gzip", "zip", gzip, "pds, gzipped"},
    {"gzip-text", "zip", gzip_text, "two gzip streams of plain text"},
    {0}};

/* Sound tar files, compressed files, downloads and IEBUPDTE streams, and the rarer forms of
 * unloads, tapes and zip files. */
#include "containers.h"
#include "samples.h"

static Bytes *tar(void)
{
    return tar_of({"docs/", .type = '5'}, {"docs/readme.txt", .content = ascii("read me\n")},
                  {"pds.xmi", .content = build_sample("pds")},
                  {"again", .type = '1', .target = "docs/readme.txt"},
                  {"docs/link", .type = '2', .target = "../again"});
}

static Bytes *pax(void)
{
    return tar_of(
        {"x", pax_records("path=grüße.c\nmtime=1709294400.5\nZOS.taginfo=1 1047"), .type = 'x'},
        {"short", .content = ebcdic("int a[2];\302\205\302\205/* end */  \302\205")},
        {"x", pax_records("GNU.sparse.size=9000\nGNU.sparse.map=10,2,8000,3"), .type = 'x'},
        {"sparse", .content = ascii("abcde")});
}

static Bytes *tar_compress(void)
{
    return compressed_with("compress", tar());
}

static Bytes *tar_bzip2(void)
{
    return compressed_with("bzip2", tar());
}

static Bytes *tar_xz(void)
{
    return compressed_with("xz", tar());
}

static Bytes *tar_zstd(void)
{
    return compressed_with("zstd", tar());
}

static Bytes *fixed(void)
{
    return joined(small_file(FB80)->records);
}

static Bytes *variable(void)
{
    return joined_with_rdws(small_file(VB255)->records);
}

static Bytes *spanned_blocks(void)
{
    Dcb dcb = {RECFM_V | RECFM_B | RECFM_S, 255, 50};
    return joined(blocks_of(dcb, small_file(dcb)->records));
}

static Bytes *job(void)
{
    Bytes *cards = cards_of(counted_lines("//* CARD", 20));
    put(cards, cards_of("//SYSUT1 DD DATA,DLM=$$\n"));
    put(cards, build_sample("pds"));
    put(cards, cards_of("$$\n//* THE END\n"));
    return cards;
}

static Bytes *stream(void)
{
    return cards_of("//LOAD EXEC PGM=PDSLOAD\n"
                    "//SYSIN DD DATA,\n"
                    "//  DLM='@@'\n"
                    "./ ADD NAME=ONE      0102-99004-20060-0958-00002-00001-00000-USER1   49\n"
                    "FIRST\n"
                    ">< ADD NAME=INNER\n"
                    "./ ALIAS NAME=UNO\n"
                    "./ REPL LIST=ALL,\n"
                    "./      NAME=TWO,SSI=0102ABCD\n"
                    "./ NUMBER NEW1=10,INCR=10\n"
                    "/* REXX */\n"
                    "@@\n"
                    "//NEXT EXEC PGM=IEBUPDTE\n"
                    "//SYSIN DD *\n"
                    "./ ADD NAME=THREE\n"
                    "THIRD\n"
                    "//LAST EXEC PGM=IEFBR14\n");
}

static Bytes *cards_in_xmi(void)
{
    DataSet *library = new_pds("TEST.PDS", FB80);
    add_binary(library, "JOB", job());
    add_binary(library, "STREAM", stream());
    return xmi_of(library);
}

static Bytes *unload_joined(void)
{
    return joined(unload(small_pds(FB80)));
}

static Bytes *unload_blocks(void)
{
    return joined(blocks_of((Dcb){RECFM_V | RECFM_S, 32756, 1000}, unload(small_pds(FB80))));
}

static Bytes *ansi_spanned(void)
{
    return volume_of((Volume){true, "S0010000020", .volume = 2, .buffer_offset = 2},
                     list_of(ascii("##30008end00008one10007tw^^"), ascii("##30006o")));
}

static Bytes *zip_windows(void)
{
    const Bytes *text = ascii("text\n");
    return spliced(zip_of({"d\\first", text, WINDOWS}, {"second", text, STORED},
                          {"d\\pds.xmi", build_sample("pds"), WINDOWS}),
                   0, 0, ascii("MZ, and then a program"));
}

const Sample carrier_samples[] = {
    {"tar", "tar", tar, "docs/readme.txt, pds.xmi, a hard link and a symbolic one"},
    {"pax", "tar", pax, "EBCDIC text with a long name, and a sparse file"},
    {"tar-compress", "compressed", tar_compress, "tar, through compress"},
    {"tar-bzip2", "compressed", tar_bzip2, "tar, through bzip2"},
    {"tar-xz", "compressed", tar_xz, "tar, through xz"},
    {"tar-zstd", "compressed", tar_zstd, "tar, through zstd"},
    {"download-fixed", "download", fixed, "the records of seq, as FB 80"},
    {"download-variable", "download", variable, "the same as VB, with RDWs"},
    {"download-blocks", "download", spanned_blocks, "the same as VBS, with BDWs too"},
    {"job", "download", job, "cards with pds in their middle"},
    {"stream", "iebupdte", stream, "a job whose cards add ONE, its alias UNO, TWO and THREE"},
    {"cards-in-xmi", "netdata", cards_in_xmi, "TEST.PDS: job as JOB, and stream as STREAM"},
    {"unload-joined", "unload", unload_joined, "unload without RDWs"},
    {"unload-blocks", "unload", unload_blocks, "unload with BDWs too"},
    {"tape-ansi-spanned", "tape", ansi_spanned, "a second volume of format S, with a prefix"},
    {"zip-windows", "zip", zip_windows, "a program, then d\\first, second and d\\pds.xmi"},
    {0}};

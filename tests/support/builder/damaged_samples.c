/* Damaged archives, and files that are mistaken for archives. */
#include "samples.h"

static size_t inside_beta(const Bytes *archive)
{
    return offset_of(archive, ebcdic("beta 20"));
}

static Bytes *cut_in_beta(const Bytes *archive)
{
    return bytes_of(archive->data, inside_beta(archive));
}

static Bytes *truncated(void)
{
    return cut_in_beta(build_sample("pds"));
}

static Bytes *lost_byte(void)
{
    const Bytes *archive = build_sample("pds");
    return spliced(archive, inside_beta(archive), 1, NULL);
}

static Bytes *added_byte(void)
{
    const Bytes *archive = build_sample("pds");
    return spliced(archive, inside_beta(archive), 0, LITERAL("\x40"));
}

static Bytes *line_ends(void)
{
    DataSet *library = small_pds(FB80);
    add_binary(library, "NOISE", noise(4000, 1));
    const Bytes *archive = xmi_of(library);
    Bytes *converted = new_bytes();
    for (guint i = 0; i < archive->len; i++) {
        if (archive->data[i] == '\n')
            put_number(converted, 1, '\r');
        put_number(converted, 1, archive->data[i]);
    }
    return converted;
}

static Bytes *translated(const char *from, const char *to)
{
    const Bytes *archive = build_sample("pds");
    size_t size = 0;
    g_autofree char *text =
        g_convert((char *)archive->data, archive->len, to, from, NULL, &size, NULL);
    return bytes_of(text, size);
}

static Bytes *as_latin1(void)
{
    return translated("IBM1047", "ISO-8859-1");
}

static Bytes *as_utf8(void)
{
    return translated("IBM1047", "UTF-8");
}

static Bytes *taken_for_latin1(void)
{
    return translated("ISO-8859-1", "UTF-8");
}

static Bytes *damaged_inside(void)
{
    DataSet *library = new_pds("TEST.OUTER", FB80);
    add_binary(library, "BROKEN", truncated());
    add_binary(library, "SOUND", build_sample("seq"));
    return xmi_of(library);
}

static Bytes *truncated_unload(void)
{
    return cut_in_beta(build_sample("unload"));
}

static Bytes *truncated_tape(void)
{
    return cut_in_beta(build_sample("tape"));
}

static Bytes *miscounted_tape(void)
{
    return tape_of((Tape){.count_error = 1}, small_file(FB80), small_pds(FB80));
}

static Bytes *tape_with_bad_block(void)
{
    Bytes *tape =
        tape_of((Tape){.compression = ZLIB},
                new_text_file("TEST.SEQ", FB80, counted_lines("line", 1000)), small_pds(FB80));
    size_t at = 0;
    for (unsigned chunk = 0; chunk < 10; chunk++)
        at += 6 + (tape->data[at] | (size_t)tape->data[at + 1] << 8);
    tape->data[at - 1] ^= 1; /* in the checksum that ends a block */
    return tape;
}

static Bytes *zip_with_bad_entries(void)
{
    const Bytes *text = ascii("the content of an entry\n");
    return zip_of({"good", text, DEFLATED}, {"secret", text, ENCRYPTED},
                  {"exotic", text, UNKNOWN_METHOD}, {"corrupt", text, WRONG_CHECKSUM});
}

static Bytes *first_half(const Bytes *bytes)
{
    return bytes_of(bytes->data, bytes->len / 2);
}

static Bytes *truncated_zip(void)
{
    return first_half(build_sample("zip"));
}

static Bytes *truncated_gzip(void)
{
    return first_half(build_sample("gzip"));
}

static Bytes *lfs_pointer(void)
{
    return ascii(
        format_text("version https://git-lfs.github.com/spec/v1\noid sha256:%064d\nsize 80\n", 0));
}

static Bytes *web_page(void)
{
    return ascii("\n<!DOCTYPE html>\n<html><head><title>pkg.xmi</title></head></html>\n");
}

static Bytes *dfdss(void)
{
    Bytes *dump = LITERAL("\x00\x00\x00\x01\x01\x01\x00\x40\x10\x00\x80");
    pad_to(dump, 64, 0);
    return dump;
}

const Sample damaged_samples[] = {
    {"truncated", "netdata", truncated, "pds, cut inside BETA"},
    {"lost-byte", "netdata", lost_byte, "pds, with a byte lost inside BETA"},
    {"added-byte", "netdata", added_byte, "pds, with a byte added inside BETA"},
    {"crlf", "netdata", line_ends, "a CR added before each LF"},
    {"latin1", "netdata", as_latin1, "pds, translated to Latin-1"},
    {"utf8", "netdata", as_utf8, "pds, translated to UTF-8"},
    {"mojibake", "netdata", taken_for_latin1, "pds, taken for Latin-1 and saved as UTF-8"},
    {"damaged-inside", "netdata", damaged_inside, "TEST.OUTER: truncated as BROKEN, seq as SOUND"},
    {"unload-truncated", "unload", truncated_unload, "unload, cut inside BETA"},
    {"tape-truncated", "tape", truncated_tape, "tape, cut inside BETA"},
    {"tape-miscounted", "tape", miscounted_tape, "EOF1 counts a block too many for TEST.SEQ"},
    {"tape-bad-block", "tape", tape_with_bad_block, "a block of TEST.SEQ fails its checksum"},
    {"zip-bad-entries", "zip", zip_with_bad_entries, "good, secret, exotic and corrupt"},
    {"zip-truncated", "zip", truncated_zip, "half of zip"},
    {"gzip-truncated", "zip", truncated_gzip, "half of gzip"},
    {"lfs", "foreign", lfs_pointer, "a Git LFS pointer"},
    {"html", "foreign", web_page, "a web page"},
    {"dfdss", "foreign", dfdss, "the start of a DFDSS dump"},
    {0}};

/* The formats that xmifs reads, in the order in which they are tried. A row has the format's
 * folder, NAME, and then fields of its XmiFormat. The folder has xmi_NAME_matches(), and
 * xmi_NAME_read(), which fills in an archive. Readers detect what their members are, so the two are
 * in separate files. The four that libarchive decodes share compressed/. */
#pragma once

#define XMI_FORMAT_TABLE(ROW)                                                                      \
    ROW(tar, "tar", "a tar file", .suffix = ".tar")                                                \
    ROW(zip, "zip", "a zip file", .suffix = ".zip")                                                \
    ROW(gzip, "gzip", "a gzip file", .suffix = ".gz")                                              \
    ROW(compress, "compress", "a compressed (.Z) file", .suffix = ".Z")                            \
    ROW(bzip2, "bzip2", "a bzip2 file", .suffix = ".bz2")                                          \
    ROW(xz, "xz", "an xz file", .suffix = ".xz")                                                   \
    ROW(zstd, "zstd", "a zstd file", .suffix = ".zst")                                             \
    ROW(iebcopy, "unload", "an IEBCOPY unload", .suffix = ".unload")                               \
    ROW(terse, "terse", "a TERSE file", .suffix = ".trs")                                          \
    ROW(vmarc, "vmarc", "a VMARC archive", .suffix = ".vmarc")                                     \
    ROW(cms, "cms", "a CMS dump", .suffix = NULL)                                                  \
    ROW(tape, "tape", "a tape image", .suffix = ".aws")                                            \
    ROW(netdata, "xmi", "an XMI file", .suffix = ".xmi", .is_last_resort = true)

/* Those that no file's head shows. The opener's hints choose them. */
#define XMI_CHOSEN_FORMAT_TABLE(ROW)                                                               \
    ROW(download, "records", "a data set downloaded in binary")                                    \
    ROW(iebupdte, "iebupdte", "an IEBUPDTE stream")

/* The formats that xmifs reads, in the order in which they are tried. A row has the format's
 * folder, NAME, and then fields of its XmiFormat. The folder has xmi_NAME_matches(), and
 * xmi_NAME_read(), which fills in an archive. Readers detect what their members are, so the two are
 * in separate files. */
#pragma once

#define XMI_FORMAT_TABLE(ROW)                                                                      \
    ROW(zip, "zip", "a zip file", .suffix = ".zip")                                                \
    ROW(gzip, "gzip", "a gzip file", .suffix = ".gz")                                              \
    ROW(iebcopy, "unload", "an IEBCOPY unload", .suffix = ".unload")                               \
    ROW(tape, "tape", "a tape image", .suffix = ".aws")                                            \
    ROW(netdata, "xmi", "an XMI file", .suffix = ".xmi", .is_last_resort = true)

/* Those that no file's head shows. The opener's hints choose them. */
#define XMI_CHOSEN_FORMAT_TABLE(ROW)                                                               \
    ROW(download, "records", "a data set downloaded in binary")                                    \
    ROW(iebupdte, "iebupdte", "an IEBUPDTE stream")

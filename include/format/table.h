/* The formats that xmifs reads, in the order in which they are tried. For the row NAME, the folder
 * format/NAME has xmi_format_NAME in detect.c, and xmi_NAME_read() in read.c, which fills in an
 * archive. Readers detect what their members are, so the two halves are separate files. */
#pragma once

#define XMI_FORMAT_TABLE(ROW)                                                                      \
    ROW(zip)                                                                                       \
    ROW(gzip)                                                                                      \
    ROW(iebcopy)                                                                                   \
    ROW(tape)                                                                                      \
    ROW(netdata)

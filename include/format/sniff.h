/* Tells what a whole source is, where its head is not enough. A failure to read gives NULL. */
#pragma once

#include "format/detect.h"

/* Cheap enough for every file in a folder: its head, its last bytes, and the cards of a job. */
const XmiFormat *xmi_format_sniff(XmiSource *source);

/* For one file that sniffing left unknown: all of it may be read. */
const XmiFormat *xmi_format_search(XmiSource *source);

/* Sniffs, but takes for a download what is no archive, or is a job. */
const XmiFormat *xmi_format_sniff_download(XmiSource *source);

/* Whether it is cards of 80 bytes that start as a job or an IEBUPDTE stream, and hold the latter.
 */
bool xmi_format_is_stream(XmiSource *source);

/* libarchive's reader on a range of a source. */
#pragma once

#include <archive.h>

#include "io/window.h"

typedef struct {
    struct archive *reader; /* for the caller to set up before it is opened */
    XmiWindow window;
    uint64_t position, end;
    bool has_run_out; /* libarchive has asked for more than the range has */
    GError *failure;  /* of the source, which comes before what libarchive makes of it */
} XmiLibarchive;

XmiLibarchive xmi_libarchive(XmiSource *source, uint64_t start, uint64_t end);
void xmi_libarchive_clear(XmiLibarchive *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiLibarchive, xmi_libarchive_clear)

bool xmi_libarchive_open(XmiLibarchive *self);

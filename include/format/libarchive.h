/* libarchive, which is loaded when it is first needed, and its reader on a range of a source. */
#pragma once

#include <archive.h>
#include <archive_entry.h>

#include "io/window.h"

// clang-format off
#define XMI_LIBARCHIVE_CALLS(CALL) \
    CALL(entry_filetype) CALL(entry_hardlink) CALL(entry_hardlink_utf8) CALL(entry_mtime) \
    CALL(entry_mtime_nsec) CALL(entry_pathname) CALL(entry_pathname_utf8) CALL(entry_perm) \
    CALL(entry_size) CALL(entry_sparse_next) CALL(entry_sparse_reset) CALL(entry_symlink) \
    CALL(entry_symlink_utf8) CALL(error_string) CALL(filter_bytes) CALL(filter_code) \
    CALL(filter_count) CALL(format) CALL(read_data_block) CALL(read_data_skip) CALL(read_free) \
    CALL(read_new) CALL(read_next_header) CALL(read_open2) CALL(read_support_filter_bzip2) \
    CALL(read_support_filter_compress) CALL(read_support_filter_xz) \
    CALL(read_support_filter_zstd) CALL(read_support_format_empty) CALL(read_support_format_raw) \
    CALL(read_support_format_tar)
// clang-format on

/* xmi_la.NAME is archive_NAME. */
typedef struct {
#define XMI_DECLARE_CALL(name) __typeof__(archive_##name) *(name);
    XMI_LIBARCHIVE_CALLS(XMI_DECLARE_CALL)
} XmiLibarchiveCalls;

extern XmiLibarchiveCalls xmi_la;

/* Fills in xmi_la. It must have succeeded before anything else here is used. */
bool xmi_libarchive_load(GError **error);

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

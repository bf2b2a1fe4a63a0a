/* libzip, which is loaded when it is first needed. */
#pragma once

#include <zip.h>

#include "io/error.h"

// clang-format off
#define XMI_LIBZIP_CALLS(CALL) \
    CALL(compression_method_supported) CALL(discard) CALL(error_fini) CALL(error_init) \
    CALL(error_set) CALL(error_strerror) CALL(error_to_data) CALL(fclose) \
    CALL(file_extra_field_get_by_id) CALL(file_get_error) CALL(file_get_external_attributes) \
    CALL(fopen_index) CALL(fread) CALL(get_error) CALL(get_num_entries) CALL(open_from_source) \
    CALL(source_free) CALL(source_function_create) CALL(source_seek_compute_offset) \
    CALL(stat_index) CALL(stat_init)
// clang-format on

/* xmi_lz.zip_NAME is zip_NAME. */
typedef struct {
#define XMI_DECLARE_ZIP_CALL(name) __typeof__(zip_##name) *(zip_##name);
    XMI_LIBZIP_CALLS(XMI_DECLARE_ZIP_CALL)
} XmiLibzipCalls;

extern XmiLibzipCalls xmi_lz;

/* Fills in xmi_lz. */
bool xmi_libzip_load(GError **error);

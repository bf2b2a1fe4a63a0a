/* What a zip file's index says of an entry, beyond what libzip makes of it. */
#pragma once

#include <stdbool.h>
#include <zip.h>

#include "io/clock.h"

/* The UTC time from an extra field; without one, the DOS time, which is local. */
XmiTime xmi_zip_time(zip_t *zip, const zip_stat_t *status);

bool xmi_zip_is_executable(zip_t *zip, const zip_stat_t *status);

/* Whether backslashes divide its path, as some programs on Windows write it. */
bool xmi_zip_has_backslashes(zip_t *zip, const zip_stat_t *status);

#pragma once

#include <stdbool.h>

/* Whether a changes folder holds changes, as far as its journal tells without the archive.
 * Nothing is locked or written. */
bool xmi_changes_are_waiting(const char *path);

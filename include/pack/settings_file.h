/* Reads a file of lines of words, such as a manifest, however an editor or Git has saved it. */
#pragma once

#include "pack/report.h"

/* `words` has at least one, and may be changed. XMI_ERROR_FOREIGN ends the reading. */
typedef bool (*XmiWordsFunc)(char **words, void *context, GError **error);

/* Each failure is reported with its line. False if there was one, or if there is no such file. */
bool xmi_settings_file_read(const char *path, XmiWordsFunc take, void *context, XmiReport *report);

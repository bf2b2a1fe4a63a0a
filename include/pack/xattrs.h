/* What --extract has left in a file's extended attributes. */
#pragma once

#include <sys/stat.h>

#include "pack/manifest/manifest.h"
#include "pack/report.h"
#include "tree/tree.h"

typedef struct {
    XmiManifestLine *line; /* NULL if it has no attributes; else the caller's */
    uint64_t records;      /* how many it had, or 0 */
    /* By its time. Both are false where that proves nothing. */
    bool is_edited, is_unedited;
} XmiExtracted;

/* A wrong value is reported. */
XmiExtracted xmi_extracted_read(const char *path, const struct stat *status, XmiReport *report);

/* Gives the folder that `nodes` went into an attribute, if pack/brackets.h calls for one. */
void xmi_extracted_note_brackets(XmiTree *tree, const GPtrArray *nodes, int folder);

/* One attribute, by its name without "user."; NULL if it is absent. */
char *xmi_extracted_get(const char *path, const char *name);

/* A scan pairs the files that a folder has now with the lines of its manifest, and so finds what
 * was edited, added, renamed and deleted. A file without a line has its extended attributes. */
#pragma once

#include "pack/create/item.h"
#include "pack/report.h"

typedef struct {
    char *path;
    const XmiManifest *manifest; /* or NULL */
    GPtrArray *items;            /* in the order of their names */
    GHashTable *by_name, *by_line;
    bool is_of_one_file;
} XmiScan;

/* With `only`, it has just that file and its NAME.d. */
XmiScan *xmi_scan_new(const char *folder, const XmiManifest *manifest, const char *only,
                      XmiReport *report, GError **error);
void xmi_scan_free(XmiScan *scan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiScan, xmi_scan_free)

/* The item that the manifest's line for `file` has become, or NULL. */
XmiItem *xmi_scan_follow(const XmiScan *scan, const char *file);

/* Whether it is the alias that its line describes. */
bool xmi_scan_is_kept_alias(const XmiScan *scan, const XmiItem *item);

/* For the two halves of the scan. */
void xmi_scan_pair(XmiScan *scan, XmiItem *item, XmiManifestLine *line, bool is_renamed);
void xmi_scan_match(XmiScan *scan);

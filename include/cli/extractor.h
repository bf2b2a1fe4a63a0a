/* What the files of --extract share: extract.c walks the tree, extract_file.c writes what is not a
 * folder, and extract_status.c gives each its attributes and time, as far as the disk has them. */
#pragma once

#include "cli/selection.h"

/* What a disk may be unable to keep. */
typedef enum {
    XMI_LOSS_ATTRIBUTES,
    XMI_LOSS_LINKS,
    XMI_LOSS_TIMES,
    XMI_LOSS_PERMISSIONS,
    XMI_LOSS_NAMES,
    XMI_LOSS_COUNT
} XmiLoss;

typedef struct {
    const XmiOptions *options;
    XmiTree *tree;
    XmiSelection selection;
    const GPtrArray *left_out; /* see cli/insides.h */
    mode_t umask;
    _Atomic bool has_failed, has_early_time;
    _Atomic bool has_lost[XMI_LOSS_COUNT];
} XmiExtractor;

/* A folder on disk, and what goes into it. */
typedef struct {
    XmiExtractor *extractor;
    const GPtrArray *nodes;
    GHashTable *names; /* see cli/disk_names.h */
    int fd;
} XmiExtractFolder;

/* Writes the files and links. Fails only where the disk does. */
bool xmi_extract_files(const XmiExtractFolder *folder, GError **error);

mode_t xmi_extract_permissions(const XmiExtractor *extractor, const XmiNode *node);

/* Sets the attributes and the time, and takes back the permissions in `lent` that the node lacks.
 * Returns false with errno set. */
bool xmi_extract_set_status(XmiExtractor *extractor, XmiNode *node, int fd, mode_t lent);

/* Whether errno says that the disk has no such thing, which is then noted. */
bool xmi_extract_excuse(XmiExtractor *extractor, XmiLoss loss);
/* One line for all that was noted. */
void xmi_extract_report_losses(const XmiExtractor *extractor);

char *xmi_extract_path(const XmiExtractor *extractor, const XmiNode *node);
/* Fails with errno, and the node's path. */
bool xmi_extract_fail(const XmiExtractor *extractor, const XmiNode *node, GError **error);
/* Says that a node was left out. That is no failure if it `is_expected`, as what is lost in a
 * nested archive is, or in a damaged one that the user has chosen to open; unless a PATH names it.
 */
void xmi_extract_skip(XmiExtractor *extractor, const XmiNode *node, const GError *reason,
                      bool is_expected);

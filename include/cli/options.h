/* The command line. */
#pragma once

#include "cli/suggest.h"
#include "fuse/mount.h"
#include "pack/create.h"

typedef enum {
    XMI_MODE_MOUNT,
    XMI_MODE_LIST,
    XMI_MODE_CAT,
    XMI_MODE_INFO,
    XMI_MODE_CHECK,
    XMI_MODE_EXTRACT,
    XMI_MODE_COMMIT,
    XMI_MODE_CREATE,
    XMI_MODE_HELP,
    XMI_MODE_VERSION
} XmiMode;

typedef struct {
    XmiMode mode;
    const char *input;   /* ARCHIVE or SOURCE */
    const char *output;  /* MOUNTPOINT, DIR or OUT; NULL if there is none */
    GPtrArray *paths;    /* the PATH operands */
    GPtrArray *settings; /* the argument of each -o, as it was typed */
    bool is_foreground, force, noxattr, manifest;
    bool cow, rebase, is_read_only;
    const char *cow_path; /* NULL: beside the archive */
    XmiTreeOptions tree;
    XmiMountOptions mount;
    XmiCreateOptions create;
    GStringChunk *strings;
} XmiOptions;

/* Its flag, without the dashes. Mounting has none. */
const char *xmi_mode_name(XmiMode mode);
/* XMI_MODE_MOUNT if no flag has this name. */
XmiMode xmi_mode_named(const char *name);

/* Every failure is one of usage. The options must be cleared either way. */
bool xmi_options_parse(XmiOptions *options, int count, char **arguments, GError **error);
void xmi_options_clear(XmiOptions *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiOptions, xmi_options_clear)

/* Applies the argument of one -o. A backslash keeps the comma or backslash after it. */
bool xmi_options_apply(XmiOptions *options, const char *list, GError **error);

/* Offers the name of every -o option. Returns the one that was taken, if any was. */
const char *xmi_options_suggest(XmiSuggestion *suggestion);
bool xmi_options_needs_value(const char *name);

/* A manifest says what the files of one folder were in their archive: all that their names and
 * bytes do not. What extended attributes and zigi's files say takes the same form. */
#pragma once

#include "format/pds/directory.h"
#include "format/pds/ispf_stats.h"
#include "text/view.h"

#define XMI_MANIFEST_NAME ".xmifs-manifest"

typedef enum {
    XMI_MANIFEST_ARCHIVE, /* its files and folders are data sets */
    XMI_MANIFEST_LIBRARY, /* they are members */
    XMI_MANIFEST_FILES    /* they are entries of a zip file or the like */
} XmiManifestKind;

typedef struct XmiManifest XmiManifest;

/* One line: a file, a subfolder, or the folder itself. What it does not state is 0 or NULL. */
typedef struct {
    char *file;
    bool is_folder;
    char *digest; /* of a file as it was extracted, or of a subfolder's manifest */

    /* A data set. */
    GBytes *dsname;
    XmiDcb dcb;
    bool is_unnamed, is_message, is_pdse;
    GBytes *descriptor; /* its INMR02, where that says more than the fields above */
    char *original;     /* an XMI file beside it that has it, where files cannot describe it */

    /* A directory entry. Addresses in the user data are the numbers of blocks, from 1. */
    GBytes *name; /* where the file's does not give it */
    GBytes *user_data;
    uint32_t ttr_count;
    GData *stats;       /* text by attribute name; it overrules the user data */
    char *alias, *same; /* the file whose data it shares: as its alias, or as its equal */
    bool is_orphan;     /* an alias without its member */
    char *link;         /* the text of a link that is no alias */

    /* Records. The arrays are series. */
    XmiForm form;
    GArray *lengths, *numbers;
    GArray *notes;   /* the blocks that a module's note list names */
    GBytes *hashes;  /* of each numbered line */
    char *not_signs; /* see text/baseline.h */
    GBytes *bytes;   /* the records, where the file cannot give them back */

    /* A NAME.d. */
    char *holder, *holder_digest;
    XmiManifest *inside; /* a subfolder's manifest, once it is known */

    /* The folder itself. */
    char *format;          /* of an archive */
    bool has_037_brackets; /* see pack/brackets.h */
    bool is_partial;       /* not all that it held was extracted */

    /* Never in a manifest's text. */
    bool is_new;     /* it has been no member yet, so it gets statistics */
    bool is_foreign; /* zigi says so, which knows less of a data set than a manifest does */
    char *encoding;  /* of the file, if that is not UTF-8 */
} XmiManifestLine;

struct XmiManifest {
    XmiManifestKind kind;
    XmiManifestLine *head;
    GPtrArray *lines;
    GHashTable *by_file;
    char *digest; /* of its text */
};

enum {
    XMI_MANIFEST_HASH_SIZE = 3 /* the low bytes of a line's digest */
};

/* `file` is NULL for a head. Lines are counted references. */
XmiManifestLine *xmi_manifest_line_new(const char *file);
XmiManifestLine *xmi_manifest_line_ref(XmiManifestLine *line);
void xmi_manifest_line_unref(XmiManifestLine *line);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiManifestLine, xmi_manifest_line_unref)

/* `name` is one of xmi_stats_field(). */
const char *xmi_manifest_line_stat(const XmiManifestLine *line, const char *name);
void xmi_manifest_line_set_stat(XmiManifestLine *line, const char *name, const char *value);
/* Changes what the line states of the statistics. False if that is nothing. */
bool xmi_manifest_line_apply_stats(const XmiManifestLine *line, const XmiCodepage *page,
                                   XmiIspfStats *stats);

XmiManifest *xmi_manifest_new(XmiManifestKind kind);
void xmi_manifest_free(XmiManifest *manifest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiManifest, xmi_manifest_free)

/* Takes over a line whose file has none yet. */
void xmi_manifest_add(XmiManifest *manifest, XmiManifestLine *line);
/* `manifest` may be NULL. */
XmiManifestLine *xmi_manifest_find(const XmiManifest *manifest, const char *file);

/* The digest of a file. That of text leaves out how it is encoded and how its lines end. */
char *xmi_manifest_digest(XmiSource *file, XmiView view, GError **error);

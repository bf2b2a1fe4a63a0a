/* One file, link or folder on disk that is to be packed, with what is known of its past. */
#pragma once

#include <sys/stat.h>

#include "pack/manifest/manifest.h"

typedef struct XmiItem XmiItem;
struct XmiItem {
    char *path;
    const char *name;
    struct stat status; /* of what a link leads to, if it leads anywhere */
    int failure;        /* an errno, if there is no status */
    bool is_link;
    const char *skipped; /* why it is no part of the archive: "" for xmifs's and Git's own */

    XmiManifestLine *line; /* whose directory entry or data set it has; NULL if it is new */
    bool is_listed;        /* that line is the manifest's */
    bool is_renamed, is_edited;
    bool is_converted; /* it is a binary file of the manifest, with CRLF for each LF */
    /* The line that was made for exactly these bytes, which is another's in a copy; or NULL. */
    XmiManifestLine *content;
    bool has_moved_in;             /* the file of that line has them no longer */
    XmiManifestLine *was_alias_of; /* the line of that member, once it is a file of its own */
    uint64_t extracted_records;    /* by its attributes, or 0 */

    char *target;             /* the file of this folder that it is an alias of, or NULL */
    bool is_inside;           /* it is a NAME.d */
    XmiItem *holder, *inside; /* of a NAME.d, its NAME, if that is there; and the reverse */

    char *digests[2]; /* of its bytes and of its text, where they were needed */
};

XmiItem *xmi_item_new(const char *folder, const char *name);
void xmi_item_free(XmiItem *item);

static inline bool xmi_item_is_folder(const XmiItem *item)
{
    return S_ISDIR(item->status.st_mode) && !item->is_link;
}

/* Whether it counts, and is no folder. */
static inline bool xmi_item_is_file(const XmiItem *item)
{
    return !item->skipped && !item->failure && !xmi_item_is_folder(item);
}

/* What a link says. Where Git makes no links, it writes that into a file, so a short file without
 * a line end gives its text too. Else NULL. */
char *xmi_item_link_text(const XmiItem *item);

/* The digest of a regular file as in a manifest; NULL if it cannot be read. */
const char *xmi_item_digest(XmiItem *item, XmiView view);

/* The digest of its bytes before Git gave it CRLF line ends; NULL if Git cannot have, or if the
 * file has over 16 MiB. */
char *xmi_item_unconverted_digest(const XmiItem *item);

/* Opens a file to be packed, which may be a pipe. */
XmiSource *xmi_item_open(const char *path, GError **error);

/* What the files of pack/create/ share. */
#pragma once

#include "pack/create.h"
#include "pack/create/scan.h"
#include "pack/planned_file.h"

/* What becomes a data set, or all the data sets of an archive. */
typedef struct {
    const char *path;
    const XmiManifest *manifest;   /* a folder's own, if it is known already */
    const XmiScan *scan;           /* for a file: of the folder that it is in, ... */
    XmiItem *item;                 /* ... and the file there */
    const XmiArchive *origin;      /* whose envelope it keeps, or NULL */
    const char *qualifier;         /* for a subfolder of a package: the package's name */
    const XmiManifestLine *around; /* for a file: its folder's attributes, or NULL */
    bool is_renamed;               /* so the name that it had no longer counts */
    bool is_alone;                 /* it is all of its archive */
} XmiCreateSource;

/* The making of one plan. */
typedef struct XmiCreating XmiCreating;
struct XmiCreating {
    XmiCreateOptions options; /* those that apply to this plan */
    const XmiTreeOptions *tree_options;
    XmiReport *report;
    XmiPlan *plan;
    const struct stat *output;
    unsigned depth;
    /* Plans an archive that goes into this one; NULL after a problem. */
    XmiPlan *(*nest)(const XmiCreating *outer, const XmiCreateSource *source);
};

/* A folder whose files are being planned. */
typedef struct {
    const XmiScan *scan;
    const XmiCodepage *page; /* of its names, and of the files that state none */
    const XmiDcb *dcb;
    bool holds_members;
    bool has_037_brackets; /* see pack/brackets.h */
    bool is_package;       /* its subfolders become archives */
} XmiCreateFolder;

/* file.c */

/* The line that tells how the item's bytes stand for records, or NULL. */
const XmiManifestLine *xmi_create_records_line(const XmiItem *item);
XmiPlannedFile *xmi_create_file(const XmiCreating *creating, const XmiCreateFolder *folder,
                                const XmiItem *item);
/* A file that is the archive of `nested`. Takes over both that and `origin`, which may be NULL. */
XmiPlannedFile *xmi_create_archive_file(const XmiCreating *creating, const XmiCreateFolder *folder,
                                        const XmiItem *item, XmiPlan *nested, XmiTree *origin);
/* What goes into the plan for it: a short fixed record, which no receiver takes, is padded. */
XmiContent *xmi_create_content(const XmiCreating *creating, const XmiItem *item,
                               XmiPlannedFile *planned);
/* The bytes of an item's records, end to end. */
XmiSource *xmi_create_open_records(const XmiCreating *creating, const XmiCreateFolder *folder,
                                   const XmiItem *item, GError **error);
/* Says why an item is left out, or cannot be packed. False if there is no such reason. */
bool xmi_create_leave_out(const XmiCreating *creating, const XmiItem *item);

/* statistics.c */

/* `planned` is NULL where there are no lines to count. */
void xmi_create_user_data(const XmiCreating *creating, const XmiCreateFolder *folder,
                          const XmiItem *item, XmiPlannedFile *planned, XmiMember *entry);

/* changes.c */

typedef struct {
    size_t count;
    char *first; /* the path of one */
} XmiChanges;

/* Adds what has been edited, added, renamed or deleted in a folder, at any depth. */
void xmi_create_find_changes(const XmiCreating *creating, const char *folder,
                             const XmiManifest *manifest, XmiChanges *changes);
/* The same for a subfolder that is listed, with the changes to its manifest. */
void xmi_create_find_changes_in(const XmiCreating *creating, const XmiItem *folder,
                                XmiChanges *changes);

/* nested.c */

/* Plans a file: as it is, or packed again if its NAME.d was edited. Then it counts as edited. */
XmiPlannedFile *xmi_create_holder(const XmiCreating *creating, const XmiCreateFolder *folder,
                                  XmiItem *item);
/* For a NAME.d that has no NAME. */
void xmi_create_check_stray(const XmiCreating *creating, const XmiItem *inside);

/* format.c */

/* `stated` is what is known of the data set, or NULL; and `files` are those that go into it. */
bool xmi_create_choose_dcb(const XmiCreating *creating, const XmiCreateSource *source,
                           const XmiManifestLine *stated, const XmiCreateFolder *files, XmiDcb *dcb,
                           GError **error);
/* Whether the folder has subfolders that can become archives. `head` may be NULL. */
bool xmi_create_is_package(const XmiScan *scan, const XmiManifestLine *head);

/* library.c */

void xmi_create_members(const XmiCreating *creating, const XmiCreateFolder *folder,
                        XmiPlannedDataSet *data_set);

/* data_set.c */

/* NULL after a problem. */
XmiPlannedDataSet *xmi_create_data_set(const XmiCreating *creating, const XmiCreateSource *source,
                                       GError **error);

XmiPlannedDataSet *xmi_create_message(const XmiCreating *creating, const char *path);
/* Says so if only a part was extracted. An archive that is packed again would lose the rest. */
void xmi_create_check_partial(const XmiCreating *creating, const XmiCreateSource *source);

/* archive.c */

/* Whether a library takes the name of its folder, which was renamed inside an archive's folder.
 * Either manifest may be NULL. */
bool xmi_create_is_renamed_library(const XmiManifest *archive, const char *folder_name,
                                   const XmiManifest *library);
/* Plans each data set in a folder that has an archive's manifest. */
bool xmi_create_data_sets(const XmiCreating *creating, const XmiCreateSource *source,
                          GError **error);

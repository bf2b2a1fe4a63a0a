/* A parsed archive, of any format. It holds data sets (mainframe formats) or entries (zip files and
 * folders). It never changes once it is open, apart from folders of entries being listed. */
#pragma once

#include <sys/stat.h>

#include "format/header.h"
#include "format/pds/directory.h"
#include "format/sniff.h"
#include "io/clock.h"

enum {
    XMI_MAX_MEMBERS = 4000000,
    XMI_MAX_DAMAGE_KEPT = 100
};

/* What a parsed structure is charged to the budget: well over the memory that it will take. */
enum {
    XMI_COST_FACT = 512,
    XMI_COST_MEMBER = 1024,
    XMI_COST_DATA_SET = 4096
};

typedef struct {
    uint32_t cylinder, head, tracks;
} XmiExtent;

/* What a PDS or PDSE has besides its attributes. */
struct XmiLibrary {
    GArray *members; /* XmiMember, in directory order */
    GPtrArray *bodies;
    XmiBody *body_table; /* where they lie, if they were not allocated singly */
    GStringChunk *user_data;
    GBytes *copyr1;
    GArray *extents;
    uint32_t heads; /* tracks in a cylinder */
    bool has_keys;
};

typedef struct {
    GBytes *name;         /* EBCDIC; NULL if it has none */
    unsigned file_number; /* on a tape without labels, which names it */
    bool is_message, is_partial;
    bool is_stated;       /* a tape file whose records are as the user has stated them */
    bool is_transmitted;  /* it came in NETDATA, and so has control records */
    char *opaque_because; /* why it is served as it is, or NULL */
    int64_t time;
    GPtrArray *headers;
    XmiLayout layout;
    XmiLibrary *library; /* NULL for a sequential data set ... */
    XmiBody *body;       /* ... which has this instead, unless it is lost */
    uint64_t start, end; /* of its data in the source */
    unsigned transmission;
} XmiDataSet;

typedef struct {
    uint64_t start, end;
    GPtrArray *headers;   /* borrowed from the archive: INMR01, INMR04, INMR07 */
    unsigned early_count; /* how many of those come before the first INMR02 */
    bool has_data_sets;
} XmiTransmission;

typedef struct {
    char *name;
    mode_t mode; /* type and permissions */
    XmiTime time;
    XmiSource *source;       /* a file's bytes */
    GError *failure;         /* why they cannot be read */
    const XmiFormat *format; /* what they, or a link's, are; or NULL */
    XmiBody *lines;          /* if they are EBCDIC text, in a tar file */
    char *target;            /* of a link */
    char *path;              /* of a folder on disk */
    GPtrArray *children;     /* of a folder; see xmi_archive_list() */
    bool is_listed;
} XmiEntry;

typedef struct {
    uint64_t offset;
    XmiErrorCode code;
    char *what, *where;
} XmiDamage;

/* What the opener knows of a source that its bytes do not tell. Any of it may be zero. */
typedef struct {
    int64_t time;            /* used where the archive has none */
    XmiDcb dcb;              /* the user's word on records that state no format */
    bool may_be_download;    /* what is no archive is a data set of those records */
    const XmiBody *holder;   /* the records that the source is made of */
    const XmiFormat *format; /* what to read it as */
} XmiHints;

typedef struct XmiArchive {
    const XmiFormat *format;
    XmiHints hints;
    XmiSource *source;
    const XmiFormat *wrapper; /* the outermost compression, or NULL */
    GPtrArray *unwrapped;     /* the sources that compressed layers gave; the last is `source` */
    int64_t time;
    GPtrArray *headers;
    GPtrArray *data_sets;
    GArray *transmissions;
    XmiEntry *root; /* NULL in a mainframe format */
    /* Where backslashes divide paths: the root's entries if they did not. NULL for a folder. */
    GPtrArray *undivided;

    GArray *damage; /* the first few XmiDamage */
    size_t damage_count;
    const char *advice; /* the likely cause of the damage, and what to do */

    GMutex lock;
    GPtrArray *kept; /* memory that its sources and bodies point to */
    void *state;     /* the format's own */
    GDestroyNotify free_state;
    /* Completes a folder's children; may be NULL. */
    bool (*list)(struct XmiArchive *archive, XmiEntry *folder, GError **error);
} XmiArchive;

/* Reads as much as can be read, and notes the damage: to refuse it is the caller's choice.
 * `source` is borrowed. */
XmiArchive *xmi_archive_open_with(XmiSource *source, const XmiHints *hints, GError **error);

static inline XmiArchive *xmi_archive_open(XmiSource *source, int64_t time, GError **error)
{
    return xmi_archive_open_with(source, &(XmiHints){.time = time}, error);
}

void xmi_archive_free(XmiArchive *archive);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiArchive, xmi_archive_free)

/* The entries in a folder, each with its format known. */
const GPtrArray *xmi_archive_list(XmiArchive *archive, XmiEntry *folder, GError **error);

/* "truncated at byte 13905, inside member I370; download it again" */
char *xmi_archive_describe_damage(const XmiArchive *archive, size_t index);

/* The rest is for the readers of the formats. */

#define XMI_DECLARE_READER(name, ...) bool xmi_##name##_read(XmiArchive *archive, GError **error);
XMI_FORMAT_TABLE(XMI_DECLARE_READER)
XMI_CHOSEN_FORMAT_TABLE(XMI_DECLARE_READER)

XmiArchive *xmi_archive_new(XmiSource *source, int64_t time);
XmiDataSet *xmi_archive_add_data_set(XmiArchive *archive, GError **error);
/* Gives the data set an empty library. */
XmiLibrary *xmi_data_set_make_library(XmiDataSet *data_set);

/* For a compressed file: takes over its content, which becomes the archive or its one entry. */
bool xmi_archive_unwrap(XmiArchive *archive, XmiSource *content, GError **error);

/* Notes `fault` and frees it, if it is damage. Any other error is moved to *error, giving false. */
bool xmi_archive_note(XmiArchive *archive, GError **fault, uint64_t offset, const char *where,
                      GError **error);
void xmi_archive_note_text(XmiArchive *archive, XmiErrorCode code, uint64_t offset,
                           const char *where, const char *what);
/* Takes back the damage of one kind among that noted since there were `count`. */
void xmi_archive_excuse(XmiArchive *archive, size_t count, XmiErrorCode code);

/* "data set A.B", for messages. */
char *xmi_data_set_describe(const XmiDataSet *data_set);
/* Gives up every body that reaches past `offset`. */
void xmi_data_set_lose(XmiDataSet *data_set, uint64_t offset);

XmiEntry *xmi_entry_new(const char *name, mode_t mode, XmiTime time);

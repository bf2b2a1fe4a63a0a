/* A node is one file, folder or link in the tree. One that comes from an archive points into the
 * parsed archive and lives as long as the tree, or see tree/eviction.h.
 * What the user has done to it is in its change. */
#pragma once

#include "format/archive.h"
#include "format/pds/ispf_stats.h"
#include "io/foreach.h"
#include "text/view.h"

#define XMI_NO_OWNER UINT32_MAX

enum {
    XMI_MAX_LINKS = 40 /* that are followed in a row, as in Linux */
};

typedef struct XmiNode XmiNode;
typedef struct XmiListing XmiListing;

typedef enum {
    XMI_ROLE_ARCHIVE, /* the root, a view's root, or NAME.d */
    XMI_ROLE_LIBRARY,
    XMI_ROLE_SEQUENTIAL,
    XMI_ROLE_MEMBER,
    XMI_ROLE_ALIAS,
    XMI_ROLE_SAME_ARCHIVE, /* a link to the NAME.d of an earlier member with the same data */
    XMI_ROLE_ENTRY,        /* of a zip file or a folder */
    XMI_ROLE_CONTROL,      /* .xmifs */
    XMI_ROLE_INFO,
    XMI_ROLE_NEW /* made by the user */
} XmiRole;

/* The whole present state of a node that is no longer as the archive has it. */
typedef struct {
    uint64_t id;
    XmiNode *parent; /* NULL once it is deleted */
    char *name;
    const XmiCodepage *name_page; /* the options under which the name was given */
    bool has_suffix;
    mode_t mode; /* type and permissions */
    uid_t uid;   /* XMI_NO_OWNER: the mount's */
    gid_t gid;
    XmiTime time, status_time;
    char *target; /* NULL while it is the origin's */

    char *content; /* a file in the tree's content folder; NULL while it is the origin's */
    int fd;        /* that file while it is open, else -1 */
    uint64_t size;
    XmiForm form;     /* of the content; XMI_VIEW_AUTO is text unless it is evidently not */
    bool is_original; /* the content is the origin's records, in another view than the mount's */
    bool is_being_written; /* in a mount that is still there */
    bool was_left_open;    /* when its mount ended */

    /* The archive's node that this one is, or was made from; see overlay/settle.h. It has the
     * same type. NULL if there is none. */
    XmiNode *origin;
    bool has_stats;
    bool is_new_member;  /* its initial lines are not settled yet */
    bool has_set_counts; /* the line counts were set by the user, and are not to be counted */
    XmiIspfStats stats;
    GHashTable *attributes; /* others that the user has set; may be NULL */

    bool is_counted; /* whether these two are up to date */
    uint64_t records, changed_records;
} XmiChange;

struct XmiNode {
    XmiNode *home;    /* where the archive puts it; for NAME.d, the file NAME */
    const char *name; /* there */
    union {
        const XmiDataSet *data_set;
        const XmiMember *member;
        XmiEntry *entry;
    };
    union {
        XmiListing *_Atomic listing; /* of a folder, once it has been entered */
        XmiNode *inside;             /* of anything else: its NAME.d, or NULL */
    };
    XmiChange *change;
    uint32_t number; /* unique in the tree */
    uint32_t cookie; /* its place in its parent's listing; 0 if it is in none */
    uint8_t role, view;
    uint8_t suffix_size; /* what the option `suffixes` has added to the name */
    bool is_stream;      /* the NAME.d of an IEBUPDTE stream: an archive, and its one library */
};

/* As they are now. The root's parent is NULL, and so is that of a deleted node. */
XmiNode *xmi_node_parent(const XmiNode *node);
const char *xmi_node_name(const XmiNode *node);
mode_t xmi_node_type(const XmiNode *node);

/* Its name in the archive, without what the option `suffixes` has added. */
char *xmi_node_bare_name(const XmiNode *original);

/* Its present name without the suffix that the option gave it, or may have. */
char *xmi_node_stem(const XmiNode *node);

/* From the root, without a leading slash; "." for the root. */
char *xmi_node_path(const XmiNode *node);

/* The folder in which the archive puts it. */
XmiNode *xmi_node_home_folder(const XmiNode *node);

/* Whether it is the NAME.d of a file. */
bool xmi_node_is_inside(const XmiNode *node);

/* For a member or an alias in the archive, the node with its data, which may be itself. */
XmiNode *xmi_node_primary(const XmiNode *original);

/* What a link says. */
const char *xmi_node_target(const XmiNode *node);

/* See XmiChange. The three after it describe the origin, and give NULL where that has none. */
const XmiNode *xmi_node_origin(const XmiNode *node);
const XmiDataSet *xmi_node_data_set(const XmiNode *node);
const XmiMember *xmi_node_member(const XmiNode *node);
const XmiBody *xmi_node_body(const XmiNode *node);

/* That of its origin, or XMI_ROLE_NEW. */
XmiRole xmi_node_role(const XmiNode *node);

/* A stand-in for a file of the archive that reads as the archive has it, in this view. */
XmiNode xmi_node_unchanged(const XmiNode *original, XmiView view);

/* Whether its origin is a load module or a program object. */
bool xmi_node_is_module(const XmiNode *node);

static inline bool xmi_node_has_own_content(const XmiNode *node)
{
    return node->change && node->change->content;
}

/* Whether its records are no longer its origin's. */
static inline bool xmi_node_is_edited(const XmiNode *node)
{
    return xmi_node_has_own_content(node) && !node->change->is_original;
}

/* Whether it has its origin's name, in a folder whose origin held that. */
bool xmi_node_is_at_home(const XmiNode *node);

/* Whether the user has given it a name that is not packed; see xmi_name_is_ignored(). */
bool xmi_node_is_leftover(const XmiNode *node);

/* Whether the files in this folder are data sets, or members. */
bool xmi_node_holds_data_sets(const XmiNode *folder);
bool xmi_node_holds_members(const XmiNode *folder);

/* Whether it is .xmifs, or lies in it. */
bool xmi_node_is_frozen(const XmiNode *node);

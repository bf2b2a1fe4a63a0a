/* A plan says what an XMI file is to hold. Content is produced while it is written, so a plan's
 * size follows the number of members, not their data. */
#pragma once

#include "format/archive.h"
#include "format/receiver/target.h"
#include "io/digest.h"
#include "io/sink.h"

/* The node or user in a new envelope, where there is none to name. */
#define XMI_NOBODY "XMIFS"

typedef struct XmiContent XmiContent;
struct XmiContent {
    const XmiBody *body; /* copied as it is; or NULL, and these two are set */
    bool (*produce)(XmiContent *content, XmiRunSink *sink, GError **error);
    void (*clear)(XmiContent *content);
    const char *path; /* of the file that it is made from, for messages; or NULL */
    bool is_ascii;    /* its code page is not EBCDIC; known before its first record is given */

    /* Set by the writer. */
    bool is_written, is_relocated; /* addresses inside it were changed */
    uint32_t ttr;
    uint64_t digest; /* of what was produced */
};

typedef struct {
    /* Its TTR and body are ignored. Producing the content may still change its user data. */
    XmiMember entry;
    XmiContent *content; /* an alias has its member's */
} XmiPlannedMember;

typedef struct {
    const XmiDataSet *origin; /* whose text units it keeps, or NULL */
    unsigned transmission;
    GBytes *name; /* in EBCDIC; NULL keeps the origin's */
    bool is_message;
    XmiDcb dcb;
    bool is_pdse;
    bool is_reblocked;   /* its records get new blocks, even if they are the origin's */
    GArray *members;     /* of XmiPlannedMember; NULL for a sequential data set, ... */
    XmiContent *content; /* ... which has this */

    /* Set by the writer. */
    uint64_t size; /* the space that it will take */
    size_t directory_blocks;
    uint32_t unload_blksize;
} XmiPlannedDataSet;

typedef struct {
    const XmiArchive *origin; /* whose envelope it keeps, or NULL */
    /* For a new envelope, in ASCII. */
    const char *from_node, *from_user, *to_node, *to_user;
    int64_t time;
    XmiTarget target;
    bool is_amended; /* its envelope is written anew, even if nothing else differs */
    GPtrArray *data_sets, *contents;
    GStringChunk *store; /* for user data and the words above */
} XmiPlan;

static inline const XmiPlannedMember *xmi_plan_member(const XmiPlannedDataSet *data_set,
                                                      size_t index)
{
    return &g_array_index(data_set->members, XmiPlannedMember, index);
}

XmiPlan *xmi_plan_new(const XmiArchive *origin);
XmiPlannedDataSet *xmi_plan_add_data_set(XmiPlan *plan, bool is_partitioned);
/* Zeroed memory of `size` bytes that starts with an XmiContent, and lives as long as the plan. */
void *xmi_plan_add_content(XmiPlan *plan, size_t size);
void xmi_plan_free(XmiPlan *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiPlan, xmi_plan_free)

/* Puts messages first, and each directory in order. Call it before those below. */
void xmi_plan_settle(XmiPlan *plan);

/* Whether the data is exactly the origin's, so that it can be copied. */
bool xmi_plan_keeps_data(const XmiPlannedDataSet *data_set);
bool xmi_plan_keeps_all(const XmiPlan *plan);

/* Why a data set can only be copied as it is; or NULL. */
const char *xmi_plan_obstacle(const XmiDataSet *origin);

/* For the writers: runs the content into `sink`, and notes its digest. */
bool xmi_plan_pour(XmiContent *content, const XmiDcb *dcb, XmiRunSink *sink, GError **error);

/* Whether its origin has control records, which it keeps. */
static inline bool xmi_plan_keeps_controls(const XmiPlannedDataSet *data_set)
{
    return data_set->origin && data_set->origin->is_transmitted;
}

/* Files on disk into a new transmission: a folder becomes a PDS, a file a sequential data set. */
#pragma once

#include "format/plan.h"
#include "pack/report.h"
#include "tree/tree.h"

/* What is 0 or NULL comes from the source's attributes, or else has a default. */
typedef struct {
    const char *dsname, *message;
    const char *from, *to; /* NODE.USER */
    XmiDcb dcb;
    /* SOURCE_DATE_EPOCH: no time is later, times are in UTC, and the user is not named. */
    bool is_reproducible;
    int64_t epoch;
    const char *output; /* is left out, should it lie in the source */
} XmiCreateOptions;

/* Problems with single files go to the report: some now, the rest as the plan is written. */
XmiPlan *xmi_create(const char *source, const XmiCreateOptions *options,
                    const XmiTreeOptions *tree_options, XmiReport *report, GError **error);

/* Splits NODE.USER into words in capitals. */
bool xmi_create_parse_address(const char *address, char **node, char **user);

/* What the files of pack/commit*.c share. */
#pragma once

#include "pack/commit.h"

typedef struct {
    XmiTree *tree;
    XmiReport *report;
    XmiPlan *plan;
    GHashTable *copies; /* within one data set, the content that copies each body */
    GHashTable
        *nested; /* by file, the plans of the changed archives in this one; each is taken once */
} XmiPacking;

/* Whether anything has been done to the files in a folder, at any depth. */
bool xmi_pack_has_changes(const XmiNode *folder);
/* The nodes of a folder that are to be written, in the archive's order and then by name. */
GPtrArray *xmi_pack_select(XmiPacking *packing, XmiNode *folder);

XmiContent *xmi_pack_content(XmiPacking *packing, const XmiNode *file, const XmiDcb *dcb);
/* Whether such content is a nested archive that is written anew. */
bool xmi_pack_is_repacked(const XmiContent *content);

void xmi_pack_members(XmiPacking *packing, const XmiNode *folder, const GPtrArray *nodes,
                      XmiPlannedDataSet *data_set);

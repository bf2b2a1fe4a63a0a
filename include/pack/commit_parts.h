/* What the files of tree/pack*.c share. */
#pragma once

#include "pack/commit.h"

typedef struct {
    XmiTree *tree;
    XmiReport *report;
    XmiPlan *plan;
    GHashTable *copies; /* within one data set, the content that copies each body */
} XmiPacking;

/* The nodes of a folder that are to be written, in the archive's order and then by name. */
GPtrArray *xmi_pack_select(XmiPacking *packing, XmiNode *folder);

XmiContent *xmi_pack_content(XmiPacking *packing, const XmiNode *file, const XmiDcb *dcb);
/* Whether such content is a nested archive that is written anew. */
bool xmi_pack_is_repacked(const XmiContent *content);

void xmi_pack_members(XmiPacking *packing, XmiNode *folder, XmiPlannedDataSet *data_set);

/* A nested archive's plan; NULL, with the reason reported, if it cannot be written. */
XmiPlan *xmi_pack_nested(XmiTree *tree, XmiNode *inside, XmiReport *report);

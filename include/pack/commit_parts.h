/* What the files of pack/commit*.c share. */
#pragma once

#include "pack/commit.h"
#include "tree/names.h"

typedef struct {
    XmiTree *tree;
    XmiReport *report;
    XmiPlan *plan;
    /* Within one data set: the content that copies each body, and the entries that have one. */
    GHashTable *copies, *copied;
    /* By file: its NAME.d if that has changes, and then the plan of that, which is taken once. */
    GHashTable *insides, *nested;
} XmiPacking;

/* Fills in `insides` for one archive, and reports the changes that no file can take. */
void xmi_pack_pair_insides(XmiPacking *packing, const XmiNode *root);

/* The nodes of a folder that are to be written, in the archive's order and then by name. */
GPtrArray *xmi_pack_select(XmiPacking *packing, XmiNode *folder);

XmiContent *xmi_pack_content(XmiPacking *packing, const XmiNode *file, const XmiDcb *dcb);
/* Whether such content is a nested archive that is written anew. */
bool xmi_pack_is_repacked(const XmiContent *content);

void xmi_pack_members(XmiPacking *packing, const XmiNode *folder, const GPtrArray *nodes,
                      XmiPlannedDataSet *data_set);

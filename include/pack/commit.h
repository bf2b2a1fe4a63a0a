/* The tree, with its changes, back into data sets. */
#pragma once

#include "format/plan.h"
#include "pack/report.h"
#include "tree/tree.h"

/* Whether this archive is of a kind, and in a state, to be written again as an XMI file. */
bool xmi_pack_is_possible(const XmiArchive *archive, GError **error);

/* What cannot be written faithfully goes to the report: some now, the rest as the plan is written.
 * The plan borrows from the tree. */
XmiPlan *xmi_pack(XmiTree *tree, XmiReport *report, GError **error);

/* Whether it is a NAME.d, which is not written as a folder. */
bool xmi_pack_is_inside(XmiTree *tree, const XmiNode *node);

/* A file's own bytes lack the changes in its NAME.d, so a mode that gives only those says so. */
#pragma once

#include "cli/selection.h"

/* Each NAME.d that has changes, and is hidden or not selected. Without a selection, none is. */
GPtrArray *xmi_insides_left_out(XmiTree *tree, const XmiSelection *selection);

/* Gives the note if one of them is the file's. */
void xmi_insides_mention(const XmiOptions *options, const GPtrArray *insides, const XmiNode *file);

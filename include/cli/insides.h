/* A file's own bytes lack the changes in its NAME.d, so a mode that gives only those says so. */
#pragma once

#include "cli/options.h"

/* The NAME.d folders in this one that have changes, hidden ones too. */
GPtrArray *xmi_insides_changed(XmiTree *tree, const XmiNode *folder);

/* Gives the note if one of them is the file's. */
void xmi_insides_mention(const XmiOptions *options, const GPtrArray *insides, const XmiNode *file);

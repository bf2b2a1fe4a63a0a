/* Under codepage=auto a file is in 037 if its square brackets are. A library whose brackets all are
 * remembers that, for the files that are new or have lost their attributes. */
#pragma once

#include "tree/tree.h"

/* `nodes` are those of one library. */
bool xmi_brackets_are_037(XmiTree *tree, const GPtrArray *nodes);

/* The page in which such a library has this text: the one that `auto` will read it in. */
const XmiCodepage *xmi_brackets_choose_page(XmiSource *text);

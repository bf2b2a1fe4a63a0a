/* grep -r and cp -r read a library's members one after another, and each waits for its one READ.
 * Once that pattern shows, the next member is translated while they work on the last. */
#pragma once

#include "tree/tree.h"

typedef struct {
    GMutex lock;
    const XmiNode *expected;
    GBytes *content; /* of that member, or NULL */
} XmiLookahead;

/* The file's whole content, if it is ready. *is_expected tells whether it continues the pattern. */
GBytes *xmi_lookahead_take(XmiLookahead *lookahead, const XmiNode *file, bool *is_expected);

/* Call it after answering a file's first READ. */
void xmi_lookahead_advance(XmiLookahead *lookahead, XmiTree *tree, const XmiNode *file,
                           bool was_expected);

void xmi_lookahead_clear(XmiLookahead *lookahead);

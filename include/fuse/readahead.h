/* grep -r and cp -r read a library's members one after another, and each waits for its one READ.
 * Once that pattern shows, the next member is translated while they work on the last. */
#pragma once

#include "tree/tree.h"

typedef struct {
    GMutex lock;
    const XmiNode *expected;
    GBytes *content; /* of that member, or NULL */
} XmiReadahead;

/* The file's whole content, if it is ready. *is_expected tells whether it continues the pattern. */
GBytes *xmi_readahead_take(XmiReadahead *readahead, const XmiNode *file, bool *is_expected);

/* Call it after answering a file's first READ. */
void xmi_readahead_advance(XmiReadahead *readahead, XmiTree *tree, const XmiNode *file,
                           bool was_expected);

void xmi_readahead_clear(XmiReadahead *readahead);

/* A directory entry takes a dozen bytes, and any number of them may stand for one member. What is
 * written out more than once is therefore charged to the archive's budget. */
#pragma once

#include "tree/tree.h"

/* Whether an earlier entry of its library has the same data. */
bool xmi_copies_is_repeat(const XmiNode *file);

/* Pays for one more copy of a file. Fails with XMI_ERROR_LIMIT. */
bool xmi_copies_charge(const XmiNode *file, GError **error);

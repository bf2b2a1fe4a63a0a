/* Numbers for the nodes of evictable archives. A folder that is filled again gives its nodes the
 * numbers that they had, so a number outlasts its node. That takes some 40 bytes for each folder.
 */
#pragma once

#include "tree/tree.h"

XmiNumbering *xmi_numbering_new(void);
void xmi_numbering_free(XmiNumbering *numbering);

/* Numbers the nodes of a listing that has just been made for `folder`, which lies in `root`. */
void xmi_numbering_apply(XmiTree *tree, XmiNode *root, const XmiNode *folder, XmiListing *listing);

/* The numbers of one folder's nodes: those of the originals, then those of their NAME.d. */
typedef struct {
    XmiNode *root;
    uint32_t folder, first, count; /* of originals */
} XmiNumberRange;

/* False if no such node has ever had this number. */
bool xmi_numbering_find(XmiTree *tree, uint32_t number, XmiNumberRange *range);

/* Finds a library's member by the address of its first block. */
#pragma once

#include "format/pds/directory.h"

typedef struct {
    GArray *members; /* of XmiMember; borrowed */
    GArray *keys;
    size_t latest;
} XmiTtrIndex;

XmiTtrIndex xmi_ttr_index(GArray *members);
void xmi_ttr_index_clear(XmiTtrIndex *index);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiTtrIndex, xmi_ttr_index_clear)

/* The first entry with that address that is no alias, or else the first alias; or NULL.
 * It is fastest when addresses are asked for in rising order, which is that of an unload. */
XmiMember *xmi_ttr_index_find(XmiTtrIndex *index, uint32_t ttr);

/* The address will not be found again. */
void xmi_ttr_index_remove(XmiTtrIndex *index, uint32_t ttr);

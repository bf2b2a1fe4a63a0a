#pragma once

#include <glib.h>

/* A loop over a GHashTable, which declares `key` and `value` as void pointers. */
#define XMI_FOREACH(key, value, table)                                                             \
    for (void *(key), *(value), *each = xmi_table_start(&(GHashTableIter){0}, table);              \
         g_hash_table_iter_next(each, &(key), &(value));)

static inline void *xmi_table_start(GHashTableIter *each, GHashTable *table)
{
    g_hash_table_iter_init(each, table);
    return each;
}

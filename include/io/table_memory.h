/* Memory for a table that is about to be filled. A large one gets huge pages where the kernel
 * offers them: each small page would cost a fault, and be copied again when the daemon forks. */
#pragma once

#include <stddef.h>

/* Zeroed; freed with g_free(). */
void *xmi_table_memory(size_t count, size_t size);

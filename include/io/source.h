/* A source of bytes that can be read at any offset, from any thread.
 * A source that is made from another borrows it, and must be freed first. */
#pragma once

#include <stdatomic.h>

#include "io/cursor.h"
#include "io/error.h"

/* What one file on disk may still cost, shared by all that is nested in it. Inflated bytes and
 * parsed structures are charged to it, so that a small file cannot stand for an enormous one. */
typedef struct {
    _Atomic uint64_t left;
} XmiBudget;

enum {
    XMI_EXPANSION_RATIO = 250,
    XMI_EXPANSION_FLOOR_MIB = 256
};

#define XMI_SIZE_UNKNOWN UINT64_MAX

typedef struct XmiSource XmiSource;

typedef struct {
    bool (*read)(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error);
    void (*clear)(XmiSource *source); /* before it goes to g_free(); may be NULL */
} XmiSourceClass;

struct XmiSource {
    const XmiSourceClass *class;
    uint64_t size;
    XmiBudget *budget;
};

void xmi_budget_init(XmiBudget *budget, uint64_t file_size);

/* Fails with XMI_ERROR_LIMIT, charging nothing, if the budget does not cover the cost. */
bool xmi_source_charge(XmiSource *source, uint64_t cost, GError **error);

/* Reads exactly `size` bytes, which must lie within the source. */
bool xmi_source_read(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error);

/* A digest of the whole content: XXH3-128 in hex. */
char *xmi_source_fingerprint(XmiSource *source, GError **error);

XmiSource *xmi_source_new_bytes(GBytes *bytes);

void xmi_source_free(XmiSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiSource, xmi_source_free)

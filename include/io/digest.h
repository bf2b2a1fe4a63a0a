/* XXH3 digests, for noticing that bytes have changed. Their values are stored in changes folders,
 * so the algorithm is part of that format. */
#pragma once

#include "io/cursor.h"

typedef struct XmiDigest XmiDigest;

uint64_t xmi_digest_of(XmiSpan bytes);

XmiDigest *xmi_digest_new(void);
void xmi_digest_add(XmiDigest *digest, XmiSpan bytes);
/* The 64-bit digest of all that was added; the digest then starts afresh. */
uint64_t xmi_digest_take(XmiDigest *digest);
/* The 128-bit digest of all that was added. */
char *xmi_digest_hex(const XmiDigest *digest);
void xmi_digest_free(XmiDigest *digest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiDigest, xmi_digest_free)

#include "io/digest.h"

#include <inttypes.h>
#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h> /* the same values, with AVX2 where the processor has it */
#endif

uint64_t xmi_digest_of(XmiSpan bytes)
{
    return XXH3_64bits(bytes.data, bytes.size);
}

XmiDigest *xmi_digest_new(void)
{
    XXH3_state_t *state = XXH3_createState();
    if (!state)
        g_error("out of memory");
    XXH3_64bits_reset(state);
    return (XmiDigest *)state;
}

void xmi_digest_add(XmiDigest *digest, XmiSpan bytes)
{
    XXH3_64bits_update((XXH3_state_t *)digest, bytes.data, bytes.size);
}

uint64_t xmi_digest_take(XmiDigest *digest)
{
    uint64_t value = XXH3_64bits_digest((XXH3_state_t *)digest);
    XXH3_64bits_reset((XXH3_state_t *)digest);
    return value;
}

char *xmi_digest_hex(const XmiDigest *digest)
{
    XXH128_hash_t value = XXH3_128bits_digest((const XXH3_state_t *)digest);
    return g_strdup_printf("%016" PRIx64 "%016" PRIx64, value.high64, value.low64);
}

void xmi_digest_free(XmiDigest *digest)
{
    XXH3_freeState((XXH3_state_t *)digest);
}

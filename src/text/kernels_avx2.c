/* The kernels in AVX2. Input that is shorter than a vector goes to the portable ones; a longer
 * one's last, partial vector is handled by a load that overlaps the one before. */
#include "text/kernels.h"

#if defined(__x86_64__) && defined(__GNUC__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,lzcnt,bmi")))

enum {
    LANES = 32,
    ROW = 16, /* the entries that one shuffle can look up */
    CARD_VECTORS = 3
};

AVX2 static inline __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

AVX2 static inline void store(uint8_t *target, __m256i vector)
{
    _mm256_storeu_si256((__m256i *)target, vector);
}

AVX2 static inline __m256i load_row(const uint8_t *row)
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)row));
}

/* A bit for each byte that is outside the set. A shuffle gives 0 for an index over 127. */
AVX2 static inline uint32_t outside_mask(__m256i low_rows, __m256i high_rows, __m256i bytes)
{
    const __m256i bits = _mm256_set1_epi64x((long long)UINT64_C(0x8040201008040201));
    __m256i rows = _mm256_or_si256(
        _mm256_shuffle_epi8(low_rows, bytes),
        _mm256_shuffle_epi8(high_rows, _mm256_xor_si256(bytes, _mm256_set1_epi8(INT8_MIN))));
    __m256i bit = _mm256_shuffle_epi8(
        bits, _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7)));
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_cmpeq_epi8(_mm256_and_si256(rows, bit), _mm256_setzero_si256()));
}

AVX2 static size_t find_outside(const XmiByteSet *set, XmiSpan bytes)
{
    if (bytes.size < LANES)
        return xmi_kernels_portable.find_outside(set, bytes);
    __m256i low_rows = load_row(set->rows);
    __m256i high_rows = load_row(set->rows + ROW);
    size_t last = bytes.size - LANES;
    for (size_t at = 0; at < last; at += LANES) {
        uint32_t mask = outside_mask(low_rows, high_rows, load(bytes.data + at));
        if (mask != 0)
            return at + _tzcnt_u32(mask);
    }
    return last + _tzcnt_u32(outside_mask(low_rows, high_rows, load(bytes.data + last)));
}

/* A byte in row r of its half of the table stays non-negative through r subtractions of 16, so it
 * picks an entry from the first r + 1 steps. Each step is its row XOR the row before, and so those
 * cancel out to row r. */
AVX2 static inline __m256i look_up_half(const __m256i steps[8], __m256i index)
{
    __m256i result = _mm256_shuffle_epi8(steps[0], index);
#pragma GCC unroll 7
    for (size_t i = 1; i < 8; i++) {
        index = _mm256_subs_epi8(index, _mm256_set1_epi8(ROW));
        result = _mm256_xor_si256(result, _mm256_shuffle_epi8(steps[i], index));
    }
    return result;
}

AVX2 static inline __m256i look_up(const __m256i steps[16], __m256i bytes)
{
    return _mm256_or_si256(
        look_up_half(steps, bytes),
        look_up_half(steps + 8, _mm256_xor_si256(bytes, _mm256_set1_epi8(INT8_MIN))));
}

AVX2 static void translate(const uint8_t table[256], XmiSpan bytes, uint8_t *target)
{
    if (bytes.size < LANES) {
        xmi_kernels_portable.translate(table, bytes, target);
        return;
    }
    __m256i steps[16];
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        steps[i] = load_row(table + i * ROW);
        if (i % 8 != 0)
            steps[i] = _mm256_xor_si256(steps[i], load_row(table + (i - 1) * ROW));
    }
    size_t last = bytes.size - LANES;
    __m256i tail = load(bytes.data + last); /* before it is overwritten in place */
    for (size_t at = 0; at < last; at += LANES)
        store(target + at, look_up(steps, load(bytes.data + at)));
    store(target + last, look_up(steps, tail));
}

/* A bit for each byte that is no blank. */
AVX2 static inline uint32_t shown_mask(const uint8_t *bytes, __m256i blanks)
{
    return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(bytes), blanks));
}

/* Line lengths cannot be predicted, so a card's vectors are all examined, without a branch. */
AVX2 static inline size_t trimmed_size(const uint8_t *record, size_t width, __m256i blanks)
{
    for (; width > (size_t)CARD_VECTORS * LANES; width -= LANES) {
        uint32_t mask = shown_mask(record + width - LANES, blanks);
        if (mask != 0)
            return width - _lzcnt_u32(mask);
    }
    size_t last = width - LANES;
    size_t middle = MIN(LANES, last);
    uint64_t head = shown_mask(record, blanks) | (uint64_t)shown_mask(record + middle, blanks)
                                                     << middle;
    uint32_t tail = shown_mask(record + last, blanks);
    size_t head_end = (size_t)2 * LANES - _lzcnt_u64(head);
    size_t tail_end = (width - _lzcnt_u32(tail)) & -(size_t)(tail != 0);
    return MAX(head_end, tail_end);
}

AVX2 static size_t measure(const XmiTrimming *records)
{
    if (records->width < LANES)
        return xmi_kernels_portable.measure(records);
    __m256i blanks = _mm256_set1_epi8((char)records->blank);
    size_t size = 0;
    for (size_t i = 0; i < records->run.count; i++)
        size += trimmed_size(records->run.data + i * records->run.length, records->width, blanks);
    return size;
}

AVX2 static size_t pack(const XmiTrimming *records, uint8_t end, uint8_t *target)
{
    if (records->width < LANES)
        return xmi_kernels_portable.pack(records, end, target);
    const XmiRun run = records->run;
    const size_t width = records->width;
    const size_t last = width - LANES;
    __m256i blanks = _mm256_set1_epi8((char)records->blank);
    uint8_t *next = target;
    for (const uint8_t *record = run.data; record < run.data + run.count * run.length;
         record += run.length) {
        for (size_t at = 0; at < last; at += LANES)
            store(next + at, load(record + at));
        store(next + last, load(record + last));
        next += trimmed_size(record, width, blanks);
        *next++ = end;
    }
    return (size_t)(next - target);
}

const XmiKernels *xmi_kernels_avx2(void)
{
    static const XmiKernels kernels = {"avx2", find_outside, translate, measure, pack};
    /* Every processor with BMI also has LZCNT, which clang has no test for. */
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") ? &kernels : NULL;
}

#else

const XmiKernels *xmi_kernels_avx2(void)
{
    return NULL;
}

#endif

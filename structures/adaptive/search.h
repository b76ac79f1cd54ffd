/* The comparisons of a search, with vector instructions where the processor has them. The fewer
 * instructions a call takes, the sooner the processor reaches the cache misses of the next. */
#ifndef CONTEND_ADAPTIVE_SEARCH_H
#define CONTEND_ADAPTIVE_SEARCH_H

#include "adaptive/node.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* A bit for each of 16 bytes that equals this one, and now and then for one that does not. */
ALWAYS_INLINE unsigned bytes_like(uint64_t low, uint64_t high, uint8_t byte) {
#ifdef __x86_64__
    return (unsigned)_mm_movemask_epi8(
        _mm_cmpeq_epi8(_mm_set_epi64x((int64_t)high, (int64_t)low), _mm_set1_epi8((char)byte)));
#else
    const uint64_t ones = UINT64_MAX / 0xff;
    unsigned bits = 0;
    for (unsigned half = 0; half < 2; half++) {
        uint64_t differences = (half ? high : low) ^ byte * ones;
        uint64_t top_bits = (differences - ones) & ~differences & ones << 7;
        bits |= (unsigned)(top_bits * UINT64_C(0x0002040810204081) >> 56) << 8 * half;
    }
    return bits;
#endif
}

typedef size_t ranker(const uint64_t lasts[WAYS], uint64_t key);

ALWAYS_INLINE uintptr_t descend_by(ranker *rank, uintptr_t link, uint64_t key) {
    do {
        if (kind_of(link) == WIDE) {
            struct wide_node *node = (struct wide_node *)(link - WIDE);
            struct row *row = &node->rows[rank(node->lasts_of_rows, key)];
            __builtin_prefetch(row->slots);
            link = follow(&row->slots[rank(row->lasts, key)]);
        } else {
            struct narrow_node *node = (struct narrow_node *)(link - NARROW);
            link = follow(&node->slots[rank(node->lasts, key)]);
        }
    } while (kind_of(link) > RADIX);
    return link;
}

static __attribute__((noinline)) uintptr_t descend_plainly(uintptr_t link, uint64_t key) {
    return descend_by(rank_among, link, key);
}

/* A checking build takes the same steps on every processor, so that a failure can be replayed. */
#if defined __x86_64__ && WAYS == 8 && !defined __SANITIZE_THREAD__
#define AVX2 __attribute__((target("avx2,popcnt")))
#define AVX512 __attribute__((target("avx512f,popcnt")))

/* It compares only with a sign, so both sides are shifted by half of all numbers. */
ALWAYS_INLINE AVX2 size_t rank_by_avx2(const uint64_t lasts[WAYS], uint64_t key) {
    __m256i half = _mm256_set1_epi64x(INT64_MIN), keys = _mm256_set1_epi64x((int64_t)key) ^ half;
    __m256i low = _mm256_cmpgt_epi64(keys, _mm256_loadu_si256((const void *)lasts) ^ half);
    __m256i high = _mm256_cmpgt_epi64(keys, _mm256_loadu_si256((const void *)(lasts + 4)) ^ half);
    return (size_t)__builtin_popcount(
        (unsigned)_mm256_movemask_ps(_mm256_blend_ps((__m256)low, (__m256)high, 0xaa)));
}

ALWAYS_INLINE AVX512 size_t rank_by_avx512(const uint64_t lasts[WAYS], uint64_t key) {
    return (size_t)__builtin_popcount(
        _mm512_cmpgt_epu64_mask(_mm512_set1_epi64((int64_t)key), _mm512_loadu_si512(lasts)));
}

static AVX2 uintptr_t descend_by_avx2(uintptr_t link, uint64_t key) {
    return descend_by(rank_by_avx2, link, key);
}

static AVX512 uintptr_t descend_by_avx512(uintptr_t link, uint64_t key) {
    return descend_by(rank_by_avx512, link, key);
}

ALWAYS_INLINE uintptr_t descend_pivots(uintptr_t link, uint64_t key) {
    if (__builtin_cpu_supports("avx512f"))
        return descend_by_avx512(link, key);
    return __builtin_cpu_supports("avx2") ? descend_by_avx2(link, key) : descend_plainly(link, key);
}
#else
#define descend_pivots descend_plainly
#endif

/* The link of the key's leaf, or 0. */
ALWAYS_INLINE uintptr_t leaf_for(struct node *holder, uint64_t key) {
    uintptr_t link = root_of(holder);
    while (is_node(link)) {
        if (kind_of(link) == RADIX) {
            struct node *node = (struct node *)(link - RADIX);
            link = follow(radix_slot(node, radix_index(node, key)));
        } else {
            link = descend_pivots(link, key);
        }
    }
    return link;
}

#endif

/* Finds the coordinates that two sorted levels share, with no branch on their order. */
#pragma once

#include "rowsum_network.h"
#include "search.h"

/* The positions of `count` shared coordinates in each level, and where the search goes on. */
typedef struct cinch_matches {
  int64_t p, p_end, q, q_end, count;
  cinch_index left[128], right[128];
} cinch_matches;

static inline void cinch_matches_open(cinch_matches *m, int64_t p, int64_t p_end, int64_t q, int64_t q_end) {
  m->p = p, m->p_end = p_end, m->q = q, m->q_end = q_end;
}

#if CINCH_KEY_LANES && !CINCH_WITH_INDEX64
/* The coordinates from `p` on, and then the greatest number. */
CINCH_INLINE cinch_keys cinch_match_window(const cinch_index *crd, int64_t p, int64_t end) {
#if CINCH_AVX512
  return _mm512_mask_loadu_epi32(_mm512_set1_epi32(INT32_MAX), cinch_first_lanes(end - p), crd + p);
#else
  const __m256i lanes = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(end - p)), cinch_keys_count());
  return _mm256_blendv_epi8(_mm256_set1_epi32(INT32_MAX), _mm256_maskload_epi32(crd + p, lanes), lanes);
#endif
}

/* Lists the matches between two windows, by a binary search for all of `a` at once. Returns how many. */
CINCH_INLINE int cinch_match_windows(cinch_keys a, cinch_keys b, int64_t p, int64_t q, unsigned valid,
                                     cinch_index *left, cinch_index *right) {
  cinch_keys rank = CINCH_KEYS(set1_epi32)(0);
#if CINCH_AVX512
  CINCH_UNROLL(4)
  for (int step = 8; step > 0; step /= 2) {
    const __m512i probe = _mm512_permutexvar_epi32(_mm512_add_epi32(rank, _mm512_set1_epi32(step - 1)), b);
    rank = _mm512_mask_add_epi32(rank, _mm512_cmplt_epi32_mask(probe, a), rank, _mm512_set1_epi32(step));
  }
  const __mmask16 found = _mm512_mask_cmpeq_epi32_mask((__mmask16)valid, a, _mm512_permutexvar_epi32(rank, b));
  _mm512_storeu_si512(left,
                      _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), found,
                                                 _mm512_add_epi32(cinch_keys_count(), _mm512_set1_epi32((int)p))));
  _mm512_storeu_si512(right, _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), found,
                                                        _mm512_add_epi32(rank, _mm512_set1_epi32((int)q))));
#else
  CINCH_UNROLL(3)
  for (int step = 4; step > 0; step /= 2) {
    const __m256i probe = _mm256_permutevar8x32_epi32(b, _mm256_add_epi32(rank, _mm256_set1_epi32(step - 1)));
    rank = _mm256_add_epi32(rank, _mm256_and_si256(_mm256_cmpgt_epi32(a, probe), _mm256_set1_epi32(step)));
  }
  const __m256i equal = _mm256_cmpeq_epi32(a, _mm256_permutevar8x32_epi32(b, rank));
  const unsigned found = valid & (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(equal));
  /* The numbers of the bits that are set in each nibble, a byte each. */
  static const uint32_t set[] = {0, 0,     1,     0x100,   2,     0x200,   0x201,   0x20100,
                                 3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100};
  const uint64_t bytes = set[found & 15] | (uint64_t)(set[found >> 4] + 0x4040404) << 8 * cinch_count_bits(found & 15);
  const __m256i lanes = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&bytes));
  _mm256_storeu_si256((void *)left, _mm256_add_epi32(lanes, _mm256_set1_epi32((int)p)));
  _mm256_storeu_si256((void *)right,
                      _mm256_add_epi32(_mm256_permutevar8x32_epi32(rank, lanes), _mm256_set1_epi32((int)q)));
#endif
  return cinch_count_bits(found);
}

/* How many of a window's coordinates are at most `limit`. */
CINCH_INLINE int cinch_match_passed(cinch_keys window, cinch_index limit) {
#if CINCH_AVX512
  return cinch_count_bits(_mm512_cmple_epi32_mask(window, _mm512_set1_epi32(limit)));
#else
  const __m256i above = _mm256_cmpgt_epi32(window, _mm256_set1_epi32(limit));
  return 8 - cinch_count_bits((unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(above)));
#endif
}
#endif

/* Finds the next matches, and gallops through a level that is far behind. Returns 0 when there are no more. */
CINCH_INLINE int cinch_match(cinch_matches *m, const cinch_index *left, const cinch_index *right) {
  const int64_t p_end = m->p_end, q_end = m->q_end;
  int64_t p = m->p, q = m->q, count = 0;
  while (p < p_end && q < q_end && count <= 112) {
#if CINCH_KEY_LANES && !CINCH_WITH_INDEX64
    const int64_t here = cinch_least(p_end - p, CINCH_KEY_LANES), there = cinch_least(q_end - q, CINCH_KEY_LANES);
#else
    const int64_t here = cinch_least(p_end - p, 16), there = cinch_least(q_end - q, 16);
#endif
    if (CINCH_RARELY(p_end - p > 64 && left[p + 64] < right[q])) {
      p = cinch_seek(left, p + 64, p_end, right[q]);
      continue;
    }
    if (CINCH_RARELY(q_end - q > 64 && right[q + 64] < left[p])) {
      q = cinch_seek(right, q + 64, q_end, left[p]);
      continue;
    }
#if CINCH_KEY_LANES && !CINCH_WITH_INDEX64
    const cinch_keys a = cinch_match_window(left, p, p_end), b = cinch_match_window(right, q, q_end);
    const cinch_index limit = (cinch_index)cinch_least(left[p + here - 1], right[q + there - 1]);
    count += cinch_match_windows(a, b, p, q, (1U << here) - 1, m->left + count, m->right + count);
    p += cinch_match_passed(a, limit), q += cinch_match_passed(b, limit);
#else
    for (const int64_t p_stop = p + here, q_stop = q + there; p < p_stop && q < q_stop;) {
      const cinch_index a = left[p], b = right[q];
      m->left[count] = (cinch_index)p, m->right[count] = (cinch_index)q;
      count += a == b, p += a <= b, q += b <= a;
    }
#endif
  }
  m->p = p, m->q = q, m->count = count;
  return count > 0;
}

/* The same where `rows` is a whole first level. If that has no gap, each coordinate gives its own position. */
CINCH_INLINE int cinch_match_rows(cinch_matches *m, const cinch_index *left, const cinch_index *rows) {
  const int64_t listed = m->q_end - m->q;
  if (listed <= 0 || rows[m->q_end - 1] - rows[m->q] != listed - 1) return cinch_match(m, left, rows);
  const int64_t first = rows[m->q], shift = m->q - first, begin = cinch_seek(left, m->p, m->p_end, first);
  const int64_t end = cinch_bisect(left, begin, cinch_least(m->p_end, begin + 128), first + listed);
  for (int64_t p = begin; p < end; p++)
    m->left[p - begin] = (cinch_index)p, m->right[p - begin] = (cinch_index)(left[p] + shift);
  m->p = end, m->count = end - begin;
  return end > begin;
}

/* A bit for each of a row's coordinates modulo 32, so that rows whose sieves share none have no match. Found without a
 * branch on a short row's length, or else with every bit set. */
CINCH_INLINE uint32_t cinch_sieve(const cinch_index *crd, int64_t begin, int64_t end) {
#if CINCH_AVX2 && !CINCH_WITH_INDEX64
  if (end - begin <= 8) {
    const __m256i lanes =
        _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(end - begin)), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    const __m256i columns =
        _mm256_and_si256(_mm256_maskload_epi32(CINCH_OFFSET(crd, begin), lanes), _mm256_set1_epi32(31));
    const __m256i bits = _mm256_sllv_epi32(_mm256_srli_epi32(lanes, 31), columns);
    __m128i any = _mm_or_si128(_mm256_castsi256_si128(bits), _mm256_extracti128_si256(bits, 1));
    any = _mm_or_si128(any, _mm_shuffle_epi32(any, 0x4e));
    return (uint32_t)_mm_cvtsi128_si32(_mm_or_si128(any, _mm_shuffle_epi32(any, 0xb1)));
  }
#endif
  (void)crd;
  return begin < end ? UINT32_MAX : 0;
}

/* Whether a row may have a match with the one that `sieve` was made of. */
CINCH_INLINE int cinch_may_match(int64_t sieve, const cinch_index *crd, int64_t begin, int64_t end) {
  return sieve == UINT32_MAX || (sieve & cinch_sieve(crd, begin, end));
}

/* A bitonic sorting network for 32-bit keys, in vector registers. It has no branch that depends on the keys. */
#pragma once

#include "rowsum_bits.h"

/* A vector of keys. `cinch_keys_swap` trades lane l for lane l ^ mask; `cinch_keys_order` takes the lesser key in lanes
 * where `bit` is clear and the greater elsewhere; `cinch_keys_zip` interleaves the low or the high halves. */
#if CINCH_AVX512
#define CINCH_KEY_LANES 16
typedef __m512i cinch_keys;
#define CINCH_KEYS(operation) _mm512_##operation
#define CINCH_KEYS_AT(operation) _mm512_##operation##_si512
CINCH_INLINE cinch_keys cinch_keys_count(void) {
  return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}
CINCH_INLINE cinch_keys cinch_keys_swap(cinch_keys a, int mask) {
  if (mask == 1) return _mm512_shuffle_epi32(a, _MM_PERM_CDAB);
  if (mask == 2) return _mm512_shuffle_epi32(a, _MM_PERM_BADC);
  if (mask == 3) return _mm512_shuffle_epi32(a, _MM_PERM_ABCD);
  return _mm512_permutexvar_epi32(_mm512_xor_si512(cinch_keys_count(), _mm512_set1_epi32(mask)), a);
}
CINCH_INLINE cinch_keys cinch_keys_order(cinch_keys a, cinch_keys b, int bit, int reversed) {
  const __mmask16 high = bit == 1 ? 0xaaaa : bit == 2 ? 0xcccc : bit == 4 ? 0xf0f0 : 0xff00;
  return reversed ? _mm512_mask_min_epu32(_mm512_max_epu32(a, b), high, a, b)
                  : _mm512_mask_max_epu32(_mm512_min_epu32(a, b), high, a, b);
}
CINCH_INLINE cinch_keys cinch_keys_zip(cinch_keys a, cinch_keys b, int high) {
  const __m512i low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  return _mm512_permutex2var_epi32(a, _mm512_add_epi32(low, _mm512_set1_epi32(8 * high)), b);
}
#elif CINCH_AVX2
#define CINCH_KEY_LANES 8
typedef __m256i cinch_keys;
#define CINCH_KEYS(operation) _mm256_##operation
#define CINCH_KEYS_AT(operation) _mm256_##operation##_si256
CINCH_INLINE cinch_keys cinch_keys_count(void) { return _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7); }
CINCH_INLINE cinch_keys cinch_keys_swap(cinch_keys a, int mask) {
  if (mask == 1) return _mm256_shuffle_epi32(a, 0xb1);
  if (mask == 2) return _mm256_shuffle_epi32(a, 0x4e);
  if (mask == 3) return _mm256_shuffle_epi32(a, 0x1b);
  return _mm256_permutevar8x32_epi32(a, _mm256_xor_si256(cinch_keys_count(), _mm256_set1_epi32(mask)));
}
CINCH_INLINE cinch_keys cinch_keys_order(cinch_keys a, cinch_keys b, int bit, int reversed) {
  const __m256i least = _mm256_min_epu32(a, b), most = _mm256_max_epu32(a, b);
  const __m256i low = reversed ? most : least, high = reversed ? least : most;
  if (bit == 1) return _mm256_blend_epi32(low, high, 0xaa);
  return bit == 2 ? _mm256_blend_epi32(low, high, 0xcc) : _mm256_blend_epi32(low, high, 0xf0);
}
CINCH_INLINE cinch_keys cinch_keys_zip(cinch_keys a, cinch_keys b, int high) {
  const __m256i first = _mm256_unpacklo_epi32(a, b), second = _mm256_unpackhi_epi32(a, b);
  return high ? _mm256_permute2x128_si256(first, second, 0x31) : _mm256_permute2x128_si256(first, second, 0x20);
}
#else
#define CINCH_KEY_LANES 0
#endif

#if CINCH_KEY_LANES
CINCH_INLINE cinch_keys cinch_keys_load(const uint32_t *keys) { return CINCH_KEYS_AT(loadu)((const void *)keys); }

CINCH_INLINE void cinch_keys_store(uint32_t *keys, cinch_keys a) { CINCH_KEYS_AT(storeu)((void *)keys, a); }

CINCH_INLINE void cinch_keys_exchange(cinch_keys *a, cinch_keys *b) {
  const cinch_keys least = CINCH_KEYS(min_epu32)(*a, *b);
  *b = CINCH_KEYS(max_epu32)(*a, *b), *a = least;
}

/* Orders the lanes that are `distance` apart, then half as far, and so on. */
CINCH_INLINE cinch_keys cinch_keys_clean(cinch_keys a, int distance) {
  if (distance >= 8) a = cinch_keys_order(a, cinch_keys_swap(a, 8), 8, 0);
  if (distance >= 4) a = cinch_keys_order(a, cinch_keys_swap(a, 4), 4, 0);
  if (distance >= 2) a = cinch_keys_order(a, cinch_keys_swap(a, 2), 2, 0);
  return distance >= 1 ? cinch_keys_order(a, cinch_keys_swap(a, 1), 1, 0) : a;
}

/* Orders vector r against vector r ^ mask, lane by lane. */
CINCH_INLINE void cinch_network_stage(cinch_keys *v, int count, int mask) {
  CINCH_UNROLL(8)
  for (int r = 0; r < count; r++)
    if (r < (r ^ mask) && mask < count) cinch_keys_exchange(&v[r], &v[r ^ mask]);
}

CINCH_INLINE void cinch_network_stages(cinch_keys *v, int count, int distance) {
  if (distance >= 4) cinch_network_stage(v, count, 4);
  if (distance >= 2) cinch_network_stage(v, count, 2);
  if (distance >= 1) cinch_network_stage(v, count, 1);
}

/* Merges sorted runs of `lanes` lanes in pairs. */
CINCH_INLINE void cinch_network_merge(cinch_keys *v, int count, int lanes) {
  const int pairs = (count + 1) / 2;
  CINCH_UNROLL(4)
  for (int r = 0; r < pairs; r++) {
    const cinch_keys a = v[r], b = cinch_keys_swap(v[count - 1 - r], 2 * lanes - 1);
    v[count - 1 - r] = cinch_keys_clean(cinch_keys_swap(cinch_keys_order(a, b, lanes, 1), 2 * lanes - 1), lanes / 2);
    v[r] = cinch_keys_clean(cinch_keys_order(a, b, lanes, 0), lanes / 2);
  }
  cinch_network_stages(v, count, count / 2);
}

/* Sorts `count` vectors, a power of two up to 8. The order runs down the vectors first and across the lanes second, so
 * that most stages need no shuffle; a transposition puts that right at the end. */
CINCH_INLINE void cinch_network_block(uint32_t *keys, int count) {
  cinch_keys v[8], zipped[8];
  CINCH_UNROLL(8)
  for (int r = 0; r < count; r++) v[r] = cinch_keys_load(keys + r * CINCH_KEY_LANES);
  if (count >= 2) cinch_network_stage(v, count, 1);
  if (count >= 4) cinch_network_stage(v, count, 3), cinch_network_stages(v, count, 1);
  if (count >= 8) cinch_network_stage(v, count, 7), cinch_network_stages(v, count, 2);
  cinch_network_merge(v, count, 1), cinch_network_merge(v, count, 2), cinch_network_merge(v, count, 4);
  if (CINCH_KEY_LANES == 16) cinch_network_merge(v, count, 8);
  const int rounds = (count > 1) + (count > 2) + (count > 4);
  CINCH_UNROLL(4)
  for (int round = 0; round < rounds; round++) {
    CINCH_UNROLL(8)
    for (int r = 0; r < count; r++) zipped[r] = cinch_keys_zip(v[r / 2], v[r / 2 + count / 2], r % 2);
    CINCH_UNROLL(8)
    for (int r = 0; r < count; r++) v[r] = zipped[r];
  }
  CINCH_UNROLL(8)
  for (int r = 0; r < count; r++) cinch_keys_store(keys + r * CINCH_KEY_LANES, v[r]);
}

/* Merges the sorted keys before `half`, a power of two, with the no more numerous ones from there to `count`. */
CINCH_INLINE void cinch_network_join(uint32_t *keys, int64_t half, int64_t count) {
  enum { LANES = CINCH_KEY_LANES };
  for (int64_t p = half; p < count; p += LANES) {
    uint32_t *mirror = keys + 2 * half - LANES - p;
    cinch_keys a = cinch_keys_load(mirror), b = cinch_keys_swap(cinch_keys_load(keys + p), LANES - 1);
    cinch_keys_exchange(&a, &b);
    cinch_keys_store(mirror, a), cinch_keys_store(keys + p, cinch_keys_swap(b, LANES - 1));
  }
  for (int64_t distance = half / 2; distance >= 4 * LANES; distance /= 2) {
    for (int64_t p = distance; p < count; p = (p + LANES) | distance) {
      cinch_keys a = cinch_keys_load(keys + p - distance), b = cinch_keys_load(keys + p);
      cinch_keys_exchange(&a, &b);
      cinch_keys_store(keys + p - distance, a), cinch_keys_store(keys + p, b);
    }
  }
  for (int64_t p = 0; p < count; p += 4 * LANES) {
    cinch_keys v[4];
    CINCH_UNROLL(4)
    for (int r = 0; r < 4; r++) v[r] = cinch_keys_load(keys + p + r * LANES);
    cinch_network_stages(v, 4, 2);
    CINCH_UNROLL(4)
    for (int r = 0; r < 4; r++) cinch_keys_store(keys + p + r * LANES, cinch_keys_clean(v[r], LANES / 2));
  }
}

/* Sorts keys that are followed by at least 4 vectors of the greatest key. */
CINCH_OUTLINE void cinch_network_sort(uint32_t *keys, int64_t count) {
  enum { LANES = CINCH_KEY_LANES };
  if (count <= LANES) {
    cinch_network_block(keys, 1);
  } else if (count <= 2 * LANES) {
    cinch_network_block(keys, 2);
  } else if (count <= 4 * LANES) {
    cinch_network_block(keys, 4);
  } else if (count <= 8 * LANES) {
    cinch_network_block(keys, 8);
  } else {
    const int64_t half = (int64_t)1 << (cinch_bit_width((uint64_t)count - 1) - 1);
    cinch_network_sort(keys, half), cinch_network_sort(keys + half, count - half);
    cinch_network_join(keys, half, count);
  }
}

/* Sorts keys that have room for 64 more after them. */
CINCH_INLINE void cinch_sort_keys(uint32_t *keys, int64_t count) {
  for (int r = 0; r < 4; r++) cinch_keys_store(keys + count + r * CINCH_KEY_LANES, CINCH_KEYS(set1_epi32)(-1));
  cinch_network_sort(keys, count);
}
#endif

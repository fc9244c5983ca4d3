#include "analysis/detect/kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

enum {
    CELLS = 16,     /* in one vector */
    UNPACKED = 0xD8 /* puts the quarters of a vector back in order after a pack */
};

AVX2 static inline __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

AVX2 static inline __m256i shallow_means(const uint8_t *a, const uint8_t *b)
{
    __m256i ones = _mm256_set1_epi8(1);
    return _mm256_slli_epi16(
        _mm256_add_epi16(_mm256_maddubs_epi16(load(a), ones), _mm256_maddubs_epi16(load(b), ones)),
        6);
}

AVX2 static inline __m256i pair_sums(__m256i pixels)
{
    return _mm256_add_epi32(_mm256_and_si256(pixels, _mm256_set1_epi32(0xFFFF)),
                            _mm256_srli_epi32(pixels, 16));
}

AVX2 static inline __m256i deep_means(const uint16_t *a, const uint16_t *b, int shift)
{
    __m256i half[2];
    for (int k = 0; k < 2; k++) {
        __m256i sums =
            _mm256_add_epi32(pair_sums(load(a + k * CELLS)), pair_sums(load(b + k * CELLS)));
        half[k] = _mm256_srli_epi32(_mm256_slli_epi32(sums, shift), 2);
    }
    return _mm256_permute4x64_epi64(_mm256_packus_epi32(half[0], half[1]), UNPACKED);
}

AVX2 static void subtract(const void *upper, const void *lower, bool deep, cf_cell_scale scale,
                          const int16_t *background, int cells, int16_t *difference)
{
    if (cells < CELLS) {
        cf_kernels_portable()->subtract(upper, lower, deep, scale, background, cells, difference);
        return;
    }
    __m256i factor = _mm256_set1_epi16((short)scale.factor), most = _mm256_set1_epi16(CF_CELL_MOST);
    for (int next = 0; next < cells; next += CELLS) {
        /* The last vector overlaps the one before. */
        int i = next + CELLS <= cells ? next : cells - CELLS, x = 2 * i;
        __m256i means =
            deep ? deep_means((const uint16_t *)upper + x, (const uint16_t *)lower + x, scale.shift)
                 : shallow_means((const uint8_t *)upper + x, (const uint8_t *)lower + x);
        __m256i values = _mm256_min_epu16(_mm256_mulhi_epu16(means, factor), most);
        _mm256_storeu_si256((__m256i *)(difference + i),
                            _mm256_sub_epi16(values, load(background + i)));
    }
}

AVX2 static inline __m256i edges(const int16_t *at, ptrdiff_t pitch, const int16_t *threshold)
{
    __m256i falling = _mm256_sub_epi16(load(at + pitch + 1), load(at - pitch - 1));
    __m256i rising = _mm256_sub_epi16(load(at - pitch + 1), load(at + pitch - 1));
    __m256i across = _mm256_slli_epi16(_mm256_sub_epi16(load(at + 1), load(at - 1)), 1);
    __m256i down = _mm256_slli_epi16(_mm256_sub_epi16(load(at + pitch), load(at - pitch)), 1);
    __m256i x = _mm256_abs_epi16(_mm256_add_epi16(_mm256_add_epi16(falling, rising), across));
    __m256i y = _mm256_abs_epi16(_mm256_add_epi16(_mm256_sub_epi16(falling, rising), down));
    __m256i length =
        _mm256_adds_epi16(_mm256_max_epi16(x, y), _mm256_srli_epi16(_mm256_min_epi16(x, y), 1));
    return _mm256_cmpgt_epi16(length, load(threshold));
}

AVX2 static void binarize(const int16_t *difference, ptrdiff_t pitch, const int16_t *threshold,
                          int words, uint32_t *bits)
{
    for (int word = 0, i = 0; word < words; word++, i += CF_WORD_CELLS) {
        __m256i bytes =
            _mm256_packs_epi16(edges(difference + i, pitch, threshold + i),
                               edges(difference + i + CELLS, pitch, threshold + i + CELLS));
        bits[word] = (uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(bytes, UNPACKED));
    }
}

AVX2 static inline __m256 between(__m256 from, __m256 to, __m256 share)
{
    return _mm256_add_ps(from, _mm256_mul_ps(share, _mm256_sub_ps(to, from)));
}

AVX2 static inline __m256 clamp(__m256 value, float most)
{
    return _mm256_min_ps(_mm256_max_ps(value, _mm256_setzero_ps()), _mm256_set1_ps(most));
}

/* One gather fetches a pixel and its right neighbour. */
AVX2 static inline __m256 bilinear(const cf_frame *frame, bool deep, __m256 x, __m256 y)
{
    x = clamp(x, (float)frame->width - CF_SAMPLE_MARGIN);
    y = clamp(y, (float)frame->height - 1.01F);
    __m256i column = _mm256_cvttps_epi32(x), row = _mm256_cvttps_epi32(y);
    __m256i at = _mm256_add_epi32(_mm256_mullo_epi32(row, _mm256_set1_epi32((int)frame->stride)),
                                  _mm256_slli_epi32(column, deep));
    __m256i mask = _mm256_set1_epi32(deep ? 0xFFFF : 0xFF);
    __m256 across = _mm256_sub_ps(x, _mm256_cvtepi32_ps(column)), level[2];
    for (int k = 0; k < 2; k++) {
        __m256i pair = _mm256_i32gather_epi32(cf_frame_row(frame, k), at, 1);
        __m256i right = _mm256_and_si256(_mm256_srli_epi32(pair, deep ? 16 : 8), mask);
        level[k] = between(_mm256_cvtepi32_ps(_mm256_and_si256(pair, mask)),
                           _mm256_cvtepi32_ps(right), across);
    }
    return between(level[0], level[1], _mm256_sub_ps(y, _mm256_cvtepi32_ps(row)));
}

AVX2 static inline __m256 along(const float *start, const float *step, __m256 steps)
{
    return _mm256_add_ps(_mm256_loadu_ps(start), _mm256_mul_ps(steps, _mm256_loadu_ps(step)));
}

AVX2 static void sample(const cf_comparison_view *view, const cf_ray_set *rays, float first,
                        int steps, float *ratios)
{
    const cf_frame frame = *view->frame, background = *view->background;
    __m256 scale = _mm256_set1_ps(view->scale * view->pose.gain);
    __m256 dx = _mm256_set1_ps(view->pose.dx), dy = _mm256_set1_ps(view->pose.dy);
    for (int k = 0; k < steps; k++) {
        __m256 step = _mm256_set1_ps(first + (float)k);
        for (int i = 0; i < rays->count; i += 8, ratios += 8) {
            __m256 x = along(rays->x + i, rays->dx + i, step);
            __m256 y = along(rays->y + i, rays->dy + i, step);
            __m256 ground = bilinear(&background, true, _mm256_sub_ps(x, dx), _mm256_sub_ps(y, dy));
            __m256 level =
                frame.bits > 8 ? bilinear(&frame, true, x, y) : bilinear(&frame, false, x, y);
            _mm256_storeu_ps(ratios, _mm256_div_ps(level, _mm256_mul_ps(scale, ground)));
        }
    }
}

const cf_kernels *cf_kernels_avx2(void)
{
    static const cf_kernels KERNELS = {subtract, binarize, sample};
    return __builtin_cpu_supports("avx2") ? &KERNELS : NULL;
}

#else

const cf_kernels *cf_kernels_avx2(void)
{
    return NULL;
}

#endif

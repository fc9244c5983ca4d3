/* The loops that touch every pixel or sample. Each exists in portable C and for AVX2, and the two
 * give the same bits. */
#ifndef CF_ANALYSIS_DETECT_KERNELS_H
#define CF_ANALYSIS_DETECT_KERNELS_H

#include "analysis/channel.h"

enum {
    CF_CELL_MOST = 4095, /* small enough for a Sobel sum of differences to fit 16 bits */
    CF_WORD_CELLS = 32
};

/* A cell's value is min(sum of its 2x2 pixels * 2^shift / 4, 65535) * factor / 65536. */
typedef struct {
    int shift; /* 8 for frames of 8 bits; 0 to 8 for deeper ones */
    uint16_t factor;
} cf_cell_scale;

/* Rays from (x, y) in steps of (dx, dy). `count` is a multiple of 8. */
typedef struct {
    const float *x, *y, *dx, *dy;
    int count;
} cf_ray_set;

/* A frame against its background, a 16-bit frame of the same size that is worth `scale` times its
 * values. */
typedef struct {
    const cf_frame *frame, *background;
    cf_pose pose;
    float scale;
} cf_comparison_view;

typedef struct {
    /* difference[i] = the cell made of pixels 2i and 2i + 1 of two rows, less background[i] */
    void (*subtract)(const void *upper, const void *lower, bool deep, cf_cell_scale scale,
                     const int16_t *background, int cells, int16_t *difference);
    /* Sets bit i where the Sobel gradient at difference[i] exceeds threshold[i]. Rows are `pitch`
     * cells apart, and one cell beyond either end is read. */
    void (*binarize)(const int16_t *difference, ptrdiff_t pitch, const int16_t *threshold,
                     int words, uint32_t *bits);
    /* ratios[k * count + i] = frame / background at step first + k of ray i, both bilinear */
    void (*sample)(const cf_comparison_view *view, const cf_ray_set *rays, float first, int steps,
                   float *ratios);
} cf_kernels;

const cf_kernels *cf_kernels_portable(void);

/* NULL if the processor lacks AVX2. */
const cf_kernels *cf_kernels_avx2(void);

/* Samples stay this far from the right edge, so that four bytes can be read at each. */
#define CF_SAMPLE_MARGIN 4.0F

static inline int cf_sobel_x(const int16_t *at, ptrdiff_t pitch)
{
    return at[1 - pitch] - at[-1 - pitch] + 2 * (at[1] - at[-1]) + at[1 + pitch] - at[pitch - 1];
}

static inline int cf_sobel_y(const int16_t *at, ptrdiff_t pitch)
{
    return at[pitch - 1] - at[-1 - pitch] + 2 * (at[pitch] - at[-pitch]) + at[pitch + 1] -
           at[1 - pitch];
}

#endif

#include "analysis/detect/kernels.h"

#include <stdlib.h>

#include "analysis/numbers.h"

static void subtract(const void *upper, const void *lower, bool deep, cf_cell_scale scale,
                     const int16_t *background, int cells, int16_t *difference)
{
    const uint8_t *a = upper, *b = lower;
    const uint16_t *deep_a = upper, *deep_b = lower;
    for (int i = 0, x = 0; i < cells; i++, x += 2) {
        int sum = deep ? deep_a[x] + deep_a[x + 1] + deep_b[x] + deep_b[x + 1]
                       : a[x] + a[x + 1] + b[x] + b[x + 1];
        uint32_t mean = cf_min((sum << scale.shift) >> 2, UINT16_MAX);
        int value = cf_min((int)((mean * scale.factor) >> 16), CF_CELL_MOST);
        difference[i] = (int16_t)(value - background[i]);
    }
}

static void binarize(const int16_t *difference, ptrdiff_t pitch, const int16_t *threshold,
                     int words, uint32_t *bits)
{
    for (int word = 0; word < words; word++) {
        bits[word] = 0;
        for (int bit = 0, i = word * CF_WORD_CELLS; bit < CF_WORD_CELLS; bit++, i++) {
            int x = abs(cf_sobel_x(difference + i, pitch)),
                y = abs(cf_sobel_y(difference + i, pitch));
            /* Within 12% of the gradient's length. */
            int length = cf_min(cf_max(x, y) + cf_min(x, y) / 2, INT16_MAX);
            bits[word] |= (uint32_t)(length > threshold[i]) << bit;
        }
    }
}

static float bilinear(const cf_frame *frame, float x, float y)
{
    x = cf_clampf(x, 0, (float)frame->width - CF_SAMPLE_MARGIN);
    y = cf_clampf(y, 0, (float)frame->height - 1.01F);
    int column = (int)x, row = (int)y;
    float across = x - (float)column, down = y - (float)row, level[2];
    for (int k = 0; k < 2; k++) {
        float left = (float)cf_frame_at(frame, column, row + k);
        level[k] = left + across * ((float)cf_frame_at(frame, column + 1, row + k) - left);
    }
    return level[0] + down * (level[1] - level[0]);
}

static void sample(const cf_comparison_view *view, const cf_ray_set *rays, float first, int steps,
                   float *ratios)
{
    float scale = view->scale * view->pose.gain;
    for (int k = 0; k < steps; k++)
        for (int i = 0; i < rays->count; i++) {
            float step = first + (float)k;
            float x = rays->x[i] + step * rays->dx[i], y = rays->y[i] + step * rays->dy[i];
            float ground = bilinear(view->background, x - view->pose.dx, y - view->pose.dy);
            *ratios++ = bilinear(view->frame, x, y) / (scale * ground);
        }
}

const cf_kernels *cf_kernels_portable(void)
{
    static const cf_kernels KERNELS = {subtract, binarize, sample};
    return &KERNELS;
}

/* Three loops, of which the first and the last are vectorised. The middle one fetches each pair of
 * pixels with a plain load, which is several times as quick as a gather instruction. */
#include "analysis/detect/sample.h"

#include <string.h>

#include "analysis/numbers.h"

enum {
    ROOM = CF_SAMPLES_MOST * CF_RAYS_MOST
};

/* Each word gets the four pixels around a place, of which the top left one is at its byte. */
static void fetch_shallow(const cf_frame *frame, int count, uint32_t *words)
{
    const char *upper = frame->pixels, *lower = upper + frame->stride;
    for (int i = 0; i < count; i++) {
        uint16_t pairs[2];
        memcpy(&pairs[0], upper + words[i], sizeof *pairs);
        memcpy(&pairs[1], lower + words[i], sizeof *pairs);
        memcpy(&words[i], pairs, sizeof pairs);
    }
}

/* The upper pair of pixels replaces each byte's number, and the lower pair goes into `more`. */
static void fetch_deep(const cf_frame *frame, int count, uint32_t *words, uint32_t *more)
{
    const char *upper = frame->pixels, *lower = upper + frame->stride;
    for (int i = 0; i < count; i++) {
        uint32_t at = words[i];
        memcpy(&words[i], upper + at, sizeof *words);
        memcpy(&more[i], lower + at, sizeof *more);
    }
}

/* The `index`th of the values of this many bits that lie in a word's bytes. */
static inline float part_of(uint32_t word, int index, int bits)
{
    int shift = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? index * bits : 32 - (index + 1) * bits;
    return (float)(int)(word >> shift & ((1U << bits) - 1));
}

static inline float between(float from, float to, float share)
{
    return from + share * (to - from);
}

CF_VECTORISED void cf_sample(const cf_frame *frame, const cf_ray_set *rays, float dy, int reach,
                             float *restrict values)
{
    uint32_t words[ROOM], more[ROOM];
    float down[ROOM], *across = values;
    float right = (float)frame->width - 1.01F, bottom = (float)frame->height - 1.01F;
    int count = rays->count & ~7, total = (2 * reach + 1) * count;
    int stride = (int)frame->stride, deep = frame->bits > 8;
    for (int k = -reach, first = 0; k <= reach; k++, first += count)
        for (int i = 0; i < count; i++) {
            float x = cf_clampf(rays->x[i] + (float)k * rays->dx[i], 0, right);
            float y = cf_clampf(rays->y[i] + dy + (float)k * rays->dy[i], 0, bottom);
            words[first + i] = (int)y * stride + ((int)x << deep);
            across[first + i] = x - (float)(int)x;
            down[first + i] = y - (float)(int)y;
        }
    if (deep) {
        fetch_deep(frame, total, words, more);
        for (int i = 0; i < total; i++)
            values[i] = between(
                between(part_of(words[i], 0, 16), part_of(words[i], 1, 16), across[i]),
                between(part_of(more[i], 0, 16), part_of(more[i], 1, 16), across[i]), down[i]);
    } else {
        fetch_shallow(frame, total, words);
        for (int i = 0; i < total; i++)
            values[i] = between(
                between(part_of(words[i], 0, 8), part_of(words[i], 1, 8), across[i]),
                between(part_of(words[i], 2, 8), part_of(words[i], 3, 8), across[i]), down[i]);
    }
}

/* Small numerical tools that every step of the analysis uses. */
#ifndef CF_ANALYSIS_NUMBERS_H
#define CF_ANALYSIS_NUMBERS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* The median absolute deviation of a normal distribution, in standard deviations. */
#define CF_MAD 0.6745

/* Compiles a function a second time for AVX2, to be chosen at run time. Both versions do the same
 * operations in the same order, so the choice never changes a result. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CF_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define CF_VECTORISED
#endif

static inline int cf_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int cf_max(int a, int b)
{
    return a > b ? a : b;
}

static inline int cf_clamp(int value, int least, int most)
{
    return cf_min(cf_max(value, least), most);
}

/* Unlike fminf and fmaxf, these compile to one instruction. */
static inline float cf_minf(float a, float b)
{
    return a < b ? a : b;
}

static inline float cf_maxf(float a, float b)
{
    return a > b ? a : b;
}

static inline float cf_clampf(float value, float least, float most)
{
    return cf_minf(cf_maxf(value, least), most);
}

static inline double cf_square(double value)
{
    return value * value;
}

/* Where the parabola through three samples peaks, from the middle one; 0 if it has no peak. */
static inline float cf_peak_offset(float before, float at, float after)
{
    float bend = 2 * at - before - after;
    return bend > 0 ? cf_clampf(0.5F * (after - before) / bend, -1, 1) : 0;
}

/* These reorder `values`, and give NAN if there are none. */
double cf_quantile(double *values, long count, double share);
double cf_median(double *values, long count);

/* The standard deviation, from the median distance to `centre`. Overwrites `values`. */
double cf_spread(double *values, long count, double centre);

/* y = level + slope (x - middle) */
typedef struct {
    double middle, level, slope;
    double scatter, level_err, slope_err; /* NAN with fewer than three points */
    long used;
} cf_line;

/* Least squares without the outliers, of which none is nearer to the line than `tolerance`.
 * `scratch` holds `count` numbers. The slope is NAN unless x varies. */
cf_line cf_line_fit(const double *x, const double *y, long count, double tolerance,
                    double *scratch);

/* Like malloc, for megabytes that will all be used: asks for huge pages, which spares the thousands
 * of page faults that would take longer than a short recording does. Aligned for any vector. */
void *cf_allocate_large(size_t size);

/* Makes room for `count` items in an array that grows by doubling. False without memory. */
bool cf_grow(void *array_pointer, long *room, long count, size_t size);

#endif

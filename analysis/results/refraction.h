/* Refraction at the bore. `ratio` is index_liquid / index_glass, `radius` the bore's, and offsets
 * are from the axis. */
#ifndef CF_ANALYSIS_RESULTS_REFRACTION_H
#define CF_ANALYSIS_RESULTS_REFRACTION_H

typedef struct {
    double ratio, radius;
} cf_lens;

/* Where a point of an outline really is, given where it seems to be and its object's true offset.
 */
double cf_lens_undo(const cf_lens *lens, double apparent, double centre);

/* The true offset of an object whose two sides seem to be at these offsets. */
double cf_lens_centre(const cf_lens *lens, double one_side, double other_side);

/* Where a point in the plane through the axis seems to be. */
double cf_lens_apply(const cf_lens *lens, double offset);

#endif

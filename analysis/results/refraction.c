/* With m the ratio of the indices and R the bore's radius, a ray that seems to pass the axis at y
 * really passes it at y / m, tilted by t = asin(y / (m R)) - asin(y / R). It therefore passes the
 * centre of an object at the offset b by y / m - b cos t. Lengths along the axis do not change. */
#include "analysis/results/refraction.h"

#include <math.h>

enum {
    ITERATIONS = 8 /* cos t is near 1, so each gains a digit or more */
};

static double cos_tilt(const cf_lens *lens, double apparent)
{
    double in_glass = fmin(fabs(apparent) / lens->radius, 1);
    double in_liquid = fmin(in_glass / lens->ratio, 1);
    return sqrt((1 - in_glass * in_glass) * (1 - in_liquid * in_liquid)) + in_glass * in_liquid;
}

double cf_lens_undo(const cf_lens *lens, double apparent, double centre)
{
    return centre + apparent / lens->ratio - centre * cos_tilt(lens, apparent);
}

double cf_lens_centre(const cf_lens *lens, double one_side, double other_side)
{
    return (one_side + other_side) / lens->ratio /
           (cos_tilt(lens, one_side) + cos_tilt(lens, other_side));
}

double cf_lens_apply(const cf_lens *lens, double offset)
{
    double apparent = offset * lens->ratio;
    for (int i = 0; i < ITERATIONS && lens->ratio != 1; i++)
        apparent = offset * lens->ratio * cos_tilt(lens, apparent);
    return apparent;
}

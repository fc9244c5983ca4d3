/* Rays through the bore of a capillary whose outer surface an index-matched bath cancels.
 *
 * In the cross-section, a ray leaves the camera along (0, 1) at the height `apparent`, meets the
 * bore, whose outward normal there is n, and goes on by Snell's law in vector form,
 *     t = k i + (k cos_i - cos_t) n,  k = index_glass / index_liquid.
 * It loses Fresnel's share (unpolarised) on entering and again on leaving. Nothing here uses the
 * closed form by which the detector corrects, so that each checks the other. */
#include <math.h>

#include "analysis/synth/parts.h"

bool cf_scene_refracts(const cf_scene *scene)
{
    return scene->index_liquid > 0 && scene->index_glass > 0;
}

cf_ray cf_ray_trace(const cf_scene *scene, double apparent, double object_offset)
{
    if (!cf_scene_refracts(scene))
        return (cf_ray){1, apparent - object_offset};
    double bore_radius = scene->bore_um / scene->pixel_size_um / 2;
    if (fabs(apparent) >= bore_radius)
        return (cf_ray){1, NAN};
    double normal_v = apparent / bore_radius, cos_i = sqrt(1 - normal_v * normal_v);
    double k = scene->index_glass / scene->index_liquid, sin_t = k * normal_v;
    if (fabs(sin_t) >= 1)
        return (cf_ray){0, NAN};
    double cos_t = sqrt(1 - sin_t * sin_t), bend = k * cos_i - cos_t;
    double ray_v = bend * normal_v, ray_depth = k - bend * cos_i;
    double s = (k * cos_i - cos_t) / (k * cos_i + cos_t);
    double p = (k * cos_t - cos_i) / (k * cos_t + cos_i);
    double crossing = 1 - (s * s + p * p) / 2;
    return (cf_ray){crossing * crossing,
                    (apparent - object_offset) * ray_depth + bore_radius * cos_i * ray_v};
}

double cf_ray_apparent_offset(const cf_scene *scene, double object_offset)
{
    if (!cf_scene_refracts(scene))
        return object_offset;
    double high = scene->bore_um / scene->pixel_size_um / 2, low = -high;
    for (int halving = 0; halving < 48; halving++) {
        double middle = (low + high) / 2, miss = cf_ray_trace(scene, middle, object_offset).miss;
        if (isnan(miss) ? middle > 0 : miss > 0)
            high = middle;
        else
            low = middle;
    }
    return low;
}

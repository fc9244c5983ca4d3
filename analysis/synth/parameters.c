/* The numbers that make up a scene, their ranges, and the combinations that cannot be filmed. */
#include <math.h>

#include "analysis/synth/parts.h"
#include "common/fail.h"

#define AT(member) offsetof(cf_scene, member)

static const cf_scene_parameter PARAMETERS[] = {
    {"seed", AT(seed), NULL, 0, 2e9, "draws the look, the objects and the noise"},
    {"frames", AT(frames), NULL, 1, 1e7, "number of frames"},
    {"width", AT(width), NULL, 16, 8192, "of the picture, px"},
    {"height", AT(height), NULL, 16, 8192, "of the picture, px"},
    {"bits", AT(bits), NULL, 8, 16, "of the sensor; more than 8 are stored in 16"},
    {"fps", AT(fps), "1/s", 1e-3, 1e8, "frame rate"},
    {"pixel-size", AT(pixel_size_um), "um", 1e-3, 1e4, "scale"},
    {"blur", AT(blur_px), "", 0.4, 8, "standard deviation of the optical blur, px"},
    {"motion-blur", AT(motion_blur_px), "", 0, 100, "travel during the exposure, px"},
    {"noise", AT(noise), "", 0, 0.5, "standard deviation on the ground, over white"},
    {"brightness", AT(brightness), "", 0.01, 3, "of the ground, over white"},
    {"uneven", AT(uneven), "", 0, 0.95, "share of the light lost in the darkest corner"},
    {"flicker", AT(flicker), "", 0, 0.9, "amplitude of the lamp's flicker"},
    {"drift", AT(drift_px), "", 0, 100, "amplitude of the drift across the channel, px"},
    {"dust", AT(dust), NULL, 0, 1e4, "number of specks"},
    {"repeated", AT(repeated), "", 0, 0.9, "share of frames that are extra copies of the last"},
    {"stale", AT(stale), "", 0, 0.9, "share of frames replaced by a copy of the last"},
    {"dropped", AT(dropped), "", 0, 0.9, "share of frames left out"},
    {"bore", AT(bore_um), "um", 1e-2, 1e6, "inner diameter of the capillary"},
    {"angle", AT(angle_deg), "", -360, 360, "direction of flow, degrees anticlockwise from right"},
    {"shift", AT(shift_px), "", -4096, 4096, "offset of the axis from the picture's middle, px"},
    {"wall", AT(wall_px), "", 0.5, 50, "width of a wall's dark line, px"},
    {"wall-contrast", AT(wall_contrast), "", 0, 1, "share of the light that a wall takes"},
    {"glass", AT(glass), "", 0, 10, "outer diameter over the bore; 0 hides the outer edges"},
    {"glass-contrast", AT(glass_contrast), "", 0, 1, "share of the light that they take"},
    {"index-liquid", AT(index_liquid), "", 0, 3, "refractive index; with both, rays are traced"},
    {"index-glass", AT(index_glass), "", 0, 3, "refractive index of the glass and its bath"},
    {"d", AT(d), "", 0, 3, "volume-equivalent diameter over the bore; 0 for no objects"},
    {"eps", AT(eps), "", -0.5, 0.5, "offset over the bore"},
    {"speed", AT(speed_px), "", 0.01, 8192, "px a frame"},
    {"V", AT(V), "", 0.01, 10, "speed over the mean velocity of the flow"},
    {"spacing", AT(spacing), "", 1, 1e4, "mean distance between centres, in object lengths"},
    {"migration", AT(migration), "", -0.9, 0.9, "change of eps across the view"},
    {"d-scatter", AT(d_scatter), "", 0, 0.3, "relative standard deviation of d"},
    {"eps-scatter", AT(eps_scatter), "", 0, 0.5, "standard deviation of eps"},
    {"speed-scatter", AT(speed_scatter), "", 0, 0.3, "relative standard deviation of the speed"},
    {"gap-scatter", AT(gap_scatter), "", 0, 2, "the same of the gaps; 1 is random arrival"},
    {"second-d", AT(second_d), "", 0, 3, "d of a second size; 0 for none"},
    {"second-eps", AT(second_eps), "", -0.5, 0.5, "its eps"},
    {"second-speed", AT(second_speed_px), "", 0.01, 8192, "its speed, px a frame"},
    {"stuck", AT(stuck), NULL, 0, 100, "number of objects stuck to the walls"},
    {"bullet", AT(bullet), "", 0, 0.25, "how bullet-shaped the objects are"},
    {"plug", AT(plug), "", 0, 1, "width over the bore at which objects lengthen into plugs"},
    {"rim", AT(rim_px), "", 0, 100, "width of the rim, px"},
    {"rim-share", AT(rim_share), "", 0, 2, "further width of the rim, over the radius"},
    {"rim-contrast", AT(rim_contrast), "", -2, 1, "share of the light it takes; negative: bright"},
    {"rim-fade", AT(rim_fade), "", 0, 1, "its inner edge: 0 is a step, 1 a ramp from the outer"},
    {"rim-side", AT(rim_side), "", -1, 1, "how much darker the front is than the sides"},
    {"rim-change", AT(rim_change), "", 0, 2, "contrast lost across the view; 2 reverses it"},
    {"interior", AT(interior), "", -1, 2, "how much brighter the inside is than the ground"},
    {"fringes", AT(fringes), "", 0, 1, "amplitude of diffraction fringes"},
};

/* Below this an object is lost between the pixels; above, its sprite outgrows the memory. */
static const double LEAST_DIAMETER_PX = 2, MOST_BORE_PX = 2048, MOST_LENGTH_PX = 8192;

const cf_scene_parameter *cf_scene_parameter_at(int index)
{
    return index >= 0 && index < CF_COUNT(PARAMETERS) ? &PARAMETERS[index] : NULL;
}

static cf_status check_ranges(const cf_scene *scene, cf_error *error)
{
    for (int i = 0; i < CF_COUNT(PARAMETERS); i++) {
        const cf_scene_parameter *p = &PARAMETERS[i];
        double value = *(const double *)((const char *)scene + p->offset);
        if (!(value >= p->least && value <= p->most) || (!p->unit && value != floor(value)))
            return cf_fail(error, CF_BAD_SETTING, "--%s is %.10g; give a %s from %.10g to %.10g",
                           p->name, value, p->unit ? "number" : "whole number", p->least, p->most);
    }
    return CF_OK;
}

static cf_status check_size(const cf_scene *scene, const char *prefix, double d, double eps,
                            cf_error *error)
{
    double bore_px = scene->bore_um / scene->pixel_size_um;
    if (d == 0)
        return CF_OK;
    cf_solid solid = cf_solid_make(scene, d * bore_px / 2);
    if (2 * solid.half_width < LEAST_DIAMETER_PX || solid.front + solid.back > MOST_LENGTH_PX)
        return cf_fail(error, CF_BAD_SETTING,
                       "the objects would be %.3g by %.3g px, and must be from %g to %g; change "
                       "--%sd",
                       solid.front + solid.back, 2 * solid.half_width, LEAST_DIAMETER_PX,
                       MOST_LENGTH_PX, prefix);
    double room = 0.5 - solid.half_width / bore_px - fabs(scene->migration) / 2;
    if (room < 0)
        return cf_fail(error, CF_BAD_SETTING,
                       "an object of d = %g does not fit in the bore; lower --%sd or --migration, "
                       "or give --plug",
                       d, prefix);
    if (fabs(eps) > room + 1e-12)
        return cf_fail(error, CF_BAD_SETTING,
                       "an object of d = %g at eps = %g passes through the wall; give --%seps of at "
                       "most %.3g",
                       d, eps, prefix, room);
    return CF_OK;
}

cf_status cf_scene_check(const cf_scene *scene, cf_error *error)
{
    CF_TRY(check_ranges(scene, error));
    double bore_px = scene->bore_um / scene->pixel_size_um;
    if (bore_px < 4 * LEAST_DIAMETER_PX || bore_px > MOST_BORE_PX)
        return cf_fail(error, CF_BAD_SETTING,
                       "the bore would be %.4g px wide, and must be from %g to %g; change --bore or "
                       "--pixel-size",
                       bore_px, 4 * LEAST_DIAMETER_PX, MOST_BORE_PX);
    if (scene->glass > 0 && scene->glass <= 1)
        return cf_fail(error, CF_BAD_SETTING, "--glass must be above 1, or 0 for no outer edges");
    if (scene->bullet > 0 && scene->plug > 0)
        return cf_fail(error, CF_BAD_SETTING, "give --bullet or --plug, and 0 for the other");
    if ((scene->index_liquid != 0 || scene->index_glass != 0) &&
        (scene->index_liquid < 1 || scene->index_glass < 1))
        return cf_fail(error, CF_BAD_SETTING,
                       "give both --index-liquid and --index-glass, each at least 1, or both as 0");
    if (cf_scene_refracts(scene) && scene->migration != 0)
        return cf_fail(error, CF_BAD_SETTING,
                       "rays are traced only for objects that keep their offset; give --migration 0");
    CF_TRY(check_size(scene, "", scene->d, scene->eps, error));
    return check_size(scene, "second-", scene->second_d, scene->second_eps, error);
}

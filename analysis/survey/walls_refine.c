/* A wall's centre is the minimum of its profile after smoothing with the window (1 - u^2)^4. That
 * is exact for any symmetric line, and does not depend on where the pixels fall. A straight line
 * through the centres at many stations gives the wall. */
#include "analysis/numbers.h"
#include "analysis/survey/walls.h"

enum {
    STATIONS = 48,
    STATION_COLUMNS = 8, /* at most */
    REACH_MOST = 63,
    NEWTON_STEPS = 6
};

/* What averaging along a wall does not remove: uneven light, and objects that brush it. */
static const double AXIS_FLOOR_PX = 0.012, RADIUS_FLOOR_PX = 0.025;
/* Stations nearer than this to the fitted line are never outliers. */
static const double STRAIGHT_PX = 0.05;
static const float SETTLED_PX = 0.02F;
/* Half the step in brightness from liquid to glass, at most; more is another line nearby. And the
 * scale over which a step under a dark line shows. */
static const float STEP_MOST = 0.15F, STEP_BLUR_PX = 2;

float cf_wall_window(const cf_channel *channel)
{
    return (float)fmin(fmax(4, 1.2 * channel->line_width / channel->cos + 1), REACH_MOST / 2.0);
}

float cf_dip_centre(const float *profile, int count, float start, float window)
{
    float centre = start, scale = 1 / window;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        if (centre - window < -1 || centre + window > (float)count)
            return NAN;
        int first = (int)(centre - window + 1), last = cf_min((int)(centre + window), count - 1);
        float around = (profile[first] + profile[last]) / 2, pull = 0, stiffness = 0;
        for (int i = first; i <= last; i++) {
            float u = ((float)i - centre) * scale, v = 1 - u * u;
            float depth = (around - profile[i]) * v * v;
            pull += depth * u * v;
            stiffness += depth * (1 - 7 * u * u);
        }
        float move = stiffness > 0 ? window * pull / stiffness : copysignf(window, pull);
        centre += cf_clampf(move, -window / 4, window / 4);
        if (fabsf(move) < SETTLED_PX)
            return centre;
    }
    return NAN;
}

static float value_at(cf_image image, int x, double y)
{
    y = fmin(fmax(y, 0), image.height - 1.001);
    const float *above = image.values + (size_t)y * image.width + x;
    return *above + (float)(y - floor(y)) * (above[image.width] - *above);
}

/* How far beyond `centre`, to one side, the profile is back at half the line's depth. */
static double half_depth(const float *profile, int count, float centre, float window, int side)
{
    int i = (int)lroundf(centre), outside = (int)lroundf(centre + (float)side * window);
    float floor_level = profile[i], level = profile[cf_clamp(outside, 0, count - 1)];
    while (i != outside && i + side >= 0 && i + side < count) {
        floor_level = cf_minf(floor_level, profile[i]);
        float half = (floor_level + level) / 2;
        if (profile[i + side] > half)
            return side * ((float)i - centre) +
                   (half - profile[i]) / (profile[i + side] - profile[i]);
        i += side;
    }
    return window;
}

/* The glass is often darker than the liquid, and that step under the line would pull it outwards.
 * Divides the step out. */
static void level_shoulders(float *profile, int count, float centre, float window)
{
    float level[2] = {0, 0};
    /* The shoulders are read where the profile first stops rising, as towards another line. */
    for (int k = (int)(window / 2); k <= (int)window; k++) {
        float now[2];
        for (int side = 0; side < 2; side++) {
            float place = cf_clampf(centre + (float)(side ? k : -k), 0, (float)count - 1.01F);
            const float *at = profile + (int)place;
            now[side] = 1 + at[0] + (place - floorf(place)) * (at[1] - at[0]);
        }
        if (now[0] < level[0] || now[1] < level[1])
            break;
        level[0] = now[0], level[1] = now[1];
    }
    float step = cf_clampf((level[1] - level[0]) / (level[1] + level[0]), -STEP_MOST, STEP_MOST);
    for (int i = 0; i < count; i++)
        profile[i] /= 1 + step * tanhf(((float)i - centre) / STEP_BLUR_PX);
}

typedef struct {
    cf_line centre;
    double inner, outer; /* rows from the centre to the two edges */
} measured_wall;

static measured_wall measure_wall(cf_image image, const cf_channel *channel, int side)
{
    double x[STATIONS], y[STATIONS], inner[STATIONS], outer[STATIONS], scratch[STATIONS];
    double slope = cf_channel_slope(channel);
    float window = cf_wall_window(channel), profile[2 * REACH_MOST + 1];
    int reach = cf_min((int)window + 5, REACH_MOST), count = 0;
    int columns = cf_clamp(image.width / STATIONS, 1, STATION_COLUMNS);
    for (int station = 0; station < STATIONS; station++) {
        int left = (int)((long)station * (image.width - columns) / (STATIONS - 1));
        double middle = left + (columns - 1) / 2.0;
        double top = round(cf_channel_row(channel, middle, side * channel->radius)) - reach;
        if (top + reach < window / 2 || top + reach > (float)image.height - 1 - window / 2)
            continue;
        /* Light that falls off across the channel would pull both walls the same way. */
        double lit = fmax(channel->radius - 1.5 * window, channel->radius / 2);
        float above = 0, below = 0;
        for (int k = 0; k < columns; k++) {
            above += value_at(image, left + k, cf_channel_row(channel, left + k, -lit));
            below += value_at(image, left + k, cf_channel_row(channel, left + k, lit));
        }
        double fall = (below - above) / fmax(below + above, 1) / lit * channel->cos;
        for (int i = 0; i <= 2 * reach; i++) {
            profile[i] = 0;
            for (int k = 0; k < columns; k++)
                profile[i] += value_at(image, left + k, top + i + slope * (left + k - middle));
            profile[i] *= (float)(1 - fall * (i - reach));
        }
        float centre = cf_dip_centre(profile, 2 * reach + 1, (float)reach, window);
        if (!isnan(centre)) {
            level_shoulders(profile, 2 * reach + 1, centre, window);
            centre = cf_dip_centre(profile, 2 * reach + 1, centre, window);
        }
        if (isnan(centre))
            continue;
        x[count] = middle;
        y[count] = top + centre;
        inner[count] = half_depth(profile, 2 * reach + 1, centre, window, -side);
        outer[count++] = half_depth(profile, 2 * reach + 1, centre, window, side);
    }
    if (count < STATIONS / 4)
        count = 0;
    return (measured_wall){cf_line_fit(x, y, count, STRAIGHT_PX, scratch), cf_median(inner, count),
                           cf_median(outer, count)};
}

void cf_walls_refine(cf_image background, cf_channel *channel)
{
    if (channel->by_hand || !channel->is_line[0] || !channel->is_line[1])
        return;
    measured_wall top = measure_wall(background, channel, -1);
    measured_wall bottom = measure_wall(background, channel, 1);
    double upper = top.centre.level + top.centre.slope * (channel->x - top.centre.middle);
    double lower = bottom.centre.level + bottom.centre.slope * (channel->x - bottom.centre.middle);
    if (!(lower > upper))
        return;
    double angle = atan((top.centre.slope + bottom.centre.slope) / 2);
    channel->cos = cos(angle);
    channel->sin = sin(angle);
    channel->y = (upper + lower) / 2;
    channel->radius = (lower - upper) / 2 * channel->cos;
    channel->outer_radius = channel->radius + (top.outer + bottom.outer) / 2 * channel->cos;
    channel->line_width = (top.inner + top.outer + bottom.inner + bottom.outer) / 2 * channel->cos;
    double noise = hypot(top.centre.level_err, bottom.centre.level_err) / 2;
    channel->axis_err = hypot(noise, AXIS_FLOOR_PX);
    channel->radius_err = hypot(noise, RADIUS_FLOOR_PX);
}

/* Finding the two walls, or taking them from the user. */
#ifndef CF_ANALYSIS_SURVEY_WALLS_H
#define CF_ANALYSIS_SURVEY_WALLS_H

#include "analysis/opencv/imaging.h"
#include "analysis/survey/stack.h"

/* Reads the `walls` setting for frames of this size; channel->by_hand says whether it was given. */
cf_status cf_walls_by_hand(const cf_settings *settings, int width, int height, cf_channel *channel,
                           cf_error *error);

/* Sets the channel's direction, to half a degree, and whether it is upright. */
cf_status cf_walls_direction(const cf_stack *stack, cf_channel *channel, cf_error *error);

/* Finds the walls in a lying stack to about a pixel, and each frame's drift. Walls that were given
 * by hand stay; it is only noted whether dark lines lie on them. */
cf_status cf_walls_locate(cf_stack *stack, cf_channel *channel, cf_error *error);

/* Measures found walls on the background, to a small part of a pixel. */
void cf_walls_refine(cf_image background, cf_channel *channel);

/* Half the window in which a wall's centre is sought. */
float cf_wall_window(const cf_channel *channel);

/* The darkest place near `start` in a profile smoothed over +-`window`; NAN if there is none. */
float cf_dip_centre(const float *profile, int count, float start, float window);

#endif

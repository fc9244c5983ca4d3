/* Circles too faint to leave edge points, by a Hough transform in which every cell votes. */
#ifndef CF_ANALYSIS_DETECT_RINGS_H
#define CF_ANALYSIS_DETECT_RINGS_H

#include "analysis/detect/hough.h"

/* Stores up to `room` circles with radii in the ground's range, the clearest first, and returns
 * how many; -1 without memory. */
int cf_rings_find(const cf_edges *edges, cf_circle *circles, int room);

#endif

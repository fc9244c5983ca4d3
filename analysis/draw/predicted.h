/* A model's outline over a frame of the recording, without opening the recording. */
#ifndef CF_ANALYSIS_DRAW_PREDICTED_H
#define CF_ANALYSIS_DRAW_PREDICTED_H

#include "capflow/analysis.h"

/* Writes predicted.png into a folder that cf_analysis_draw filled: a typical object of each size
 * class, under its predicted outline. `outlines` has an entry for every size class, NULL where
 * there is no prediction. An outline is `points` distances from the centroid, in bores, at equal
 * angles from downstream towards the object's side of the axis (a prediction for eps >= 0).
 * Without any outline, an earlier predicted.png is removed. */
cf_status cf_draw_predicted(const cf_analysis *analysis, const double *const *outlines, int points,
                            const char *folder, cf_error *error);

#endif

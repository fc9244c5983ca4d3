/* Drawing on an RGB picture, through OpenCV. (0, 0) is the centre of the top-left pixel. */
#ifndef CF_ANALYSIS_OPENCV_CANVAS_H
#define CF_ANALYSIS_OPENCV_CANVAS_H

#include <stdint.h>

#include "capflow/acquire.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A borrowed view with three bytes a pixel. Drawing is clipped to it. A call that OpenCV cannot
 * finish, for want of memory, sets *failed, so that one check serves a whole picture. */
typedef struct {
    uint8_t *pixels;
    int width, height;
    ptrdiff_t stride;
    bool *failed;
} cf_canvas;

/* A place in a frame to its place on a canvas: (m[0] x + m[1] y + m[2], m[3] x + m[4] y + m[5]). */
typedef struct {
    double m[6];
} cf_placement;

/* Fills the canvas with a frame, slightly smoothed, and with mid-grey beyond its edges. */
void cf_canvas_frame(const cf_canvas *canvas, const cf_frame *frame, const cf_placement *placement,
                     double black, double white);

/* A thin line through `count` points x0, y0, x1, y1, ... Colours are 0xRRGGBB. */
void cf_canvas_line(const cf_canvas *canvas, const double *xy, int count, uint32_t colour);

/* ASCII text, about 10 pixels high, whose baseline starts at (x, y). */
void cf_canvas_text(const cf_canvas *canvas, double x, double y, const char *text, uint32_t colour);
int cf_canvas_text_width(const char *text);

#ifdef __cplusplus
}
#endif

#endif

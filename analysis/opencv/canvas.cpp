#include "analysis/opencv/canvas.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <opencv2/imgproc.hpp>

namespace
{

constexpr int FONT = cv::FONT_HERSHEY_SIMPLEX;
constexpr double FONT_SCALE = 0.42;
constexpr int FRACTION_BITS = 4;
/* In pixels of the canvas or the frame, whichever are larger: prevents aliasing, and halves the
 * noise, which is most of a picture's bytes. */
constexpr double SMOOTHING = 0.55;

/* No exception may reach the C caller. */
template <typename Drawing> void draw(const cf_canvas *canvas, const Drawing &drawing)
{
    try {
        cv::Mat picture(canvas->height, canvas->width, CV_8UC3, canvas->pixels, canvas->stride);
        drawing(picture);
    } catch (const std::exception &) {
        *canvas->failed = true;
    }
}

cv::Scalar rgb(uint32_t colour)
{
    return cv::Scalar(colour >> 16 & 0xff, colour >> 8 & 0xff, colour & 0xff);
}

} // namespace

void cf_canvas_frame(const cf_canvas *canvas, const cf_frame *frame, const cf_placement *placement,
                     double black, double white)
{
    draw(canvas, [&](cv::Mat &picture) {
        cv::Mat stored(frame->height, frame->width, frame->bits > 8 ? CV_16U : CV_8U,
                       const_cast<void *>(frame->pixels), frame->stride);
        cv::Mat grey, placed;
        double gain = 255 / (white - black);
        stored.convertTo(grey, CV_8U, gain, -gain * black);
        double zoom = std::hypot(placement->m[0], placement->m[1]);
        cv::GaussianBlur(grey, grey, cv::Size(), SMOOTHING / std::min(zoom, 1.0));
        cv::warpAffine(grey, placed, cv::Matx23d(placement->m), picture.size(), cv::INTER_LINEAR,
                       cv::BORDER_CONSTANT, 128);
        cv::cvtColor(placed, picture, cv::COLOR_GRAY2RGB);
    });
}

void cf_canvas_line(const cf_canvas *canvas, const double *xy, int count, uint32_t colour)
{
    draw(canvas, [&](cv::Mat &picture) {
        std::vector<cv::Point> points(count);
        for (int i = 0; i < count; i++)
            points[i] = cv::Point2d(xy[2 * i], xy[2 * i + 1]) * (1 << FRACTION_BITS);
        cv::polylines(picture, points, false, rgb(colour), 1, cv::LINE_AA, FRACTION_BITS);
    });
}

void cf_canvas_text(const cf_canvas *canvas, double x, double y, const char *text, uint32_t colour)
{
    draw(canvas, [&](cv::Mat &picture) {
        cv::putText(picture, text, cv::Point2d(x, y), FONT, FONT_SCALE, rgb(colour), 1,
                    cv::LINE_AA);
    });
}

int cf_canvas_text_width(const char *text)
{
    try {
        return cv::getTextSize(text, FONT, FONT_SCALE, 1, nullptr).width;
    } catch (const std::exception &) {
        return 0;
    }
}

/* How every call to OpenCV is made. C++ only. */
#ifndef CF_ANALYSIS_OPENCV_GUARDED_H
#define CF_ANALYSIS_OPENCV_GUARDED_H

#include <exception>

#include <opencv2/core/utility.hpp>

/* The `jobs` setting alone decides how many threads run. This holds for the whole process. */
inline void cf_forbid_opencv_threads()
{
    static const bool forbidden = (cv::setNumThreads(0), true);
    (void)forbidden;
}

/* No exception may cross into C. With valid arguments, only memory can be lacking. */
template <typename Work> bool cf_guarded(const Work &work)
{
    try {
        cf_forbid_opencv_threads();
        work();
        return true;
    } catch (const std::exception &) {
        return false;
    }
}

#endif

# Built only by scripts/bench.sh.
add_executable(opencv_peer EXCLUDE_FROM_ALL opencv_peer.cpp)
target_link_libraries(opencv_peer PRIVATE OpenCV PkgConfig::TIFF)

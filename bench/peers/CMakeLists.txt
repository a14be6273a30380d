find_package(Eigen3 REQUIRED NO_MODULE)
find_package(mrpt-slam REQUIRED)

# Debian ships OpenCV's CMake files only with the whole of OpenCV, and BFL's pkg-config file ends in
# a bare -I that swallows the next flag. So both are found by their files.
find_path(OPENCV_INCLUDE_DIR opencv2/video/tracking.hpp PATH_SUFFIXES opencv4 REQUIRED)
find_library(OPENCV_CORE_LIBRARY opencv_core REQUIRED)
find_library(OPENCV_VIDEO_LIBRARY opencv_video REQUIRED)
find_library(OPENCV_CALIB3D_LIBRARY opencv_calib3d REQUIRED)
find_library(BFL_LIBRARY orocos-bfl REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
target_sources(posekeel_bench PRIVATE ${sources})
target_compile_definitions(posekeel_bench PUBLIC POSEKEEL_PEERS)
target_include_directories(posekeel_bench SYSTEM PRIVATE "${OPENCV_INCLUDE_DIR}")
target_link_libraries(posekeel_bench PRIVATE Eigen3::Eigen mrpt::slam "${OPENCV_CORE_LIBRARY}"
                      "${OPENCV_VIDEO_LIBRARY}" "${OPENCV_CALIB3D_LIBRARY}" "${BFL_LIBRARY}")

# Eigen is all headers, so it gets every instruction of the machine that builds it.
file(GLOB eigen_sources *_eigen.cpp)
set_source_files_properties(${eigen_sources} TARGET_DIRECTORY posekeel_bench
                            PROPERTIES COMPILE_OPTIONS "-O3;-march=native")

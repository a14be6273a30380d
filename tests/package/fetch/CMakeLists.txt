# A project in C alone that takes the core from the git repository at URL.
cmake_minimum_required(VERSION 3.21)
project(fetch LANGUAGES C)

include(FetchContent)
FetchContent_Declare(posekeel GIT_REPOSITORY "${URL}" GIT_TAG "${COMMIT}")
FetchContent_MakeAvailable(posekeel)

add_executable(localizer "${posekeel_SOURCE_DIR}/examples/localizer.c")
target_link_libraries(localizer PRIVATE posekeel::posekeel)

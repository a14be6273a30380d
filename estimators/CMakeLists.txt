file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

add_library(posekeel ${sources})
add_library(posekeel::posekeel ALIAS posekeel)
target_include_directories(posekeel PUBLIC include PRIVATE .)
target_compile_definitions(posekeel PRIVATE POSEKEEL_VERSION="${PROJECT_VERSION}")
target_link_libraries(posekeel PUBLIC m)

if(POSEKEEL_HARNESS)
  # The library's inner maths, for the other folders of this project. It is not public API.
  add_library(posekeel_math INTERFACE)
  posekeel_expose_headers(posekeel_math INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/math")
  target_link_libraries(posekeel_math INTERFACE posekeel)

  # Every inner header, for tests and benchmarks only.
  add_library(posekeel_internals INTERFACE)
  target_include_directories(posekeel_internals INTERFACE .)
  target_link_libraries(posekeel_internals INTERFACE posekeel)
endif()

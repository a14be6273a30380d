find_package(benchmark REQUIRED)

posekeel_add_folder(bench USES posekeel_internals posekeel_support posekeel_sim posekeel_viz)
target_sources(posekeel_bench PRIVATE timer.cpp)
target_link_libraries(posekeel_bench PRIVATE benchmark::benchmark PkgConfig::slam_packages)

if(POSEKEEL_PEERS)
  add_subdirectory(peers)
endif()

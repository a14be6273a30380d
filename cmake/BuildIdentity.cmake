# Names a build by its sources, compiler and flags, and by no path, so that the same release built
# on two machines has one name. Trials are resumed and merged only within one name.
function(posekeel_identified_sources root result)
  set(patterns)
  foreach(folder estimators formats harness sim support)
    list(APPEND patterns "${root}/${folder}/*.[ch]" "${root}/${folder}/*.[ch]pp")
  endforeach()
  file(GLOB_RECURSE sources ${patterns})
  set(${result} ${sources} "${root}/cmake/CompilerFlags.cmake" PARENT_SCOPE)
endfunction()

function(posekeel_write_build_identity root toolchain header)
  posekeel_identified_sources("${root}" sources)
  set(digests "${toolchain}")
  foreach(source IN LISTS sources)
    file(SHA1 "${source}" digest)
    string(APPEND digests "${digest}")
  endforeach()
  string(SHA1 identity "${digests}")
  file(CONFIGURE OUTPUT "${header}" CONTENT "#define BUILD_IDENTITY \"${identity}\"\n")
endfunction()

# Gives one source file the header build_identity.h, which follows every change to the sources.
function(posekeel_add_build_identity target source)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/identity")
  set(header "${folder}/build_identity.h")
  string(SHA1 toolchain "${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION} ${CMAKE_BUILD_TYPE} \
${CMAKE_SYSTEM_PROCESSOR} ${CMAKE_C_FLAGS} ${CMAKE_CXX_FLAGS}")

  # Now too, for the linters, which run before any build.
  posekeel_write_build_identity("${PROJECT_SOURCE_DIR}" "${toolchain}" "${header}")

  posekeel_identified_sources("${PROJECT_SOURCE_DIR}" sources)
  add_custom_command(OUTPUT "${header}" DEPENDS ${sources} VERBATIM
                     COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}"
                             "-DTOOLCHAIN=${toolchain}" "-DHEADER=${header}"
                             -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}")
  target_sources(${target} PRIVATE "${header}")
  set_property(SOURCE ${source} APPEND PROPERTY INCLUDE_DIRECTORIES "${folder}")
endfunction()

if(CMAKE_SCRIPT_MODE_FILE)
  posekeel_write_build_identity("${ROOT}" "${TOOLCHAIN}" "${HEADER}")
endif()

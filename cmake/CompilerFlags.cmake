set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

# No code reads errno after a maths call; saying so lets sqrt be one instruction.
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -fno-math-errno
                    $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>)

if(POSEKEEL_WERROR)
  add_compile_options(-Werror)
endif()

if(POSEKEEL_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
  add_compile_options(${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()

include(CheckCXXCompilerFlag)

# x86 compilers spell it -march; on POWER, and for tuning on ARM, it is -mcpu.
set(GHOSTMG_NATIVE_FLAG "")
if(GHOSTMG_NATIVE)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm|ppc|power)")
    set(native_flag -mcpu=native)
  else()
    set(native_flag -march=native)
  endif()
  check_cxx_compiler_flag(${native_flag} GHOSTMG_HAVE_NATIVE_FLAG)
  if(GHOSTMG_HAVE_NATIVE_FLAG)
    set(GHOSTMG_NATIVE_FLAG ${native_flag})
  else()
    message(WARNING "The compiler does not take ${native_flag}; name the processor in CMAKE_CXX_FLAGS")
  endif()
endif()

# Neither changes a result: square roots set no errno, and loops may be marked `omp simd`.
set(GHOSTMG_LOOP_FLAGS "")
foreach(flag -fno-math-errno -fopenmp-simd)
  string(MAKE_C_IDENTIFIER GHOSTMG_HAVE${flag} have_flag)
  check_cxx_compiler_flag(${flag} ${have_flag})
  if(${have_flag})
    list(APPEND GHOSTMG_LOOP_FLAGS ${flag})
  endif()
endforeach()

# `omp simd` only permits; clang would warn wherever a call to the maths library keeps it from a loop.
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  list(APPEND GHOSTMG_LOOP_FLAGS -Wno-pass-failed)
endif()

set(GHOSTMG_SANITIZE_FLAGS "")
if(GHOSTMG_SANITIZE)
  set(GHOSTMG_SANITIZE_FLAGS -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all
                             -fno-omit-frame-pointer)
endif()

# Language level, warnings, vector instructions and sanitizers for one of the project's own targets.
function(ghostmg_configure_target target)
  set(warnings -Wall -Wextra $<$<BOOL:${GHOSTMG_WERROR}>:-Werror>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:${warnings}>"
    "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:${warnings};-std=f2008>"
    "$<$<COMPILE_LANGUAGE:CXX>:${GHOSTMG_NATIVE_FLAG}>"
    ${GHOSTMG_SANITIZE_FLAGS})
  if(Kokkos_ENABLE_CUDA)
    # Under nvcc, fmt 9 turns its constexpr off and then does not compile as C++20.
    target_compile_definitions(${target} PRIVATE FMT_USE_CONSTEXPR=1)
  endif()
  target_link_options(${target} PUBLIC ${GHOSTMG_SANITIZE_FLAGS})
endfunction()

# Adds SOURCES to a target as one file, which includes them. Headers are then read once, templates are instantiated
# once, and small functions are inlined across the files; in return, their private names must differ. UNITY_BUILD
# could not give a unit OPTIONS of its own, or RELEASE, its optimisation in a release build.
function(ghostmg_add_unit target name)
  cmake_parse_arguments(PARSE_ARGV 2 unit "" "" "SOURCES;OPTIONS;RELEASE")
  set(file ${PROJECT_BINARY_DIR}/joined/${name}.cpp)
  list(TRANSFORM unit_SOURCES REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" includes ${unit_SOURCES})
  file(CONFIGURE OUTPUT ${file} CONTENT "${includes}" @ONLY)
  target_sources(${target} PRIVATE ${file})
  set_property(SOURCE ${file} PROPERTY COMPILE_OPTIONS "$<$<CONFIG:Release>:${unit_RELEASE}>" ${unit_OPTIONS})
endfunction()

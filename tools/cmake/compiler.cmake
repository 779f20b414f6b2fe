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

# Replaces a list of sources by one file for each folder, which includes them. Headers are then read once, and
# small functions are inlined across the files; in return, private names must differ within a folder.
# UNITY_BUILD would leave out every file that has options of its own.
function(ghostmg_join_by_folder list)
  set(folders "")
  foreach(source ${${list}})
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${source})
    cmake_path(GET folder PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} folder)
    list(APPEND folders ${folder})
    string(APPEND in_${folder} "#include \"${source}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES folders)
  set(joined "")
  foreach(folder ${folders})
    list(APPEND joined ${PROJECT_BINARY_DIR}/joined/${folder}.cpp)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/joined/${folder}.cpp CONTENT "${in_${folder}}" @ONLY)
  endforeach()
  set(${list} ${joined} PARENT_SCOPE)
endfunction()

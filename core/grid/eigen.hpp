// Eigen's dense algebra. Include this before any other part of Eigen.
#pragma once

// GCC 12 takes the deliberately undefined operands in its own AVX-512 intrinsics for uninitialised, wherever
// Eigen inlines them. The warning stays on for all code outside these headers.
#pragma GCC diagnostic push
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX512F__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <Eigen/Cholesky>
#include <Eigen/LU>
#pragma GCC diagnostic pop

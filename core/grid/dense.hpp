#pragma once

#include <span>

namespace ghostmg::detail {

/// Solves a small regular system by Gaussian elimination with scaled pivoting. The matrix is row-major and is
/// overwritten. Unlike Eigen's solvers for run-time sizes it allocates nothing, as a solve must not.
void solve_dense_system(std::span<double> matrix, std::span<double> values);

}  // namespace ghostmg::detail

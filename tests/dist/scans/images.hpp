#pragma once

// Scans in memory, for the tests.

#include <functional>
#include <memory>

#include <ghostmg/effective.hpp>
#include <support/checks.hpp>
#include <support/random.hpp>

namespace ghostmg::test {

/// The most iterations to 1e-10 on an image.
constexpr int image_limit = 30;
/// Small levels stay on several ranks, and move to fewer in steps.
inline const Options spread_out{.min_unknowns_per_rank = 300};

/// An axis of size 0 does not exist.
struct Voxels {
  Voxels(const Index& extent, const std::function<int(int, int, int)>& label)
      : dimension(extent[2] > 0   ? 3
                  : extent[1] > 0 ? 2
                                  : 1),
        size{extent[0], std::max(extent[1], 1), std::max(extent[2], 1)} {
    for (int k = 0; k < size[2]; ++k)
      for (int j = 0; j < size[1]; ++j)
        for (int i = 0; i < size[0]; ++i) labels.push_back(label(i, j, k));
  }

  int number(const Index& at) const { return at[0] + size[0] * (at[1] + size[1] * at[2]); }
  Index place(int n) const { return {n % size[0], n / size[0] % size[1], n / size[0] / size[1]}; }

  Image image() const {
    const auto read = [all = std::make_shared<Voxels>(*this)](const IndexBox& box, std::span<double> values) {
      auto value = values.begin();
      for (int k = box.lower[2]; k < box.upper[2]; ++k)
        for (int j = box.lower[1]; j < box.upper[1]; ++j)
          for (int i = box.lower[0]; i < box.upper[0]; ++i) *value++ = all->labels.at(all->number({i, j, k}));
    };
    return {dimension, size, read};
  }

  int dimension;
  Index size;
  std::vector<double> labels;
};

/// Each voxel has label 0 with the first probability, label 1 with the second, and otherwise label 2.
inline Voxels random_voxels(const Index& extent, double first, double second, unsigned seed = 1) {
  Random random(seed);
  return {extent, [&](int, int, int) {
            const double draw = random.real(0, 1);
            return draw < first ? 0 : draw < first + second ? 1 : 2;
          }};
}

/// Material "m<n>" has label n and the n-th coefficient.
inline Problem on_scan(const Scan& scan, const std::vector<double>& coefficients,
                       const std::array<bool, 3>& periodic = {}) {
  Problem problem{.grid = scan.grid(), .scan = scan};
  problem.grid.periodic = periodic;
  for (const double coefficient : coefficients) {
    const auto label = static_cast<double>(problem.materials.size());
    problem.materials.push_back({.name = "m" + std::to_string(problem.materials.size()),
                                 .coefficient = {coefficient},
                                 .labels = {{label, label}}});
  }
  return problem;
}

/// Collective. Checks that all solves converge within `limit` iterations, without a warning.
inline Effective solve_effective(const Problem& problem, const std::vector<int>& axes = {},
                                 int limit = image_limit) {
  Effective found = effective(MPI_COMM_WORLD, problem, spread_out, axes);
  for (const Result& result : found.solves) {
    CHECK_MESSAGE(result.converged(), result.reason);
    CHECK(result.iterations <= limit);
    for (const std::string& warning : result.warnings) FAIL_CHECK(warning);
  }
  return found;
}

inline doctest::Approx about(double value, double share = 1e-7) {
  return doctest::Approx(value).epsilon(share).scale(0);
}

}  // namespace ghostmg::test

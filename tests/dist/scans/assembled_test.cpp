// The voxels' solution against a plain assembled one.
#include "images.hpp"

#include <ghostmg/core/grid/eigen.hpp>
// It must come after the header above.
#include <Eigen/SparseCholesky>

namespace ghostmg::test {

namespace {

/// A voxel problem, assembled face by face and solved directly. Labels without a coefficient are outside.
struct Assembled {
  Voxels voxels;
  std::vector<Point> coefficients;
  Point h{1, 1, 1};
  std::array<bool, 3> periodic{};
  int axis = 0;           ///< u falls from 1 to 0 along it, or by 1 over its period
  double resistance = 0;  ///< between the labels 0 and 1
  double wall_k = 0;      ///< coefficient du/dn + k u = 0 towards the outside voxels
  double source = 0;      ///< in label 0
  double reaction = 0;    ///< in label 1

  struct Answer {
    std::vector<double> u;  ///< by voxel
    Point flux;             ///< up each periodic axis, through a section
    double energy;
  };
  Answer solve() const;
  /// As in Effective.
  double effective() const;
};

Assembled::Answer Assembled::solve() const {
  struct Face {
    int from;
    int to;  ///< negative at a wall
    int axis;
    double conductance;
    double offset;  ///< added to u[to]; or the wall's value
  };
  const int count = static_cast<int>(voxels.labels.size());
  const double volume = h[0] * h[1] * h[2];
  const auto label = [&](int n) { return static_cast<int>(voxels.labels[n]); };
  const auto is_in = [&](int n) { return label(n) < std::ssize(coefficients); };
  const auto half = [&](int n, int a) { return h[a] / 2 / coefficients[label(n)][a]; };
  std::vector<Face> faces;
  for (int n = 0; n < count; ++n)
    for (int d = 0; d < 2 * voxels.dimension && is_in(n); ++d) {
      const int a = d / 2;
      const double area = volume / h[a];
      Index at = voxels.place(n);
      at[a] += d % 2 == 0 ? -1 : 1;
      const bool beyond = at[a] < 0 || at[a] == voxels.size[a];
      at[a] = (at[a] + voxels.size[a]) % voxels.size[a];
      const int other = voxels.number(at);
      if (beyond && !periodic[a]) {
        if (a == axis) faces.push_back({n, -1, a, area / half(n, a), d % 2 == 0 ? 1.0 : 0.0});
      } else if (!is_in(other)) {
        faces.push_back({n, -1, a, area * wall_k / (1 + wall_k * half(n, a)), 0});
      } else if (d % 2 == 1) {
        const double contact = label(n) + label(other) == 1 ? resistance : 0;
        faces.push_back(
            {n, other, a, area / (half(n, a) + half(other, a) + contact), beyond && a == axis ? -1.0 : 0.0});
      }
    }

  std::vector<Eigen::Triplet<long double>> entries;
  Eigen::Matrix<long double, Eigen::Dynamic, 1> b =
      Eigen::Matrix<long double, Eigen::Dynamic, 1>::Zero(count);
  for (int n = 0; n < count; ++n) {
    // The trace of a sink makes closed pores regular.
    entries.emplace_back(n, n,
                         volume * (label(n) == 1 ? reaction : 0) +
                             1e-17L * (is_in(n) ? volume * coefficients[label(n)][0] : 1));
    b[n] = label(n) == 0 ? volume * source : 0;
  }
  for (const auto& [from, to, a, conductance, offset] : faces) {
    entries.emplace_back(from, from, conductance);
    b[from] += conductance * offset;
    if (to < 0) continue;
    entries.insert(entries.end(),
                   {{to, to, conductance}, {from, to, -conductance}, {to, from, -conductance}});
    b[to] -= conductance * offset;
  }
  Eigen::SparseMatrix<long double> matrix(count, count);
  matrix.setFromTriplets(entries.begin(), entries.end());
  b = Eigen::SimplicialLDLT<Eigen::SparseMatrix<long double>>(matrix).solve(b).eval();

  Answer answer{{b.begin(), b.end()}, {}, 0};
  for (const auto& [from, to, a, conductance, offset] : faces) {
    const auto drop = static_cast<double>(b[from] - (to < 0 ? 0 : b[to]) - offset);
    answer.energy += conductance * drop * drop;
    if (to >= 0) answer.flux[a] += conductance * drop / voxels.size[a];
  }
  return answer;
}

double Assembled::effective() const {
  return solve().energy * std::pow(voxels.size[axis] * h[axis], 2) /
         (h[0] * h[1] * h[2] * static_cast<double>(voxels.labels.size()));
}

Problem problem_of(const Assembled& plain) {
  Problem problem = on_scan({plain.voxels.image(), plain.h},
                            std::vector<double>(plain.coefficients.size(), 1), plain.periodic);
  for (std::size_t m = 0; m < plain.coefficients.size(); ++m)
    problem.materials[m].coefficient.assign(plain.coefficients[m].begin(),
                                            plain.coefficients[m].begin() + plain.voxels.dimension);
  if (plain.resistance > 0) problem.interfaces = {{.between = {"m1", "m0"}, .resistance = plain.resistance}};
  return problem;
}

TEST_SUITE("voxels") {
  TEST_CASE("random masks have the effective coefficient of a plain assembled solve") {
    for (const auto& [extent, porosity] : {std::pair{Index{15, 12, 11}, 0.45}, {{53, 48, 0}, 0.66}})
      for (const bool periodic : {false, true}) {
        const int dimension = extent[2] > 0 ? 3 : 2;
        CAPTURE(dimension);
        CAPTURE(periodic);
        Assembled plain{random_voxels(extent, porosity, 0),
                        {{1, 1, 1}},
                        {1, 1, 1},
                        {periodic, false, periodic && extent[2] > 0}};
        const Effective found = solve_effective(problem_of(plain));
        for (plain.axis = 0; plain.axis < plain.voxels.dimension; ++plain.axis)
          CHECK(found.coefficient[plain.axis] == about(plain.effective()));
        CHECK(found.setup.warnings.empty());
        CHECK(!found.tensor);
      }
  }

  TEST_CASE("two random phases need few iterations at any ratio") {
    for (const Index extent : {Index{14, 13, 12}, {56, 52, 0}})
      for (const double ratio : {1e-6, 1e-2, 10.0, 1e6}) {
        CAPTURE(ratio);
        const Assembled plain{random_voxels(extent, 0.35, 0.65, 2), {{1, 1, 1}, {ratio, ratio, ratio}}};
        CHECK(solve_effective(problem_of(plain), {0}).coefficient[0] == about(plain.effective()));
      }
  }

  TEST_CASE("a periodic image has the tensor of a plain assembled solve") {
    Assembled plain{random_voxels({11, 10, 9}, 0.4, 0.3, 3),
                    {{1, 2, 3}, {40, 20, 50}},
                    {1, 1.5, 0.75},
                    {true, true, true}};
    plain.resistance = 0.3;
    const Effective found = solve_effective(problem_of(plain));
    REQUIRE(found.tensor);
    const Point length = problem_of(plain).grid.upper;
    for (int j = 0; j < 3; ++j) {
      plain.axis = j;
      const Point flux = plain.solve().flux;
      for (int i = 0; i < 3; ++i)
        CHECK(std::abs((*found.tensor)[i][j] -
                       flux[i] * length[i] * length[j] / (length[0] * length[1] * length[2])) < 1e-8);
    }
  }

  TEST_CASE("sources, reactions, contacts and a cooled surface give the assembled solution at every voxel") {
    for (const Index extent : {Index{13, 9, 10}, {37, 41, 0}, {150, 161, 0}, {300, 0, 0}}) {
      const Point h{0.5, extent[1] > 0 ? 0.8 : 1, extent[2] > 0 ? 2.0 : 1};
      const Assembled plain{random_voxels(extent, 0.5, 0.35, 4),
                            {{1, 0.3, 2}, {100, 700, 50}},
                            h,
                            {false, extent[1] > 0, false},
                            0,
                            0.2,
                            0.01,
                            0.1,
                            0.05};
      Problem problem = problem_of(plain);
      problem.materials[0].source = plain.source;
      problem.materials[1].reaction = plain.reaction;
      problem.boundaries = {dirichlet("x-", 1), dirichlet("x+", 0), neumann(), robin(plain.wall_k, "image")};
      const Solved solved = solve(problem, image_limit, spread_out);
      const std::vector<double> u = gather(solved.solver);
      const std::vector<double> material = gather(solved.solver, Quantity::material);
      const std::vector<double> expected = plain.solve().u;
      double error = 0;
      for (std::size_t n = 0; n < u.size(); ++n)
        if (plain.voxels.labels[n] < 2)
          raise(error, u[n] - expected[n] + material[n] - plain.voxels.labels[n]);
        else
          raise(error, std::isnan(u[n]) ? 0 : 1);
      CHECK(error < 1e-7);
      CHECK(solved.solver.balance().imbalance < 1e-9);
    }
  }
}

}  // namespace
}  // namespace ghostmg::test

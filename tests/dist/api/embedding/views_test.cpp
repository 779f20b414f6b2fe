// Kokkos Views as blocks, in the default execution space's memory and in the host's.
#include <doctest/doctest.h>

#include <ghostmg/kokkos.hpp>

#include "host.hpp"

using namespace host;

namespace {

template <class View>
void solve_in_views() {
  const Problem problem = make_problem(3);
  const IndexBox own = own_slab(problem.grid)[0];
  const View f("f", own.extent(0) + 4, own.extent(1) + 2, own.extent(2));
  const View u("u", own.extent(0) + 4, own.extent(1) + 2, own.extent(2));
  const auto mirror = Kokkos::create_mirror(f);
  const auto at = [&](const Index& i) -> double& {
    return mirror(i[0] - own.lower[0] + 2, i[1] - own.lower[1] + 1, i[2] - own.lower[2]);
  };
  for_each_node(own, [&](const Index& i) { at(i) = source(problem.grid.position(i)); });
  Kokkos::deep_copy(f, mirror);

  Solver solver(MPI_COMM_WORLD, problem, make_options());
  solver.set_source(0);
  const Index halo{2, 1, 0};
  solver.set_source(Field::Blocks{block_of(f, own.lower, halo)});
  const Result result = solver.solve();
  solver.get(Quantity::solution, std::vector<Block>{block_of(u, own.lower, halo)});

  CHECK(result.converged());
  Kokkos::deep_copy(mirror, u);
  int wrong = 0;
  for_each_node(own, [&](const Index& i) {
    const Point x = problem.grid.position(i);
    if (in_ball(x) && !(std::abs(at(i) - quadratic(x)) < 1e-8)) ++wrong;
  });
  CHECK(wrong == 0);
}

}  // namespace

TEST_CASE("a solve reads and writes padded Views") {
  solve_in_views<Kokkos::View<double***, Kokkos::LayoutLeft>>();
  solve_in_views<Kokkos::View<double***, Kokkos::LayoutRight, Kokkos::HostSpace>>();
}

TEST_CASE("a subview picks one component of a field") {
  const Kokkos::View<double***, Kokkos::LayoutRight, Kokkos::HostSpace> velocity("velocity", 7, 6, 3);
  const Block block = block_of(Kokkos::subview(velocity, Kokkos::ALL, Kokkos::ALL, 2), {10, 20}, {1, 2});
  CHECK(block.box == IndexBox{{10, 20, 0}, {15, 22, 1}});
  CHECK(block.data == &velocity(1, 2, 2));
  CHECK(block.data + 4 * block.strides[0] + block.strides[1] == &velocity(5, 3, 2));
  CHECK_FALSE(block.on_device);
}

TEST_CASE("an empty View has no nodes, and a halo must fit") {
  using Line = Kokkos::View<double*, Kokkos::HostSpace>;
  CHECK(block_of(Line(), {3}, {1}).box.size() == 0);
  CHECK_THROWS_AS(block_of(Line("line", 3), {0}, {2}), InputError);
}

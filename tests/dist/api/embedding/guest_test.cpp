// The library is a guest: it shares the host's communicators, and no error leaves a rank waiting.
#include <doctest/doctest.h>

#include <string>

#include "host.hpp"

using namespace host;

namespace {

/// `function`, except that it throws on one rank.
auto failing_on(int culprit, double (*function)(const Point&)) {
  return [=](const Point& x) {
    if (rank() == culprit) throw std::domain_error("the host's table ends here");
    return function(x);
  };
}

template <class Action>
void check_error_arrives(const Action& action) {
  std::string message;
  try {
    action();
  } catch (const Error& error) {
    message = error.what();
  }
  CAPTURE(message);
  CHECK(message.find("the host's table ends here") != std::string::npos);
}

}  // namespace

TEST_CASE("two solvers on split communicators run at once") {
  const int colour = rank() % 2;
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, colour, -rank(), &half);
  Solver solver(half, make_problem(2 + colour), make_options());
  CHECK(ranks(solver.communicator()) == ranks(half));
  MPI_Comm_free(&half);  // the solver has its own duplicate
  // The halves make different numbers of collective calls.
  for (int round = 0; round <= colour; ++round) {
    solver.set_guess(0);
    CHECK(solver.solve().converged());
    CHECK(solver.errors(quadratic).max < 1e-8);
  }
}

TEST_CASE("two solvers share a communicator with each other and with the host's messages") {
  int received = -1;
  MPI_Request pending = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &pending);

  Solver inner(MPI_COMM_WORLD, make_problem(2), make_options());
  Options options = make_options();
  options.on_iteration = [&](int, double) {
    inner.set_guess(0);
    return inner.solve().converged();
  };
  Solver outer(MPI_COMM_WORLD, make_problem(3), options);
  CHECK(outer.solve().converged());
  CHECK(inner.errors(quadratic).max < 1e-8);
  CHECK(outer.errors(quadratic).max < 1e-8);

  const int sent = rank();
  MPI_Send(&sent, 1, MPI_INT, (rank() + 1) % ranks(), 0, MPI_COMM_WORLD);
  MPI_Wait(&pending, MPI_STATUS_IGNORE);
  CHECK(received == (rank() + ranks() - 1) % ranks());
}

TEST_CASE("an exception in one rank's callable reaches all ranks") {
  const int culprit = ranks() - 1;
  Problem problem = make_problem(3);
  Options options = make_options();
  SUBCASE("source") { problem.source = failing_on(culprit, source); }
  SUBCASE("coefficient") { problem.coefficient = failing_on(culprit, reaction); }
  SUBCASE("reaction") { problem.reaction = failing_on(culprit, reaction); }
  SUBCASE("boundary value") { problem.boundaries[0].value = failing_on(culprit, quadratic); }
  SUBCASE("where") { problem.boundaries[0].where = failing_on(culprit, reaction); }
  SUBCASE("level set") {
    problem.regions[0].shape =
        Shape::level_set(failing_on(culprit, [](const Point& x) { return norm(x) - radius; }));
  }
  SUBCASE("on_stage") {
    options.on_stage = [&](std::string_view) { failing_on(culprit, norm)({}); };
  }
  SUBCASE("on_iteration") {
    options.on_iteration = [&](int iteration, double) {
      return iteration < 2 || failing_on(culprit, norm)({}) == 0;
    };
  }
  check_error_arrives([&] { Solver(MPI_COMM_WORLD, problem, options).solve(); });
}

TEST_CASE("a solver is usable after one rank's callable has thrown") {
  const int culprit = ranks() - 1;
  Solver solver(MPI_COMM_WORLD, make_problem(3), make_options());
  const auto solve_after = [&](const auto& change) {
    check_error_arrives([&] {
      change();
      solver.solve();
    });
  };
  solve_after([&] { solver.set_source(failing_on(culprit, source)); });
  solver.set_source(source);
  solve_after([&] { solver.set_boundary_value(0, failing_on(culprit, quadratic)); });
  solver.set_boundary_value(0, quadratic);
  solve_after([&] { solver.set_reaction(failing_on(culprit, reaction)); });
  solver.set_reaction(reaction);
  solve_after([&] { solver.set_regions({{.shape = Shape::level_set(failing_on(culprit, norm))}}); });
  solver.set_regions(make_problem(3).regions);
  solve_after([&] { solver.set_guess(failing_on(culprit, quadratic)); });
  check_error_arrives([&] { solver.errors(failing_on(culprit, quadratic)); });

  CHECK(solver.solve().converged());
  CHECK(solver.errors(quadratic).max < 1e-8);
}

TEST_CASE("a block without memory on one rank is an error on all") {
  Solver solver(MPI_COMM_WORLD, make_problem(2), make_options());
  Arrays array(solver.grid(), own_slab(solver.grid()));
  Field::Blocks blocks = array.fill(source);
  if (rank() == ranks() - 1) blocks[0].data = nullptr;
  CHECK_THROWS_AS(solver.set_source(blocks), InputError);
  CHECK_THROWS_AS(solver.get(Quantity::solution, blocks), InputError);
}

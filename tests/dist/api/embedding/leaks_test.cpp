// A host that makes a solver in each of its steps must not run out of memory or communicators.
#include <doctest/doctest.h>
#include <malloc.h>

#include <fstream>

#include "host.hpp"

using namespace host;

namespace {

/// MPI hands out the lowest free handles, so communicators that were not freed shift those of new ones.
std::vector<MPI_Fint> next_communicators() {
  std::vector<MPI_Comm> comms(8);
  std::vector<MPI_Fint> handles;
  for (MPI_Comm& comm : comms) {
    MPI_Comm_dup(MPI_COMM_SELF, &comm);
    handles.push_back(MPI_Comm_c2f(comm));
  }
  for (MPI_Comm& comm : comms) MPI_Comm_free(&comm);
  std::sort(handles.begin(), handles.end());
  return handles;
}

std::int64_t heap_bytes() {
  const auto heap = mallinfo2();
  return static_cast<std::int64_t>(heap.uordblks + heap.hblkhd);
}

/// Counts what was mapped without malloc, too.
std::int64_t mapped_pages() {
  std::int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages;
}

/// Whether a round gave the right answer. Every tenth also moves the geometry, and fails a set-up.
bool run_round(int round) {
  Problem problem = make_problem(2);
  Options options = make_options();
  options.min_unknowns_per_rank = 40;  // so that the coarse levels move to fewer ranks
  options.coarsest_cells = 6;
  Solver solver(MPI_COMM_WORLD, problem, options);
  Arrays array(problem.grid, own_slab(problem.grid));
  if (round % 10 == 0) {
    solver.set_regions({{.shape = Shape::sphere({0.01, 0, 0}, radius + 0.02)}});
    problem.coefficient = [](const Point& x) { return x[0]; };
    CHECK_THROWS_AS(Solver(MPI_COMM_WORLD, problem, options), InputError);
  }
  solver.set_source(array.fill(source));
  const bool converged = solver.solve().converged();
  solver.get(Quantity::solution, array.blocks());
  return converged && array.wrong_in_ball(quadratic) == 0;
}

}  // namespace

TEST_CASE("the count of communicators notices a living solver") {
  const auto before = next_communicators();
  const Solver solver(MPI_COMM_WORLD, make_problem(1));
  CHECK(next_communicators() != before);
}

TEST_CASE("a thousand rounds of create, solve and destroy leak nothing") {
  // A leak grows in every batch. MPI's pools grow too, but seldom, so the median batch tells them apart.
  constexpr int batches = 10;
  constexpr int rounds = 100;
  std::vector<std::int64_t> bytes(batches);
  std::vector<std::int64_t> pages(batches);
  const auto communicators = next_communicators();
  int wrong = 0;
  for (int batch = 0; batch < batches; ++batch) {
    pages[batch] = -mapped_pages();
    bytes[batch] = -heap_bytes();
    for (int round = 0; round < rounds; ++round) wrong += run_round(round) ? 0 : 1;
    bytes[batch] += heap_bytes();
    pages[batch] += mapped_pages();
  }
  CHECK(wrong == 0);
  CHECK(next_communicators() == communicators);
#if !GHOSTMG_SANITIZE  // The sanitizer holds freed memory back.
  std::sort(bytes.begin(), bytes.end());
  std::sort(pages.begin(), pages.end());
  CHECK(bytes[batches / 2] <= 0);
  CHECK(pages[batches / 2] <= 0);
#endif
}

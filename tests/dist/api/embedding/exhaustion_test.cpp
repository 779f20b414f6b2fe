// A rank may run out of memory at any point. This program's operator new fails when it is told to.
#include <doctest/doctest.h>

#include <cstdlib>
#include <filesystem>
#include <new>

#include "host.hpp"

using namespace host;

namespace {

/// Smaller requests are served from what the process has, as the error's own message is.
constexpr std::size_t least_failing_bytes = 256;

/// Counts down the requests. The one that meets zero fails.
long requests_left = -1;

void* allocate(std::size_t bytes, std::size_t alignment) {
  void* memory = nullptr;
  if ((bytes >= least_failing_bytes && requests_left-- == 0) ||
      posix_memalign(&memory, alignment, bytes) != 0)
    throw std::bad_alloc();
  return memory;
}

/// Runs `work` with a failure at each of about 60 points on one rank, and returns how many of those all ranks
/// heard of.
int count_failures(const Problem& problem, int victim, void (*work)(Problem&&)) {
  constexpr long never = 1L << 40;
  Problem copy = problem;
  requests_left = never;
  work(std::move(copy));
  long requests = never - std::exchange(requests_left, -1);
  MPI_Bcast(&requests, 1, MPI_LONG, victim, MPI_COMM_WORLD);

  int failures = 0;
  for (long point = victim; point < requests; point += requests / 60 + 1) {
    CAPTURE(point);
    copy = problem;
    int thrown = 0;
    requests_left = rank() == victim ? point : -1;
    try {
      work(std::move(copy));
    } catch (const Error& error) {
      requests_left = -1;
      CHECK(std::string(error.what()).starts_with("out of memory on rank " + std::to_string(victim)));
      thrown = 1;
    }
    requests_left = -1;
    MPI_Allreduce(MPI_IN_PLACE, &thrown, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    CHECK(thrown % ranks() == 0);
    failures += thrown / ranks();
  }
  return failures;
}

void use_solver(Problem&& problem) {
  Solver solver(MPI_COMM_WORLD, std::move(problem), {.tolerance = 1e-3, .min_unknowns_per_rank = 100});
  solver.solve();
  solver.integrals();
  solver.probe({{0.1, 0.2, 0}});
  solver.set_reaction(2);
  solver.set_regions({{.shape = Shape::sphere({0.01, 0, 0}, radius)}});
}

}  // namespace

void* operator new(std::size_t bytes) { return allocate(bytes, alignof(std::max_align_t)); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return allocate(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept { std::free(memory); }

TEST_CASE("all ranks hear of it, wherever one runs out of memory") {
  Problem problem = make_problem(2);
  problem.grid.cells = {40, 44, 0};
  const int victim = ranks() - 1;
  SUBCASE("on coarse grids") { CHECK(count_failures(problem, victim, use_solver) > 40); }
  problem.materials = {{"metal", Shape::box({-0.1, -0.2, 0}, {0.15, 0.1, 0}), {100}}};
  SUBCASE("on networks") { CHECK(count_failures(problem, 0, use_solver) > 40); }
  SUBCASE("in effective and estimate") {
    problem.regions[0].keep = Keep::outside;
    CHECK(count_failures(problem, victim, [](Problem&& own) {
            estimate(MPI_COMM_WORLD, own, {}, 5);
            effective(MPI_COMM_WORLD, std::move(own), {.tolerance = 1e-3}, {0});
          }) > 40);
  }
  SUBCASE("while writing, which leaves no file behind") {
    static const std::string folder = "exhaustion-" + std::to_string(ranks());
    static const Solver* solver = nullptr;
    if (rank() == 0) std::filesystem::remove_all(folder);
    if (rank() == 0) std::filesystem::create_directory(folder);
    const Solver own(MPI_COMM_WORLD, problem);
    solver = &own;
    CHECK(count_failures({}, victim, [](Problem&&) { write_result(*solver, folder + "/u.vtkhdf"); }) > 10);
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank() == 0) CHECK(std::filesystem::remove_all(folder) == 3);
  }
}

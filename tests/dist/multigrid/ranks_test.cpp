// The answer and the iteration do not depend on the number of ranks.
#include <chrono>
#include <thread>

#include <support/checks.hpp>

namespace ghostmg::test {
namespace {

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

/// Runs `work` on the first ranks. The others sleep: spinning, they would take the cores from it.
void on_first(int ranks, const std::function<void(MPI_Comm)>& work) {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  CHECK(size >= ranks);
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank_in(MPI_COMM_WORLD) < ranks ? 0 : MPI_UNDEFINED, 0, &comm);
  if (comm != MPI_COMM_NULL) {
    CHECK_NOTHROW(work(comm));
    MPI_Comm_free(&comm);
  }
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

/// All that a user reads off a solve; the nodal values on the first rank only.
struct Outcome {
  Result result;
  SetupInfo info;
  Integrals integrals;
  std::vector<double> u;
  std::vector<double> slope;

  Outcome() = default;
  explicit Outcome(const Solved& solved)
      : result(solved.result), info(solved.solver.info()), integrals(solved.solver.integrals()) {
    const IndexBox box =
        rank_in(solved.solver.communicator()) == 0 ? solved.solver.grid().nodes() : IndexBox{};
    u.resize(box.size());
    slope.resize(box.size());
    solved.solver.get(Quantity::solution, {Block::dense(box, u.data())});
    solved.solver.get(Quantity::gradient_x, {Block::dense(box, slope.data())});
    std::vector<double> inside(box.size());
    solved.solver.get(Quantity::inside, {Block::dense(box, inside.data())});
    for (std::size_t n = 0; n < u.size(); ++n) u[n] *= inside[n];
  }
};

double difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = a.size() == b.size() ? 0 : HUGE_VAL;
  for (std::size_t n = 0; n < std::min(a.size(), b.size()); ++n) raise(largest, a[n] - b[n]);
  return largest;
}

void check_same(const Outcome& found, const Outcome& serial) {
  CHECK(difference(found.u, serial.u) <= 1e-9);
  CHECK(difference(found.slope, serial.slope) <= 1e-7);
  CHECK(difference(found.result.removed_source, serial.result.removed_source) <= 1e-7);
  CHECK(found.info.unknowns == serial.info.unknowns);
  CHECK(found.info.ghosts == serial.info.ghosts);
  CHECK(found.info.warnings == serial.info.warnings);
  CHECK(std::abs(found.integrals.volume - serial.integrals.volume) <= 1e-9);
  for (std::size_t n = 0; n < serial.integrals.boundaries.size(); ++n) {
    const BoundaryIntegrals& a = found.integrals.boundaries[n];
    const BoundaryIntegrals& b = serial.integrals.boundaries[n];
    CHECK(difference({a.area, a.flux, a.mean}, {b.area, b.flux, b.mean}) <= 1e-7);
  }
}

using Inspect = std::function<void(const Solver&, int ranks)>;

/// Coarse levels stay on many ranks, so that small problems exercise their exchanges.
void check_independent(const Problem& problem, const Inspect& inspect = {},
                       const std::vector<int>& counts = {1, 2, 3, 4, 7, 16}) {
  Outcome serial;
  std::vector<int> iterations;
  for (const int ranks : counts)
    on_first(ranks, [&](MPI_Comm comm) {
      INFO("dimension ", problem.grid.dimension, ", ", problem.grid.cells[0], " cells, ", ranks, " ranks");
      const Solved solved = solve(problem, hard_limit, {.min_unknowns_per_rank = 200}, comm);
      if (inspect) inspect(solved.solver, ranks);
      const Outcome found(solved);
      if (ranks == 1) serial = found;
      if (rank_in(comm) == 0) check_same(found, serial);
      iterations.push_back(solved.result.iterations);
    });
  if (rank_in(MPI_COMM_WORLD) != 0) return;
  const auto [fewest, most] = std::minmax_element(iterations.begin(), iterations.end());
  CHECK(*most - *fewest <= 1);
}

void expect_geometric(const Solver& solver, int) {
  CHECK(solver.info().levels.size() >= 3);
  CHECK(!is_aggregated(solver));
}

void expect_aggregated(const Solver& solver, int) { CHECK(is_aggregated(solver)); }

/// Collective: on how many ranks it holds.
int count_ranks(const Solver& solver, bool holds) {
  int count = holds ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT, MPI_SUM, solver.communicator());
  return count;
}

}  // namespace

TEST_SUITE_BEGIN("sixteen");

TEST_CASE("geometric levels") {
  check_independent(ball({40, 37, 42}, mixed()).problem, expect_geometric);
  const Function beta = [](auto x, auto y, auto) { return exp(x - y); };
  check_independent(
      manufactured(cube(2, 150, 1), {inside(flower())}, mixed(0, robin(3)), wave(), beta, 2).problem,
      expect_geometric);
  check_independent(manufactured(cube(1, 5000), {inside(Shape::sphere({}, 0.4))}, mixed(), wave()).problem,
                    expect_geometric);
}

TEST_CASE("thin walls, on aggregated levels") {
  for (const Grid& grid : {cube(2, 120), cube(3, 26)}) {
    Problem problem = walled(grid, 0.5, 20).problem;
    problem.source = [](const Point& x) { return 1 + x[1]; };
    check_independent(problem, expect_aggregated);
  }
}

TEST_CASE("periodic axes, with a body across the seam") {
  const Shape body =
      Shape::union_of({Shape::sphere({0.45, 0.03, 0}, 0.2), Shape::sphere({-0.55, 0.03, 0}, 0.2)});
  for (const Index& cells : {Index{32, 32, 32}, Index{127, 130, 0}})
    check_independent({centred(cells, 0.5, {true, true, true}), {outside(body)}, {dirichlet()}, 1});
}

TEST_CASE("free parts and a floating conductor that span ranks") {
  const Shape rings = Shape::level_set([](const Point& x) { return -sin(35 * std::hypot(x[0], x[1])); });
  check_independent(manufactured(cube(2, 140), {inside(rings)}, {neumann()}, wave()).problem);
  check_independent({cube(3, 24),
                     {outside(Shape::torus({}, {1, 2, 3}, 0.27, 0.12))},
                     {floating("body", 0.3), dirichlet("x-"), neumann()},
                     1});
}

TEST_CASE("ranks that own nothing") {
  const Inspect some_idle = [](const Solver& solver, int ranks) {
    const int idle = count_ranks(solver, solver.local_box().size() == 0);
    if (ranks == 16) CHECK(idle > 0);
  };
  check_independent({cube(1, 9), {}, {dirichlet("x-"), neumann()}, 1}, some_idle);
  check_independent({cube(2, 64), {inside(Shape::sphere({0.3, 0.3, 0}, 0.018))}, {dirichlet()}, 1e4},
                    some_idle);
}

TEST_CASE("a cut that runs along the boundary") {
  // A slab that parts the box into equal halves draws the first cut into itself.
  const Shape slab = Shape::box({-1, -1, -0.04}, {1, 1, 0.04});
  const Problem problem =
      manufactured(cube(3, 30), {outside(slab)}, {neumann("body"), dirichlet()}, wave()).problem;
  check_independent(problem, [](const Solver& solver, int ranks) {
    const int beside = count_ranks(solver, std::abs(solver.local_box().lower[2] - 15) <= 2);
    if (ranks % 2 == 0) CHECK(beside >= 1);
  });
}

TEST_CASE("the rank count falls level by level") {
  on_first(16, [](MPI_Comm comm) {
    constexpr int least = 1500;
    const Problem problem{cube(2, 256), {inside(Shape::sphere({}, 0.45))}, {dirichlet()}, 1};
    const std::vector<LevelInfo> levels =
        solve(problem, smooth_limit, {.min_unknowns_per_rank = least}, comm).solver.info().levels;
    std::vector<int> ranks;
    ranks.reserve(levels.size());
    for (const LevelInfo& level : levels) ranks.push_back(level.ranks);
    // About 42,000, 10,000, 2,600 and 650 unknowns.
    CHECK(std::is_sorted(ranks.rbegin(), ranks.rend()));
    ranks.erase(std::unique(ranks.begin(), ranks.end()), ranks.end());
    CHECK(ranks.size() >= 3);
    CHECK(ranks.front() == 16);
    CHECK(ranks.back() == 1);
    for (const LevelInfo& level : levels)
      if (level.ranks > 1) CHECK(level.unknowns >= 0.8 * least * level.ranks);
  });
}

TEST_CASE("the finest level is balanced, on a ball and on a thin torus") {
  for (const Problem& problem :
       {Problem{cube(3, 72), {inside(Shape::sphere({}, 0.392))}, {dirichlet()}},
        Problem{cube(3, 144), {inside(Shape::torus({}, {0, 0, 1}, 0.4, 0.05))}, {dirichlet()}}})
    for (const int ranks : {3, 7, 16})
      on_first(ranks, [&](MPI_Comm comm) {
        INFO(problem.grid.cells[0], " cells on ", ranks, " ranks");
        const LevelInfo finest = Solver(comm, problem).info().levels[0];
        CHECK(finest.ranks == ranks);
        CHECK(finest.imbalance >= 1);
        CHECK(finest.imbalance <= 1.15);
      });
}

TEST_SUITE_END();

TEST_CASE("64 ranks give the answer of one" * doctest::test_suite("many")) {
  check_independent(ball({40, 40, 40}, mixed()).problem, {}, {1, 64});
}

}  // namespace ghostmg::test

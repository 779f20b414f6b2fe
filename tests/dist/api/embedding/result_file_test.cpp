// How a result file is written, as MPI-IO sees it through MPI's profiling interface.
#include <doctest/doctest.h>

#include <filesystem>

#include <ghostmg/ghostmg.h>

#include "host.hpp"

using namespace host;

namespace {

struct Opening {
  bool existed = true;
  bool has_stripes = false;
  std::string path{};
} last_opening;

std::int64_t bytes_written = 0;

/// A folder for one test, which all ranks see.
class Folder {
 public:
  explicit Folder(const std::string& name) : path_(name + "-" + std::to_string(ranks())) {
    if (rank() == 0) std::filesystem::create_directory(path_);
    MPI_Barrier(MPI_COMM_WORLD);
  }
  ~Folder() {
    std::error_code ignored;
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank() == 0) std::filesystem::remove_all(path_, ignored);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  std::string file() const { return path_ + "/u.vtkhdf"; }

 private:
  std::string path_;
};

}  // namespace

int MPI_File_open(MPI_Comm comm, const char* filename, int amode, MPI_Info info, MPI_File* fh) {
  int length = 0;
  int found = 0;
  if (info != MPI_INFO_NULL) MPI_Info_get_valuelen(info, "striping_factor", &length, &found);
  last_opening = {std::filesystem::exists(filename), found != 0, filename};
  MPI_Barrier(comm);
  return PMPI_File_open(comm, filename, amode, info, fh);
}

int MPI_File_write_at(MPI_File fh, MPI_Offset offset, const void* buf, int count, MPI_Datatype datatype,
                      MPI_Status* status) {
  bytes_written += count;
  return PMPI_File_write_at(fh, offset, buf, count, datatype, status);
}

TEST_CASE("MPI-IO creates the result file, with stripes, under a name that has no colon") {
  const Folder folder("at 12:30");
  write_result(Solver(MPI_COMM_WORLD, make_problem(2)), folder.file());
  CHECK_FALSE(last_opening.existed);
  CHECK(last_opening.has_stripes);
  CHECK(last_opening.path.find(':') == std::string::npos);
  CHECK(std::filesystem::exists(folder.file()));
}

TEST_CASE("the file, the rounds and each rank's share follow the domain, not the ranks' boxes") {
  const Folder folder("corner");
  Problem problem = make_problem(3);
  problem.grid = {3, {-0.4, -0.4, -0.4}, {7.6, 7.6, 7.6}, {640, 640, 640}};
  Solver solver(MPI_COMM_WORLD, problem, make_options());
  solver.solve();
  int rounds = 0;
  bytes_written = 0;
  write_result(solver, folder.file(), {}, [&](double) { ++rounds; });
  const auto size = static_cast<std::int64_t>(std::filesystem::file_size(folder.file()));
  constexpr int node_bytes = 37;
  CHECK(rounds <= 2);  // the whole box would take a thousand
  CHECK(size < 3 * node_bytes * solver.info().unknowns);
  CHECK(bytes_written < 1.5 * static_cast<double>(size) / ranks());

  solver.set_guess(read_result(MPI_COMM_WORLD, folder.file(), problem.grid));
  CHECK(solver.errors(quadratic).max < 1e-8);
}

TEST_CASE("C: a result file of chosen fields") {
  const Folder folder("from-c");
  ghostmg_context* context = nullptr;
  ghostmg_problem* problem = nullptr;
  ghostmg_solver* solver = nullptr;
  const ghostmg_grid grid{
      .dimension = 1, .lower = {0}, .upper = {1}, .cells = {50}, .periodic = {}, .axisymmetric = 0};
  ghostmg_boundary boundary{};
  boundary.value = ghostmg_constant(0.1);
  REQUIRE(ghostmg_context_create(&context) == GHOSTMG_OK);
  REQUIRE(ghostmg_problem_create(context, &grid, &problem) == GHOSTMG_OK);
  REQUIRE(ghostmg_problem_add_boundary(problem, &boundary) == GHOSTMG_OK);
  REQUIRE(ghostmg_solver_create(problem, MPI_COMM_WORLD, &solver) == GHOSTMG_OK);
  CHECK(ghostmg_solver_solve(solver, nullptr) == GHOSTMG_OK);
  CHECK(ghostmg_solver_write_result(solver, folder.file().c_str(), "u,heat", 0) == GHOSTMG_BAD_INPUT);
  CHECK(std::string(ghostmg_message(context)).find("\"heat\"") != std::string::npos);
  CHECK(ghostmg_solver_write_result(solver, folder.file().c_str(), "u, inside", 1) == GHOSTMG_OK);
  ghostmg_solver_destroy(solver);
  ghostmg_problem_destroy(problem);
  ghostmg_context_destroy(context);

  double value = 0;
  const Field stored = read_result(MPI_COMM_WORLD, folder.file(), {1, {0}, {1}, {50}});
  std::get<Field::Reader>(stored.source())({{25, 0, 0}, {26, 1, 1}}, {&value, 1});
  CHECK(value == 0.1F);
}

// Who starts and ends MPI and Kokkos. They start once in a process, so each case runs in one of its own.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <Kokkos_Core.hpp>
#include <string>
#include <vector>

#include <ghostmg/ghostmg.h>
#include <ghostmg/ghostmg.hpp>

namespace {

bool mpi_runs() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return started != 0 && ended == 0;
}

}  // namespace

// The test fails on any of HDF5's messages.
TEST_CASE("outlives_mpi") {
  ghostmg::Field guess;
  {
    const ghostmg::Runtime runtime;
    guess = ghostmg::read_result(MPI_COMM_WORLD, GHOSTMG_RESULT_FILE, {2, {0, 0}, {1, 1}, {8, 8}});
  }
  CHECK_FALSE(mpi_runs());
}

TEST_CASE("starts_both") {
  std::vector<std::string> words{"host", "--help", "--kokkos-disable-warnings", "--threads=3", "deck"};
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  int argc = 5;
  char** argv = pointers.data();
  {
    const ghostmg::Runtime runtime(argc, argv);
    { const ghostmg::Runtime nested; }
    CHECK(mpi_runs());
    CHECK(Kokkos::is_initialized());
  }
  const std::vector<std::string> left(argv, argv + argc);
  CHECK(left == std::vector<std::string>{"host", "--help", "--threads=3", "deck"});
  CHECK_FALSE(mpi_runs());
  CHECK_FALSE(Kokkos::is_initialized());

  ghostmg_context* context = nullptr;
  CHECK(ghostmg_context_create(&context) == GHOSTMG_ERROR);
  CHECK(std::string(ghostmg_message(context)).starts_with("MPI has been finalized"));
  ghostmg_context_destroy(context);
}

TEST_CASE("leaves_the_hosts") {
  MPI_Init(nullptr, nullptr);
  Kokkos::initialize();
  ghostmg_context* context = nullptr;
  CHECK(ghostmg_context_create(&context) == GHOSTMG_OK);
  ghostmg_context_destroy(context);
  CHECK(mpi_runs());
  CHECK(Kokkos::is_initialized());
  Kokkos::finalize();
  MPI_Finalize();
}

TEST_CASE("names_the_build") {
  CHECK(ghostmg::version() == GHOSTMG_VERSION);
  CHECK(ghostmg_version() == ghostmg::version());
  const std::string space = std::string("execution space: ") + Kokkos::DefaultExecutionSpace::name();
  CHECK(std::string(ghostmg_build_options()).find(space) != std::string::npos);
  CHECK_FALSE(mpi_runs());
}

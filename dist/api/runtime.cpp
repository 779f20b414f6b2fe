#include <ghostmg/runtime.hpp>

#include <H5public.h>
#include <fmt/format.h>
#include <mpi.h>

#include <Kokkos_Core.hpp>
#include <string_view>
#include <vector>

#include <ghostmg/error.hpp>

namespace ghostmg {
namespace {

/// Moves Kokkos's own arguments out of argv. Given the rest, Kokkos would answer --help and take --threads.
std::vector<char*> take_kokkos_arguments(int& argc, char** argv) {
  std::vector<char*> taken;
  int kept = 0;
  for (int i = 0; i < argc; ++i) {
    if (i > 0 && std::string_view(argv[i]).starts_with("--kokkos-")) {
      taken.push_back(argv[i]);
    } else {
      argv[kept++] = argv[i];
    }
  }
  if (kept < argc) argv[kept] = nullptr;
  argc = kept;
  return taken;
}

void start_kokkos(const std::vector<char*>& given) {
  std::string program = "ghostmg";
  std::string quiet = "--kokkos-disable-warnings";
  std::vector<char*> arguments{program.data(), quiet.data()};
  arguments.insert(arguments.end(), given.begin(), given.end());
  int count = static_cast<int>(arguments.size());
  arguments.push_back(nullptr);
  Kokkos::initialize(count, arguments.data());
}

/// Neither library can start twice in a process.
void refuse_restart() {
  int mpi_ended = 0;
  MPI_Finalized(&mpi_ended);
  if (mpi_ended != 0) throw Error("MPI has been finalized and cannot start again in this process");
#if KOKKOS_VERSION >= 30700
  if (Kokkos::is_finalized()) throw Error("Kokkos has been finalized and cannot start again in this process");
#endif
}

const char* on_or_off(int flag) { return flag != 0 ? "on" : "off"; }

}  // namespace

Runtime::Runtime() { start(nullptr, nullptr); }

Runtime::Runtime(int& argc, char**& argv) { start(&argc, &argv); }

void Runtime::start(int* argc, char*** argv) {
  refuse_restart();
  int mpi_running = 0;
  MPI_Initialized(&mpi_running);
  if (mpi_running == 0) {
    int provided = 0;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
    started_mpi_ = true;
  }
  if (!Kokkos::is_initialized()) {
    start_kokkos(argc != nullptr ? take_kokkos_arguments(*argc, *argv) : std::vector<char*>{});
    started_kokkos_ = true;
  }
}

Runtime::~Runtime() {
  if (started_kokkos_ && Kokkos::is_initialized()) Kokkos::finalize();
  int mpi_ended = 0;
  MPI_Finalized(&mpi_ended);
  if (started_mpi_ && mpi_ended == 0) MPI_Finalize();
}

std::string version() { return GHOSTMG_VERSION; }

std::string build_options() {
  return fmt::format(
      "build type: {}\nnative instructions: {}\nKokkos: {}.{}.{}\nexecution space: {}\nMPI standard: {}.{}\n"
      "GPU-aware MPI: {}\nHDF5: {}.{}.{}",
      GHOSTMG_BUILD_TYPE, on_or_off(GHOSTMG_NATIVE), KOKKOS_VERSION / 10000, KOKKOS_VERSION / 100 % 100,
      KOKKOS_VERSION % 100, Kokkos::DefaultExecutionSpace::name(), MPI_VERSION, MPI_SUBVERSION,
      on_or_off(GHOSTMG_GPU_AWARE_MPI), H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
}

}  // namespace ghostmg

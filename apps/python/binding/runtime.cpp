#include "runtime.hpp"

#include <Python.h>
#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <cstdlib>
#include <set>
#include <string_view>

#include <ghostmg/error.hpp>
#include <ghostmg/runtime.hpp>

#include "ranks.hpp"

namespace ghostmg::python {
namespace {

/// What `start` has started. There is one MPI in a process, and so one of these.
struct Started {
  Runtime* kokkos = nullptr;  ///< not a smart pointer, since a forked child must leave it alone
  bool ends_mpi = false;
  pid_t process = 0;
} started;

void end_what_was_started() {
  if (getpid() != started.process) return;
  delete started.kokkos;
  if (started.ends_mpi && !mpi_has_ended()) MPI_Finalize();
}

std::set<std::string> environment_names() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    names.emplace(text.substr(0, text.find('=')));
  }
  return names;
}

/// Python loads a module's libraries privately, but the plugins of some builds of Open MPI expect the
/// library's symbols to be global.
void share_mpi_symbols() {
#ifdef OPEN_MPI
  dlopen(library_of(reinterpret_cast<const void*>(&MPI_Init_thread)).c_str(),
         RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
#endif
}

void start_mpi(const std::map<std::string, std::string>& settings) {
  share_mpi_symbols();
  const std::set<std::string> before = environment_names();
  for (const auto& [name, value] : settings) setenv(name.c_str(), value.c_str(), 0);
  // The level that mpi4py asks for, which may be imported later.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
  started.ends_mpi = true;
  // A lone process leaves variables behind that would make its children, mpirun too, take it for their job.
  if (world_size() > 1) return;
  for (const std::string& name : environment_names())
    if (!before.contains(name)) unsetenv(name.c_str());
}

}  // namespace

void start(const std::map<std::string, std::string>& settings) {
  if (!mpi_has_started()) start_mpi(settings);
  started.kokkos = new Runtime();
  started.process = getpid();
  // These run after all Python code, and the latest first; so before mpi4py's, if that started MPI.
  if (Py_AtExit(end_what_was_started) != 0) throw Error("Python has no room for another exit function");
}

void leave_without_waiting() {
  if (world_size() > 1) started.ends_mpi = false;
}

bool mpi_has_started() {
  int flag = 0;
  MPI_Initialized(&flag);
  return flag != 0;
}

bool mpi_has_ended() {
  int flag = 0;
  MPI_Finalized(&flag);
  return flag != 0;
}

int world_size() { return mpi_has_started() && !mpi_has_ended() ? cli::Ranks(MPI_COMM_WORLD).size() : 0; }

std::string library_of(const void* address) {
  Dl_info info{};
  return dladdr(address, &info) != 0 ? info.dli_fname : "";
}

}  // namespace ghostmg::python

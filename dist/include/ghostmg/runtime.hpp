#pragma once

#include <string>

namespace ghostmg {

/// Starts MPI and Kokkos where nobody has, and ends what it started. It must outlive every Solver.
/// A host code that starts both itself needs none. Construction and destruction are collective.
class Runtime {
 public:
  Runtime();
  /// Hands the arguments that begin with "--kokkos-" to Kokkos and removes them; all others stay.
  Runtime(int& argc, char**& argv);
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

 private:
  void start(int* argc, char*** argv);

  bool started_mpi_ = false;
  bool started_kokkos_ = false;
};

/// The library's version, as "major.minor.patch". Needs no Runtime.
std::string version();

/// How the library was built, as lines of "name: value" with no final newline. Needs no Runtime.
std::string build_options();

}  // namespace ghostmg

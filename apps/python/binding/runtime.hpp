#pragma once

// MPI and Kokkos inside an interpreter, which ends at a time of its own choosing.

#include <map>
#include <string>

namespace ghostmg::python {

/// Collective: starts MPI, unless it runs, and Kokkos. `settings` are environment variables for the start of
/// MPI; the user's own take precedence. What this starts ends after the interpreter has. Call it once.
void start(const std::map<std::string, std::string>& settings);

/// Lets the process end without MPI_Finalize, which would wait for ranks that are waiting for this one.
void leave_without_waiting();

bool mpi_has_started();
bool mpi_has_ended();
/// Zero while MPI does not run.
int world_size();

/// The file of the shared library that holds the function at `address`.
std::string library_of(const void* address);

}  // namespace ghostmg::python

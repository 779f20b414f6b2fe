#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <ghostmg/solver.hpp>

// Result files. Unless marked local, every function is collective and throws on all ranks or none.
// A file appears under its name only when it is complete; until then an earlier one stays whole.
namespace ghostmg {

/// Which arrays a result file holds.
struct ResultArrays {
  /// Of "u", "gradient", "inside", "level_set" and "material"; empty for all that the problem has.
  std::vector<std::string> fields{};
  bool single_precision = false;  ///< of u and the gradient
};

/// What a result file records. Rank 0's texts are used; `arrays` must be equal on all ranks.
struct ResultNotes {
  bool converged = true;
  std::string deck{};
  std::string summary{};
  ResultArrays arrays{};
};

/// Writes the solution as a VTKHDF image, and an XDMF file beside it. `progress` gets the fraction done.
void write_result(const Solver& solver, const std::string& path, const ResultNotes& notes = {},
                  const std::function<void(double)>& progress = {});

/// The solution in a result file, for `Solver::set_guess`. The file may come from any number of ranks, and
/// from another grid of the same dimension. It stays open while the field lives.
Field read_result(MPI_Comm comm, const std::string& path, const Grid& grid);

/// Local: where `write_result` puts the XDMF file.
std::string xdmf_path(const std::string& path);

/// Rank 0 writes its `contents`.
void write_file(MPI_Comm comm, const std::string& path, std::string_view contents);

/// These try `path` for `write_result` or `write_file`, and change no file. They throw InputError if it
/// cannot be written, and Error if there is no room. Without a solver, the domain is taken to fill the grid.
void check_result_path(const Solver& solver, const std::string& path, const ResultArrays& arrays = {});
void check_result_path(MPI_Comm comm, const std::string& path, const Grid& grid, bool has_materials = false);
void check_writable(MPI_Comm comm, const std::string& path);

/// `Solver::local_box` in pieces of at most `nodes` nodes, for reading a large solution with little memory.
/// Empty boxes pad the list to the same length on every rank.
std::vector<IndexBox> local_slabs(const Solver& solver, std::int64_t nodes);

}  // namespace ghostmg

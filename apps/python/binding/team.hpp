#pragma once

#include <mpi.h>
#include <nanobind/nanobind.h>

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "ranks.hpp"
#include "report/console.hpp"

namespace ghostmg::python {

namespace nb = nanobind;

/// Needs the GIL. Bytes that are not UTF-8, as a file's name may have, are replaced.
nb::str text_of(std::string_view bytes);

/// Refers to a Python object without keeping it alive, so that no cycle runs through C++, where the garbage
/// collector cannot see it. Any thread may copy or drop it without the GIL.
class WeakObject {
 public:
  /// Both need the GIL.
  explicit WeakObject(nb::handle object);
  nb::object get() const { return (*reference_)(); }

 private:
  std::shared_ptr<nb::weakref> reference_;
};

/// The ranks of a solver or a study, on a communicator of their own, and their way back into Python.
class Team final : public cli::Console {
 public:
  /// Collective. `comm` is a Fortran handle; without one, all ranks take part. `listener` has the methods
  /// `show`, `continues_set_up` and `continues_solve`.
  Team(std::optional<MPI_Fint> comm, nb::handle listener);
  ~Team() override;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  const cli::Ranks& ranks() const { return ranks_; }

  /// Runs Python code with the GIL. If that raises, this keeps the exception and throws its text as an
  /// InputError, which the library passes to the other ranks.
  void call(const std::function<void()>& code);
  /// Needs the GIL: the first exception that was kept since the last time, or None.
  nb::object take_failure();
  /// Those that are new since the last time.
  std::vector<std::string> take_warnings() { return std::exchange(new_warnings_, {}); }

  void print(std::string_view text) override;
  void progress(std::string_view) override {}
  void warn(const std::string& message) override;
  bool continues_set_up() override;
  bool continues_solve(int iteration, double residual) override;

 private:
  /// False if `question` says so, or if any Python code has raised.
  bool ask(const std::function<nb::object(const nb::object& listener)>& question);

  cli::Ranks ranks_;
  WeakObject listener_;
  nb::object failure_;
  std::set<std::string> known_warnings_;
  std::vector<std::string> new_warnings_;
};

}  // namespace ghostmg::python

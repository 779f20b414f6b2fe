#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <ghostmg/solver.hpp>

#include "deck/attachment.hpp"
#include "deck/deck.hpp"
#include "deck/scope.hpp"
#include "report/records.hpp"
#include "steps/steps.hpp"

namespace ghostmg::python {

/// A solver with the deck that it came from, which gives later formulas their constants and names. Members
/// are collective unless marked local, and none needs the GIL.
class Job {
 public:
  /// The ranks' communicator and the console must outlive it.
  Job(const cli::Ranks& ranks, cli::Console& console, const cli::Document& document, bool timers);

  /// Local.
  Solver& solver() { return solver_; }
  const cli::Deck& deck() const { return deck_; }

  /// These read a document with one key, whose value has the form that it has in a deck.
  Field field(const cli::Document& document) const;
  std::vector<Region> regions(const cli::Document& document) const;
  void set_boundary_value(int boundary, const cli::Document& document);
  void set_boundary_flux(int boundary, const cli::Document& document);
  void set_wall_velocity(int boundary, const cli::Document& document);
  void set_periodic_rise(const cli::Document& document);
  /// Against the exact solution in `document`, or its list for the materials; if it is empty, the deck's.
  Errors errors(const cli::Document& document) const;

  /// The parts of a spread array, checked against the grid's nodes, or against its faces across an axis.
  Field::Blocks blocks(const cli::Attachment& array, std::optional<int> across = {}) const;

  const Result& solve();
  /// `velocity` has a spread array for each axis.
  const Result& project(const std::vector<cli::Attachment>& velocity);
  /// Reports on the last solve, as JSON that is complete on rank 0.
  std::string summary();
  /// Writes the solution with the last summary.
  void save(const std::string& path) const;

 private:
  cli::SetupRecord setup_record() const;

  cli::Console& console_;
  cli::Stopwatch since_start_;
  cli::Deck deck_;
  cli::Entry root_;
  cli::Scope scope_;  ///< points into root_
  Solver solver_;
  double setup_seconds_ = 0;
  cli::RunRecord run_;
  std::string summary_;
};

}  // namespace ghostmg::python

#pragma once

// What each command found. `summary` turns a record into JSON, and the tables into text.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <ghostmg/effective.hpp>
#include <ghostmg/results.hpp>

#include "report/extrapolation.hpp"

namespace ghostmg::cli {

/// What every command says about a grid.
struct SetupRecord {
  Grid grid;
  int ranks = 1;
  SetupInfo info;
  double seconds = 0;  ///< from the deck to a ready solver
  std::vector<std::string> warnings;
};

/// Materials that fill the domain between them may leave the background this share of it, by round-off.
inline constexpr double negligible_share = 1e-12;

/// Whether the last of these, which is the background, has any volume.
inline bool has_background(const std::vector<MaterialStatistics>& materials) {
  double volume = 0;
  for (const MaterialStatistics& material : materials) volume += material.volume;
  return materials.back().volume > negligible_share * volume;
}

struct RunRecord {
  SetupRecord setup;
  Result result;
  Integrals integrals;
  Balance balance;
  Statistics statistics;
  std::vector<std::string> boundary_names;
  std::vector<MaterialStatistics> materials;  ///< none; or the deck's, and then the background
  std::vector<std::string> material_names;
  std::vector<InterfaceIntegrals> interfaces;
  std::vector<std::string> interface_names;
  std::optional<Errors> errors;
  std::string exact_fault;  ///< why `exact` could not be compared with; to be thrown once the result is safe
  std::vector<Point> probe_points;
  std::vector<Probe> probes;
  std::vector<Timing> timings;
  double solve_seconds = 0;
  double report_seconds = 0;  ///< for the integrals, the errors and the probes
  std::optional<double> output_seconds;
  std::optional<double> total_seconds;  ///< from the deck to the summary
  std::int64_t peak_memory = 0;
};

/// How many of the run's materials are reported: the background only if it has volume.
inline std::size_t reported_materials(const RunRecord& run) {
  return run.materials.empty() || has_background(run.materials) ? run.materials.size()
                                                                : run.materials.size() - 1;
}

struct CheckRecord {
  SetupRecord setup;
  bool estimated = false;  ///< the counts come from a sample, not from a set-up
  std::int64_t bytes_per_rank = 0;
  std::int64_t bytes_total = 0;
};

struct FactorRecord {
  SetupRecord setup;
  Factor factor;
};

struct EffectiveRecord {
  SetupRecord setup;
  Effective effective;
  std::vector<int> axes;                    ///< those asked for
  std::vector<std::string> axis_names;      ///< of all the grid's axes
  std::vector<std::string> material_names;  ///< and then the background's
  double total_seconds = 0;
  std::int64_t peak_memory = 0;
};

/// How many of the fractions are reported: the background's only if it has volume.
inline std::size_t reported_materials(const EffectiveRecord& sample) {
  const std::vector<double>& fractions = sample.effective.fractions;
  return fractions.empty() || fractions.back() > negligible_share ? fractions.size() : fractions.size() - 1;
}

/// A run's figures, extrapolated from several grids.
struct Estimates {
  struct OfBoundary {
    std::string name;
    Extrapolation flux, mean;
  };

  struct Named {
    std::string name;
    Extrapolation limit;
  };

  std::vector<OfBoundary> boundaries;
  std::vector<Named> materials;   ///< their means
  std::vector<Named> interfaces;  ///< their fluxes
  Extrapolation mean;             ///< of the solution
  std::vector<Extrapolation> probes;
};

struct ConvergenceRecord {
  std::vector<RunRecord> runs;
  bool against_exact = false;
  /// Against `exact`, one for each run; else one for each run but the first, against the run before.
  std::vector<Errors> errors;
  /// log2 of the ratios of successive errors.
  std::vector<Errors> orders;
  Estimates estimates;
};

/// As a summary spells it.
const char* name_of(Status status);

std::string summary(const RunRecord& run);
std::string summary(const CheckRecord& check);
std::string summary(const FactorRecord& factor);
std::string summary(const ConvergenceRecord& study);
std::string summary(const EffectiveRecord& sample);

/// "128 x 128 x 64" and "1.5 GB".
std::string format_cells(const Index& cells, int dimension);
std::string format_bytes(double bytes);

std::string setup_line(const SetupRecord& setup);
std::string results_table(const RunRecord& run);
std::string timers_table(const std::vector<Timing>& timings);
std::string levels_table(const CheckRecord& check);
std::string orders_table(const ConvergenceRecord& study);
std::string estimates_table(const ConvergenceRecord& study);
std::string effective_table(const EffectiveRecord& sample);

}  // namespace ghostmg::cli

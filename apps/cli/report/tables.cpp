#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/records.hpp"

namespace ghostmg::cli {
namespace {

std::string format_point(const Point& x, int dimension) {
  std::string text = "(";
  for (int a = 0; a < dimension; ++a) text += fmt::format("{:.6g}{}", x[a], a + 1 < dimension ? ", " : ")");
  return text;
}

std::string counted(std::int64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string error_and_order(const Errors* error, const Errors* order, double Errors::*norm) {
  return fmt::format(
      "  {:>12} {:>6}", error != nullptr ? fmt::format("{:.3e}", error->*norm) : "-",
      order != nullptr && std::isfinite(order->*norm) ? fmt::format("{:.2f}", order->*norm) : "-");
}

std::string number_or_dash(double number, const char* format) {
  return std::isfinite(number) ? fmt::format(fmt::runtime(format), number) : "-";
}

/// The materials and the interfaces, with the names in a column of this width.
std::string materials_table(const RunRecord& run, std::size_t width) {
  if (run.materials.empty()) return "";
  std::string text =
      fmt::format("{:<{}} {:>15} {:>15} {:>15} {:>15}\n", "material", width, "volume", "min", "max", "mean");
  for (std::size_t i = 0; i < reported_materials(run); ++i) {
    const MaterialStatistics& u = run.materials[i];
    text += fmt::format("{:<{}}", run.material_names[i], width);
    for (const double figure : {u.volume, u.min, u.max, u.mean})
      text += fmt::format(" {:>15}", number_or_dash(figure, "{:.7g}"));
    text += "\n";
  }
  if (!run.interfaces.empty())
    text += fmt::format("{:<{}} {:>15} {:>15}\n", "interface", width, "area", "flux");
  for (std::size_t i = 0; i < run.interfaces.size(); ++i)
    text += fmt::format("{:<{}} {:>15.7g} {:>15.7g}\n", run.interface_names[i], width, run.interfaces[i].area,
                        run.interfaces[i].flux);
  return text;
}

}  // namespace

std::string format_cells(const Index& cells, int dimension) {
  std::string text = std::to_string(cells[0]);
  for (int a = 1; a < dimension; ++a) text += fmt::format(" x {}", cells[a]);
  return text;
}

std::string format_bytes(double bytes) {
  constexpr std::array units{"B", "kB", "MB", "GB", "TB", "PB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

std::string setup_line(const SetupRecord& setup) {
  return fmt::format(
      "{}, {}, {} on {}\n", counted(setup.info.unknowns, "unknown"), counted(setup.info.ghosts, "ghost"),
      counted(static_cast<std::int64_t>(setup.info.levels.size()), "level"), counted(setup.ranks, "rank"));
}

std::string results_table(const RunRecord& run) {
  std::string text = fmt::format("volume {:.8g}\n", run.integrals.volume);
  if (run.errors)
    text += fmt::format("error: max {:.3e}, mean {:.3e}, gradient max {:.3e}\n", run.errors->max,
                        run.errors->mean, run.errors->gradient_max);
  std::size_t width = 12;
  for (const auto* names : {&run.boundary_names, &run.material_names, &run.interface_names})
    for (const std::string& name : *names) width = std::max(width, name.size());
  if (!run.integrals.boundaries.empty())
    text += fmt::format("{:<{}} {:>15} {:>15} {:>15}\n", "boundary", width, "area", "flux", "mean");
  for (std::size_t i = 0; i < run.integrals.boundaries.size(); ++i) {
    const BoundaryIntegrals& sums = run.integrals.boundaries[i];
    text += fmt::format("{:<{}} {:>15.7g} {:>15.7g} {:>15.7g}\n", run.boundary_names[i], width, sums.area,
                        sums.flux, sums.mean);
  }
  text += materials_table(run, width);
  const Balance& balance = run.balance;
  text += fmt::format("balance: source {:.7g}, reaction {:.7g}, boundaries {:.7g}, imbalance {:.1e}\n",
                      balance.source, balance.reaction, balance.boundaries, balance.imbalance);
  text += fmt::format("solution: min {:.7g}, max {:.7g}, mean {:.7g}\n", run.statistics.min,
                      run.statistics.max, run.statistics.mean);

  const int dimension = run.setup.grid.dimension;
  for (std::size_t i = 0; i < run.probes.size(); ++i)
    if (!std::isnan(run.probes[i].value))
      text +=
          fmt::format("probe {}: u = {:.10g}, gradient {}\n", format_point(run.probe_points[i], dimension),
                      run.probes[i].value, format_point(run.probes[i].gradient, dimension));
  constexpr std::size_t most_parts = 10;
  const std::vector<double>& removed = run.result.removed_source;
  for (std::size_t i = 0; i < std::min(removed.size(), most_parts); ++i)
    text += fmt::format("part {} of {} with zero mean: {:.6g} removed from the source\n", i + 1,
                        removed.size(), removed[i]);
  return text;
}

std::string effective_table(const EffectiveRecord& sample) {
  const Effective& found = sample.effective;
  std::size_t width = 12;
  for (const std::string& name : sample.material_names) width = std::max(width, name.size());
  std::string text =
      fmt::format("{:<{}} {:>15} {:>15} {:>11}\n", "axis", width, "effective", "tortuosity", "iterations");
  for (std::size_t i = 0; i < found.solves.size(); ++i) {
    const int axis = sample.axes[i];
    text += fmt::format("{:<{}} {:>15} {:>15} {:>11}\n", sample.axis_names[axis], width,
                        number_or_dash(found.coefficient[axis], "{:.7g}"),
                        number_or_dash(found.tortuosity[axis], "{:.7g}"), found.solves[i].iterations);
  }
  text += fmt::format("{:<{}} {:>15}\n", "material", width, "fraction");
  for (std::size_t i = 0; i < reported_materials(sample); ++i)
    text += fmt::format("{:<{}} {:>15.7g}\n", sample.material_names[i], width, found.fractions[i]);
  if (!found.tensor) return text;
  text += fmt::format("{:<{}}", "tensor", width);
  for (const std::string& name : sample.axis_names) text += fmt::format(" {:>15}", name);
  for (const int row : sample.axes) {
    text += fmt::format("\n{:<{}}", sample.axis_names[row], width);
    for (const int column : sample.axes) text += fmt::format(" {:>15.7g}", (*found.tensor)[row][column]);
  }
  return text + "\n";
}

std::string timers_table(const std::vector<Timing>& timings) {
  std::string text = fmt::format("{:>5}  {:<28} {:>8} {:>12} {:>12}\n", "level", "operation", "calls",
                                 "min seconds", "max seconds");
  for (const Timing& t : timings)
    text += fmt::format("{:>5}  {:<28} {:>8} {:>12.6f} {:>12.6f}\n", t.level, t.operation, t.calls,
                        t.min_seconds, t.max_seconds);
  return text;
}

std::string levels_table(const CheckRecord& check) {
  std::string text = fmt::format("{:>5}  {:<21} {:>14} {:>7} {:>9} {:>10} {:>15}\n", "level", "cells",
                                 "unknowns", "ranks", "imbalance", "neighbours", "bytes exchanged");
  int number = 0;
  for (const LevelInfo& level : check.setup.info.levels)
    text +=
        fmt::format("{:>5}  {:<21} {:>14} {:>7} {:>9.3f} {:>10} {:>15}\n", number++,
                    level.aggregated ? "aggregates" : format_cells(level.cells, check.setup.grid.dimension),
                    level.unknowns, level.ranks, level.imbalance, level.neighbours, level.exchanged_bytes);
  return text + fmt::format("memory: about {} a rank, {} in all, above an idle process\n",
                            format_bytes(static_cast<double>(check.bytes_per_rank)),
                            format_bytes(static_cast<double>(check.bytes_total)));
}

std::string orders_table(const ConvergenceRecord& study) {
  std::string text = study.against_exact ? "errors against the exact solution\n"
                                         : "differences from the grid before, at its nodes\n";
  text += fmt::format("{:<21} {:>12} {:>10}", "cells", "unknowns", "iterations");
  for (const char* norm : {"max", "mean", "gradient max"})
    text += fmt::format("  {:>12} {:>6}", norm, "order");
  const std::size_t skipped = study.against_exact ? 0 : 1;
  for (std::size_t i = 0; i < study.runs.size(); ++i) {
    const RunRecord& run = study.runs[i];
    text +=
        fmt::format("\n{:<21} {:>12} {:>10}", format_cells(run.setup.grid.cells, run.setup.grid.dimension),
                    run.setup.info.unknowns, run.result.iterations);
    const bool measured = i >= skipped && i - skipped < study.errors.size();
    const Errors* error = measured ? &study.errors[i - skipped] : nullptr;
    const Errors* order = measured && i > skipped ? &study.orders[i - skipped - 1] : nullptr;
    for (const auto norm : {&Errors::max, &Errors::mean, &Errors::gradient_max})
      text += error_and_order(error, order, norm);
  }
  return text + "\n";
}

std::string estimates_table(const ConvergenceRecord& study) {
  std::vector<std::pair<std::string, Extrapolation>> rows;
  for (const Estimates::OfBoundary& boundary : study.estimates.boundaries) {
    rows.emplace_back(boundary.name + " flux", boundary.flux);
    rows.emplace_back(boundary.name + " mean", boundary.mean);
  }
  for (const auto& [name, mean] : study.estimates.materials) rows.emplace_back(name + " mean", mean);
  for (const auto& [name, flux] : study.estimates.interfaces) rows.emplace_back(name + " flux", flux);
  rows.emplace_back("solution mean", study.estimates.mean);
  const RunRecord& run = study.runs.front();
  for (std::size_t i = 0; i < study.estimates.probes.size(); ++i)
    rows.emplace_back("probe " + format_point(run.probe_points[i], run.setup.grid.dimension),
                      study.estimates.probes[i]);

  const std::string title = "extrapolated";
  std::size_t width = title.size();
  for (const auto& row : rows) width = std::max(width, row.first.size());
  std::string text =
      fmt::format("{:<{}} {:>17} {:>12} {:>6}\n", title, width, "value", "uncertainty", "order");
  for (const auto& [name, limit] : rows)
    text += fmt::format("{:<{}} {:>17} {:>12} {:>6}\n", name, width, number_or_dash(limit.value, "{:.10g}"),
                        number_or_dash(limit.uncertainty, "{:.1e}"), number_or_dash(limit.order, "{:.2f}"));
  return text;
}

}  // namespace ghostmg::cli

#include "commands/steps.hpp"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>
#include <set>

#include <ghostmg/output.hpp>

#include "commands/memory.hpp"
#include "report/stage_timings.hpp"
#include "signals.hpp"
#include "world.hpp"

namespace ghostmg::cli {
namespace {

void record_materials(const Solver& solver, const Problem& problem, RunRecord& run) {
  if (problem.materials.empty()) return;
  run.material_names = material_names(problem.materials);
  run.materials = solver.materials();
  run.interfaces = solver.interfaces();
  for (const Interface& contact : problem.interfaces) run.interface_names.push_back(contact.name);
}

}  // namespace

Stopwatch::Stopwatch() : start_((MPI_Barrier(MPI_COMM_WORLD), MPI_Wtime())) {}

double Stopwatch::seconds() const { return reduce(MPI_Wtime() - start_, MPI_MAX); }

void check_outputs(const Deck& deck, const std::vector<std::string>& paths) {
  on_first_rank([&] {
    std::error_code ignored;
    const auto resolved = [&](const std::string& path) {
      return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
    };
    std::set<std::filesystem::path> taken{resolved(deck.document.file)};
    for (const std::string& path : paths)
      if (!path.empty() && !resolved(path).empty() && !taken.insert(resolved(path)).second)
        throw InputError(
            fmt::format("cannot write '{}': it is the deck, or another output of this run", path));
  });
  for (const std::string& path : paths)
    if (!path.empty()) check_writable(MPI_COMM_WORLD, path);
}

void save(const std::string& path, const std::string& contents) {
  if (!path.empty()) write_file(MPI_COMM_WORLD, path, contents);
}

void announce(const Deck& deck, Console& console) {
  const Grid& grid = deck.problem.grid;
  std::string box;
  for (int a = 0; a < grid.dimension; ++a)
    box += fmt::format(", {} from {:.6g} to {:.6g}", deck.axes[a], grid.lower[a], grid.upper[a]);
  console.print(
      fmt::format("{}: {} cells{}\n", deck.document.file, format_cells(grid.cells, grid.dimension), box));
}

Options watched_options(const Deck& deck, Console& console, bool show_residuals) {
  Options options = deck.options;
  options.on_stage = [&console](std::string_view stage) {
    console.progress(fmt::format("setting up: {}", stage));
  };
  options.on_iteration = [&console, show_residuals](int iteration, double residual) {
    const std::string line = fmt::format("iteration {:>3}  residual {:.3e}", iteration, residual);
    if (show_residuals)
      console.print(line + "\n");
    else
      console.progress(line);
    return stop_requested == 0;
  };
  return options;
}

Solver set_up(const Deck& deck, Console& console, bool show_residuals) {
  return {MPI_COMM_WORLD, deck.problem, watched_options(deck, console, show_residuals)};
}

void add_warning(SetupRecord& setup, const std::string& message, Console& console) {
  for (const std::string& known : setup.warnings)
    if (known == message) return;
  setup.warnings.push_back(message);
  console.warn(message);
}

SetupRecord record_setup(const Grid& grid, const SetupInfo& info, int ranks, double seconds,
                         Console& console) {
  SetupRecord setup{grid, ranks, info, seconds, {}};
  console.print(setup_line(setup));
  for (const std::string& warning : info.warnings) add_warning(setup, warning, console);
  return setup;
}

void check_guess(const Deck& deck) {
  if (!deck.initial_guess.empty()) read_result(MPI_COMM_WORLD, deck.initial_guess, deck.problem.grid);
}

void load_guess(Solver& solver, const Deck& deck, Console& console) {
  if (deck.initial_guess.empty()) return;
  console.print(fmt::format("starting from {}\n", deck.initial_guess));
  solver.set_guess(read_result(MPI_COMM_WORLD, deck.initial_guess, solver.grid()));
}

Errors compare_with_exact(const Solver& solver, const Deck& deck) {
  const Field background = deck.exact ? deck.exact->nodal_field(solver.grid()) : Field();
  if (deck.material_exact.empty()) return solver.errors(background);
  if (!deck.exact && has_background(solver.materials()))
    throw InputError(
        "equation.exact is missing: the materials have 'exact', but leave a part of the domain to the "
        "background");
  std::vector<Field> fields;
  fields.reserve(deck.material_exact.size() + 1);
  for (const Formula& exact : deck.material_exact) fields.push_back(exact.nodal_field(solver.grid()));
  fields.push_back(background);
  return solver.errors_by_material(fields);
}

RunRecord solve(Solver& solver, const Deck& deck, SetupRecord setup, Console& console) {
  RunRecord run;
  run.setup = std::move(setup);
  const std::vector<Timing> in_setup = solver.timings();
  const Stopwatch stopwatch;
  run.result = solver.solve();
  run.solve_seconds = stopwatch.seconds();
  run.timings = solver.timings();
  for (const std::string& warning : run.result.warnings) add_warning(run.setup, warning, console);

  const Stopwatch reporting;
  console.progress("integrating over the boundary");
  run.integrals = solver.integrals();
  run.balance = solver.balance();
  run.statistics = solver.statistics();
  if (run.result.converged())
    for (const std::string& warning : run.balance.warnings) add_warning(run.setup, warning, console);
  for (const Boundary& boundary : deck.problem.boundaries) run.boundary_names.push_back(boundary.name);
  record_materials(solver, deck.problem, run);
  if (deck.has_exact()) {
    console.progress("comparing with the exact solution");
    try {
      run.errors = compare_with_exact(solver, deck);
    } catch (const InputError& error) {
      run.exact_fault = error.what();
    }
  }
  if (!deck.probes.empty()) {
    if (world_rank() == 0) run.probe_points = deck.probes;
    run.probes = solver.probe(run.probe_points);
  }
  run.report_seconds = reporting.seconds();
  if (deck.options.timers)
    run.timings.insert(run.timings.end(),
                       {rest_of_stage("rest of the set-up", run.setup.seconds, {}, in_setup),
                        rest_of_stage("rest of the solve", run.solve_seconds, in_setup, run.timings),
                        whole_stage("report", run.report_seconds)});
  for (std::size_t i = 0; i < run.probes.size(); ++i)
    if (std::isnan(run.probes[i].value) && run.result.status != Status::diverged)
      add_warning(run.setup, fmt::format("output.probes[{}] is outside the domain and has no value", i),
                  console);
  run.peak_memory = peak_memory();
  return run;
}

}  // namespace ghostmg::cli

#include "steps/steps.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <set>

#include <ghostmg/output.hpp>

#include "report/stage_timings.hpp"
#include "steps/memory.hpp"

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

Stopwatch::Stopwatch(const Ranks& ranks) : ranks_(ranks), start_((MPI_Barrier(ranks.comm()), MPI_Wtime())) {}

double Stopwatch::seconds() const { return ranks_.reduce(MPI_Wtime() - start_, MPI_MAX); }

void check_outputs(const Deck& deck, const std::vector<std::string>& paths) {
  deck.ranks.on_first([&] {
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
    if (!path.empty()) check_writable(deck.ranks.comm(), path);
}

void save(const Ranks& ranks, const std::string& path, const std::string& contents) {
  if (!path.empty()) write_file(ranks.comm(), path, contents);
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
    if (!console.continues_set_up()) throw Error("the set-up was interrupted");
  };
  options.on_iteration = [&console, show_residuals](int iteration, double residual) {
    const std::string line = fmt::format("iteration {:>3}  residual {:.3e}", iteration, residual);
    if (show_residuals)
      console.print(line + "\n");
    else
      console.progress(line);
    return console.continues_solve(iteration, residual);
  };
  return options;
}

Solver set_up(const Deck& deck, Console& console, bool show_residuals) {
  return {deck.ranks.comm(), deck.problem, watched_options(deck, console, show_residuals)};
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
  if (!deck.initial_guess.empty()) read_result(deck.ranks.comm(), deck.initial_guess, deck.problem.grid);
}

void load_guess(Solver& solver, const Deck& deck, Console& console) {
  if (deck.initial_guess.empty()) return;
  console.print(fmt::format("starting from {}\n", deck.initial_guess));
  solver.set_guess(read_result(deck.ranks.comm(), deck.initial_guess, solver.grid()));
}

Errors compare_with_exact(const Solver& solver, const Deck& deck) {
  const Field background = deck.exact.value_or(0);
  if (deck.material_exact.empty()) return solver.errors(background);
  if (!deck.exact && has_background(solver.materials()))
    throw InputError(
        "equation.exact is missing: the materials have 'exact', but leave a part of the domain to the "
        "background");
  std::vector<Field> fields = deck.material_exact;
  fields.push_back(background);
  return solver.errors_by_material(fields);
}

RunRecord solve(Solver& solver, const Deck& deck, SetupRecord setup, Console& console,
                const FaceBlocks* velocity) {
  RunRecord run;
  run.setup = std::move(setup);
  const std::vector<Timing> in_setup = solver.timings();
  const Stopwatch stopwatch(deck.ranks);
  run.result = velocity != nullptr ? solver.project(*velocity) : solver.solve();
  run.solve_seconds = stopwatch.seconds();
  run.timings = solver.timings();
  if (deck.options.timers)
    run.timings.insert(run.timings.end(),
                       {rest_of_stage("rest of the set-up", run.setup.seconds, {}, in_setup),
                        rest_of_stage("rest of the solve", run.solve_seconds, in_setup, run.timings)});
  for (const std::string& warning : run.result.warnings) add_warning(run.setup, warning, console);
  return run;
}

void report(const Solver& solver, const Deck& deck, RunRecord& run, Console& console) {
  const Stopwatch reporting(deck.ranks);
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
    if (deck.ranks.rank() == 0) run.probe_points = deck.probes;
    run.probes = solver.probe(run.probe_points);
  }
  run.report_seconds = reporting.seconds();
  if (deck.options.timers) run.timings.push_back(whole_stage("report", run.report_seconds));
  for (std::size_t i = 0; i < run.probes.size(); ++i)
    if (std::isnan(run.probes[i].value) && run.result.status != Status::diverged)
      add_warning(run.setup, fmt::format("output.probes[{}] is outside the domain and has no value", i),
                  console);
  run.peak_memory = peak_memory(deck.ranks);
}

}  // namespace ghostmg::cli

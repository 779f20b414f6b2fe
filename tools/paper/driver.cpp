// Runs experiments for tools/validate. Each line of standard input is
//   MEASURE SHAPE CELLS COARSEST CYCLE SWEEPS RELAXATION BAND_SWEEPS
// and gets one line of numbers in reply. The relaxation `default` ignores CYCLE, SWEEPS and BAND_SWEEPS, and
// COARSEST 0 leaves the choice to the solver.
#include <iostream>
#include <map>

#include <ghostmg/runtime.hpp>
#include <ghostmg/solver.hpp>

#include "problems.hpp"

namespace {

using namespace ghostmg;

struct Experiment {
  std::string measure;
  std::string shape;
  int cells = 0;
  int coarsest = 0;
  std::string cycle;
  int sweeps = 0;
  std::string relaxation;
  int band_sweeps = 0;
};

Options options_for(const Experiment& e) {
  const std::map<std::string, Cycle> cycles{{"V", Cycle::v}, {"W", Cycle::w}, {"two-grid", Cycle::two_grid}};
  const std::map<std::string, BoundaryRelaxation> relaxations{
      {"auto", BoundaryRelaxation::automatic},
      {"fictitious-time", BoundaryRelaxation::fictitious_time},
      {"kaczmarz", BoundaryRelaxation::kaczmarz},
      {"block", BoundaryRelaxation::block}};
  Options options;
  if (e.relaxation != "default") {
    options = paper::method(cycles.at(e.cycle), e.sweeps, e.coarsest);
    options.boundary_relaxation = relaxations.at(e.relaxation);
    options.band_sweeps = e.band_sweeps;
  }
  options.coarsest_cells = e.coarsest > 0 ? std::optional(e.coarsest) : std::nullopt;
  return options;
}

/// `factor`: the factor, and whether it settled. `smoothing`: the ratios of SWEEPS sweeps.
/// `solve`: the iterations for a unit source, and whether they converged.
std::vector<double> run(const Experiment& e) {
  Problem problem = paper::problem(e.shape, e.cells);
  problem.source = 1;
  Solver solver(MPI_COMM_SELF, std::move(problem), options_for(e));
  if (e.measure == "smoothing") return solver.smoothing_factors(paper::ripple, e.sweeps);
  if (e.measure == "solve") {
    const Result result = solver.solve();
    return {static_cast<double>(result.iterations), result.status == Status::converged ? 1.0 : 0.0};
  }
  if (e.measure != "factor") throw InputError("there is no measure \"" + e.measure + "\"");
  const Factor found = solver.convergence_factor();
  return {found.factor, found.settled ? 1.0 : 0.0};
}

}  // namespace

int main() try {
  const Runtime runtime;
  for (Experiment e; std::cin >> e.measure >> e.shape >> e.cells >> e.coarsest >> e.cycle >> e.sweeps >>
                     e.relaxation >> e.band_sweeps;) {
    for (const double value : run(e)) std::cout << value << ' ';
    std::cout << '\n' << std::flush;
  }
  return std::cin.eof() ? 0 : 2;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}

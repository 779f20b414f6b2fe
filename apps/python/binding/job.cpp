#include "job.hpp"

#include <fmt/format.h>

#include <ghostmg/output.hpp>

#include "deck/sections.hpp"
#include "steps/memory.hpp"

namespace ghostmg::python {
namespace {

Solver checked_set_up(cli::Deck& deck, cli::Console& console, bool timers) {
  deck.options.timers = timers;
  cli::require_memory(deck);
  cli::check_guess(deck);
  cli::announce(deck, console);
  return cli::set_up(deck, console, true);
}

}  // namespace

Job::Job(const cli::Ranks& ranks, cli::Console& console, const cli::Document& document, bool timers)
    : console_(console),
      since_start_(ranks),
      deck_(cli::interpret(ranks, document)),
      root_(deck_.document.parse()),
      scope_(ranks, root_, std::filesystem::path(document.file).parent_path()),
      solver_(checked_set_up(deck_, console, timers)) {
  scope_.set_axes(solver_.grid().dimension, solver_.grid().coordinates);
  cli::load_guess(solver_, deck_, console_);
  setup_seconds_ = since_start_.seconds();
  console_.print(cli::setup_line(setup_record()));
}

cli::SetupRecord Job::setup_record() const {
  cli::SetupRecord setup{solver_.grid(), deck_.ranks.size(), solver_.info(), setup_seconds_, {}};
  for (const std::string& warning : solver_.info().warnings) cli::add_warning(setup, warning, console_);
  return setup;
}

Field Job::field(const cli::Document& document) const {
  return cli::read_equation_field(document.parse().items.at(0), scope_, solver_.grid());
}

std::vector<Region> Job::regions(const cli::Document& document) const {
  return cli::read_regions(document.parse(), scope_);
}

void Job::set_boundary_value(int boundary, const cli::Document& document) {
  if (const Boundary& entry = deck_.problem.boundaries.at(boundary); entry.type == Condition::floating)
    throw InputError(
        fmt::format("the boundary \"{}\" is floating and finds its own value; set its flux", entry.name));
  solver_.set_boundary_value(boundary, scope_.boundary_field(document.parse().items.at(0)));
}

void Job::set_boundary_flux(int boundary, const cli::Document& document) {
  if (const Boundary& entry = deck_.problem.boundaries.at(boundary); entry.type != Condition::floating)
    throw InputError(fmt::format(
        "the boundary \"{}\" is not floating, so it has no flux to set; set its value", entry.name));
  solver_.set_boundary_flux(boundary, scope_.real(document.parse().items.at(0)));
}

void Job::set_wall_velocity(int boundary, const cli::Document& document) {
  const cli::Entry root = document.parse();
  const std::vector<const cli::Entry*> components = root.items.at(0).as_list();
  if (std::ssize(components) != solver_.grid().dimension)
    root.items[0].expected(fmt::format("a component for each of the {} axes", solver_.grid().dimension));
  std::array<BoundaryField, 3> velocity;
  for (std::size_t a = 0; a < components.size(); ++a) velocity[a] = scope_.boundary_field(*components[a]);
  solver_.set_wall_velocity(boundary, velocity);
}

void Job::set_periodic_rise(const cli::Document& document) {
  solver_.set_periodic_rise(scope_.point(document.parse().items.at(0)));
}

Errors Job::errors(const cli::Document& document) const {
  const cli::Entry root = document.parse();
  if (root.items.empty()) {
    if (!deck_.has_exact()) root.fail("the deck has no 'exact', so give an exact solution");
    return cli::compare_with_exact(solver_, deck_);
  }
  const cli::Entry& exact = root.items[0];
  if (exact.kind != cli::Entry::Kind::list) return solver_.errors(scope_.field(exact, solver_.grid()));
  std::vector<Field> fields;
  fields.reserve(exact.items.size());
  for (const cli::Entry& item : exact.items) fields.push_back(scope_.field(item, solver_.grid()));
  return solver_.errors_by_material(fields);
}

Field::Blocks Job::blocks(const cli::Attachment& array, std::optional<int> across) const {
  Grid grid = solver_.grid();
  if (across) ++grid.cells.at(*across);
  Field::Blocks blocks;
  deck_.ranks.together([&] { blocks = cli::blocks_on(grid, std::get<cli::SpreadArray>(array.value)); });
  return blocks;
}

const Result& Job::solve() {
  run_ = cli::solve(solver_, deck_, setup_record(), console_);
  return run_.result;
}

const Result& Job::project(const std::vector<cli::Attachment>& velocity) {
  FaceBlocks faces;
  for (int a = 0; a < std::ssize(velocity); ++a) faces.at(a) = blocks(velocity[a], a);
  run_ = cli::solve(solver_, deck_, setup_record(), console_, &faces);
  return run_.result;
}

std::string Job::summary() {
  cli::RunRecord run = run_;
  cli::report(solver_, deck_, run, console_);
  if (!run.exact_fault.empty()) throw InputError(run.exact_fault);
  run.output_seconds = 0;
  run.total_seconds = setup_seconds_ + run.solve_seconds + run.report_seconds;
  console_.print(cli::results_table(run));
  return summary_ = cli::summary(run);
}

void Job::save(const std::string& path) const {
  cli::check_outputs(deck_, {path, xdmf_path(path)});
  check_result_path(solver_, path, deck_.arrays);
  write_result(solver_, path, {run_.result.converged(), deck_.document.as_toml(), summary_, deck_.arrays});
}

}  // namespace ghostmg::python

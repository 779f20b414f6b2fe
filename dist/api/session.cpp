#include <ghostmg/dist/api/session.hpp>

#include <fmt/format.h>

#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/dist/api/validation.hpp>
#include <ghostmg/dist/discretization/equation_fields.hpp>
#include <ghostmg/dist/discretization/guess.hpp>
#include <ghostmg/dist/discretization/smooth_scan.hpp>
#include <ghostmg/dist/results/soundness.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

bool is_zero(const Comm& comm, const Field& field) {
  const double* constant = std::get_if<double>(&field.source());
  return !comm.any(constant == nullptr || *constant != 0);
}

}  // namespace

Session::Session(std::shared_ptr<const Comm> comm, Problem problem, Options options)
    : shared_comm_(std::move(comm)),
      comm_(*shared_comm_),
      options_(std::move(options)),
      timers_(comm_.any(options_.timers)),
      problem_(std::make_unique<Problem>(std::move(problem))),
      scheme_(discretize(*problem_, nullptr)),
      wall_velocities_(problem_->boundaries.size()),
      x_(touched_array<double>(scheme_->grid().layout.size())) {
  announce("fields");
  load_coefficient(problem_->axis_coefficients.empty() ? std::vector{problem_->coefficient}
                                                       : problem_->axis_coefficients);
  load_reaction(problem_->reaction);
  // The source comes first, so that a fault in it is found early; but point sources need the coefficient.
  const bool source_last = !problem_->point_sources.empty();
  if (!source_last) set_source(problem_->source);
  build();
  if (source_last) set_source(problem_->source);
  system_->right_hand_side();
}

void Session::announce(std::string_view stage) const {
  comm_.agree([&] {
    if (options_.on_stage) options_.on_stage(stage);
  });
}

std::unique_ptr<Discretization> Session::discretize(Problem& problem, const Partition* previous) {
  comm_.agree([&] {
    if (!kokkos_is_running())
      throw Error("Kokkos is not running: call Kokkos::initialize, or hold a ghostmg::Runtime");
    validate(problem, options_);
    [[maybe_unused]] const Conditions names_are_checked(problem);
  });
  announce("geometry");
  const Timers::Scope timed(timers_, 0, Operation::geometry);
  if (problem.scan && !has_voxels(problem)) smooth_scan(comm_, problem);
  return detail::discretize(comm_, problem, options_, previous);
}

void Session::set_regions(std::vector<Region> regions) {
  if (problem_->scan) throw InputError("the geometry is an image, which set_regions cannot change");
  auto problem = std::make_unique<Problem>(*problem_);
  problem->regions = std::move(regions);
  auto scheme = discretize(*problem, &scheme_->level().partition);
  x_ = x_is_zero_ ? scheme->new_vector() : carry_over(*scheme_, values().in(Space::host), *scheme);

  solution_.reset();
  system_.reset();
  staggered_.reset();
  spare_source_ = {};
  for (Given* given : {&source_, &coefficient_, &reaction_}) given->nodal.reset();
  scheme_ = std::move(scheme);
  problem_ = std::move(problem);

  if (!coefficient_.fields.empty()) load_coefficient(coefficient_.fields);
  if (!reaction_.fields.empty()) load_reaction(reaction_.fields[0]);
  build();
  if (!source_.fields.empty()) set_source(source_.fields[0]);
}

void Session::keep(Given& given, std::vector<Field> fields, NodalField nodal) const {
  const auto is_blocks = [](const Field& field) {
    return std::holds_alternative<Field::Blocks>(field.source());
  };
  if (comm_.any(std::any_of(fields.begin(), fields.end(), is_blocks))) fields.clear();
  given = {std::move(fields), std::move(nodal)};
}

void Session::load_coefficient(const std::vector<Field>& fields) {
  const Timers::Scope timed(timers_, 0, Operation::fields);
  keep(coefficient_, fields, detail::load_coefficient(*scheme_, fields));
}

void Session::load_reaction(const Field& field) {
  const Timers::Scope timed(timers_, 0, Operation::fields);
  keep(reaction_, {field}, detail::load_reaction(*scheme_, field));
}

void Session::set_coefficient(const Field& coefficient) {
  load_coefficient({coefficient});
  build();
}

void Session::set_reaction(const Field& reaction) {
  load_reaction(reaction);
  build();
}

void Session::set_source(const Field& source) {
  const Timers::Scope timed(timers_, 0, Operation::fields);
  NodalField nodal = load_source(*scheme_, source, spare_source_);
  scheme_->set_source(nodal);
  if (!nodal.values.empty()) spare_source_ = source_.nodal ? source_.nodal->values : Array<double>();
  keep(source_, {source}, std::move(nodal));
  forget_solution();
  if (system_) system_->data_changed();
}

Boundary& Session::edit_boundary(int boundary) {
  comm_.agree([&] {
    if (boundary < 0 || boundary >= std::ssize(problem_->boundaries))
      throw InputError(
          fmt::format("there is no boundary entry number {}: the problem has {}, numbered from 0", boundary,
                      problem_->boundaries.size()));
  });
  forget_solution();
  if (system_) system_->data_changed();
  return problem_->boundaries[boundary];
}

void Session::set_wall_velocity(int boundary, std::array<BoundaryField, 3> velocity) {
  if (edit_boundary(boundary).type != Condition::neumann)
    throw InputError(fmt::format("{} cannot have a velocity: a wall's type is neumann",
                                 scheme_->conditions().condition_name(boundary)));
  wall_velocities_[boundary] = std::move(velocity);
}

void Session::set_periodic_rise(const Point& rise) {
  comm_.agree([&] { validate_rise(*problem_, rise); });
  problem_->periodic_rise = rise;
  forget_solution();
  if (system_) system_->data_changed();
}

void Session::forget_solution() {
  solution_.reset();
  if (staggered_ && staggered_->end_projection() && system_) system_->data_changed();
}

void Session::build() {
  forget_solution();
  system_.reset();
  if (!coefficient_.nodal || !reaction_.nodal) return;

  announce("rows");
  {
    const Timers::Scope timed(timers_, 0, Operation::rows);
    scheme_->set_coefficients(*coefficient_.nodal, *reaction_.nodal);
    info_.warnings = scheme_->warnings();
  }
  announce("levels");
  system_ = std::make_unique<System>(*scheme_, options_, timers_);
  info_.levels = system_->context().levels;
  info_.unknowns = info_.levels[0].unknowns =
      static_cast<std::int64_t>(comm_.sum(static_cast<double>(scheme_->closure().size())));
  info_.ghosts = static_cast<std::int64_t>(comm_.sum(scheme_->level().load().ghosts));
}

System& Session::system() {
  if (!system_)
    throw InputError(
        "the solver has no operator: after set_regions, or an error in it, give the coefficient and the "
        "reaction again");
  return *system_;
}

System& Session::system_with_source() {
  System& built = system();
  if (!source_.nodal)
    throw InputError(
        "the solver has no source: after set_regions, one that came as blocks must be given again");
  return built;
}

void Session::set_guess(const Field& guess) {
  const bool zero = is_zero(comm_, guess);
  if (zero)
    fill_zero(x_);
  else
    x_ = load_guess(*scheme_, guess);
  x_is_zero_ = zero;
  forget_solution();
}

Result Session::solve() {
  System& built = system_with_source();
  forget_solution();
  Result result = built.solve(x_, std::exchange(x_is_zero_, false));
  if (const FourthOrderDiscretization* fourth = as_fourth_order(*scheme_))
    check_soundness(
        *fourth, built, [this]() -> const Solution& { return solution(); }, result);
  return result;
}

Result Session::project(const FaceBlocks& velocity) {
  System& built = system_with_source();
  forget_solution();
  return staggered().project(built, x_, std::exchange(x_is_zero_, false), velocity, wall_velocities_);
}

Staggered& Session::staggered() { return staggered_ ? *staggered_ : staggered_.emplace(*scheme_); }

const Solution& Session::solution() { return solution_ ? *solution_ : solution_.emplace(system(), x_); }

Array<double> Session::values() { return system_ ? solution().values() : x_; }

}  // namespace ghostmg::detail

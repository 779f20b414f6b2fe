// Setting a problem up, and changing it.
#include <fmt/format.h>

#include <ghostmg/dist/api/detail/session.hpp>
#include <ghostmg/dist/api/detail/validation.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>

namespace ghostmg::detail {
namespace {

constexpr const char* source_name = "equation.source";
constexpr const char* coefficient_name = "equation.coefficient";
constexpr const char* reaction_name = "equation.reaction";

}  // namespace

Session::Session(MPI_Comm comm, Problem problem, Options options)
    : comm_(comm),
      options_(std::move(options)),
      timers_(comm_.any(options_.timers)),
      problem_(std::make_unique<Problem>(std::move(problem))) {
  comm_.agree([&] {
    if (!kokkos_is_running())
      throw Error("Kokkos is not running: call Kokkos::initialize, or hold a ghostmg::Runtime");
    validate(*problem_, options_);
    conditions_ = std::make_unique<Conditions>(*problem_);
  });
  announce("geometry");
  {
    const Timers::Scope timed(timers_, 0, Operation::geometry);
    finest_ = std::make_unique<FinestLevel>(comm_, *problem_, *conditions_, block_fetcher(comm_), nullptr);
  }
  x_ = touched_array<double>(finest_->grid().layout.size());
  announce("fields");
  give(coefficient_, problem_->coefficient, coefficient_name, Allowed::positive);
  give(reaction_, problem_->reaction, reaction_name, Allowed::not_negative);
  set_source(problem_->source);
  build();
  update_right_hand_side();
}

void Session::announce(std::string_view stage) const {
  comm_.agree([&] {
    if (options_.on_stage) options_.on_stage(stage);
  });
}

void Session::give(Given& given, const Field& field, const char* name, Allowed allowed) {
  const Timers::Scope timed(timers_, 0, Operation::fields);
  NodalField nodal;
  const double* constant = std::get_if<double>(&field.source());
  if (allowed != Allowed::finite) {
    nodal = load_coefficient(comm_, *finest_, field, name, allowed);
  } else if (comm_.any(constant == nullptr || *constant != 0)) {
    // A failed load must leave the old values, so two arrays take turns.
    if (spare_source_.empty()) spare_source_ = new_vector(Space::host);
    load_field(comm_, finest_->level(), field, finest_->inside(), finest_->inside(), name, allowed,
               spare_source_);
    nodal.values = std::exchange(spare_source_, given.nodal ? given.nodal->values : Array<double>());
  }
  const bool as_blocks = comm_.any(std::holds_alternative<Field::Blocks>(field.source()));
  given = {as_blocks ? std::nullopt : std::optional(field), std::move(nodal)};
  rhs_is_current_ = false;
}

void Session::set_source(const Field& source) { give(source_, source, source_name, Allowed::finite); }

void Session::set_coefficient(const Field& coefficient) {
  give(coefficient_, coefficient, coefficient_name, Allowed::positive);
  build();
}

void Session::set_reaction(const Field& reaction) {
  give(reaction_, reaction, reaction_name, Allowed::not_negative);
  build();
}

Boundary& Session::edit_boundary(int boundary) {
  comm_.agree([&] {
    if (boundary < 0 || boundary >= static_cast<int>(problem_->boundaries.size()))
      throw InputError(
          fmt::format("there is no boundary entry number {}: the problem has {}, numbered from 0", boundary,
                      problem_->boundaries.size()));
  });
  rhs_is_current_ = false;
  return problem_->boundaries[boundary];
}

void Session::set_regions(std::vector<Region> regions) {
  auto problem = std::make_unique<Problem>(*problem_);
  problem->regions = std::move(regions);
  std::unique_ptr<Conditions> conditions;
  comm_.agree([&] {
    validate(*problem, options_);
    conditions = std::make_unique<Conditions>(*problem);
  });
  announce("geometry");
  const Timers::Scope timed(timers_, 0, Operation::geometry);
  auto finest = std::make_unique<FinestLevel>(comm_, *problem, *conditions, block_fetcher(comm_),
                                              &finest_->level().partition);

  const LocalGrid& grid = finest->grid();
  const Array<double> carried(grid.layout.size(), Space::host);
  if (!x_is_zero_) {
    const Array<double> old = iteration_ ? solution().values() : x_.in(Space::host);
    const NodeSet known =
        share(comm_, finest_->valued(), finest_->grid().owned, finest->level().partition, 0);
    fetch_plan(comm_, finest_->level().partition, locate_in(finest_->grid().layout),
               intersect(finest->valued(), known), locate_in(grid.layout))
        .copy(old, carried);
    finest->level().halo->exchange(carried);
  }

  solution_.reset();
  iteration_.reset();
  finest_ = std::move(finest);
  conditions_ = std::move(conditions);
  problem_ = std::move(problem);
  x_ = carried.in(Space::device);
  rhs_ = {};
  spare_source_ = {};
  for (Given* given : {&source_, &coefficient_, &reaction_}) given->nodal.reset();
  if (coefficient_.field) give(coefficient_, *coefficient_.field, coefficient_name, Allowed::positive);
  if (reaction_.field) give(reaction_, *reaction_.field, reaction_name, Allowed::not_negative);
  build();
  if (source_.field) set_source(*source_.field);
}

HierarchyContext Session::context() {
  return {comm_, options_, timers_, finest_->character(), [this] {
            const GridLevel& level = finest_->level();
            return irregular_sinks(level.grid, level.coefficients, level.rows, finest_->crossings());
          }};
}

void Session::build() {
  solution_.reset();
  continuation_.reset();
  iteration_.reset();
  conductors_ = {};
  rhs_is_current_ = false;
  if (!coefficient_.nodal || !reaction_.nodal) return;
  GridLevel& level = finest_->level();
  announce("rows");
  {
    const Timers::Scope timed(timers_, 0, Operation::rows);
    finest_->discretise({coefficient_.nodal->largest, reaction_.nodal->least, coefficient_.nodal->values,
                         reaction_.nodal->values});
    std::vector<bool> is_floating;
    for (const Boundary& boundary : problem_->boundaries)
      is_floating.push_back(boundary.type == Condition::floating);
    loose_ = find_loose_parts(comm_, level, finest_->parts(), is_floating);
    info_.warnings = resolution_warnings(comm_, *problem_, *conditions_, *finest_);
  }
  announce("levels");
  HierarchyContext hierarchy = context();
  hierarchy.character.contrast = coefficient_.nodal->largest / coefficient_.nodal->least;
  auto iteration = make_iteration(hierarchy, level, loose_);
  info_.levels = std::move(hierarchy.levels);
  info_.unknowns = info_.levels[0].unknowns =
      static_cast<std::int64_t>(comm_.sum(static_cast<double>(finest_->closure().size())));
  info_.ghosts = static_cast<std::int64_t>(comm_.sum(level.load().ghosts));
  find_responses(*iteration);
  iteration_ = std::move(iteration);
}

void Session::require_operator() const {
  if (!iteration_)
    throw InputError(
        "the solver has no operator: after set_regions, or an error in it, give the coefficient and the "
        "reaction again");
}

IndexBox Session::local_box() const {
  IndexBox box = finest_->grid().owned;
  if (box.size() == 0) return {};
  for (int a = 0; a < grid().dimension; ++a)
    if (grid().periodic[a] && box.upper[a] == grid().cells[a]) ++box.upper[a];
  return box;
}

}  // namespace ghostmg::detail

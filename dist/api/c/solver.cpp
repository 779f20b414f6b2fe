// The solver in the C API.
#include <algorithm>
#include <sstream>

#include <ghostmg/dist/api/c/handles.hpp>
#include <ghostmg/output.hpp>

using namespace ghostmg;
using namespace ghostmg::detail::capi;

static_assert(GHOSTMG_WALL_FLUX == static_cast<int>(Quantity::wall_flux));
static_assert(GHOSTMG_INTERRUPTED == static_cast<int>(Status::interrupted));
static_assert(GHOSTMG_FLOATING == static_cast<int>(Condition::floating));

namespace {

/// The body of a collective function: `convert` makes C++ values of the arguments, and `act` takes them.
template <class Convert, class Act>
int collectively(ghostmg_solver* solver, const Convert& convert, const Act& act) {
  return guarded(solver, [&] {
    std::optional<decltype(convert())> arguments;
    solver->comm->agree([&] { arguments.emplace(convert()); });
    act(*arguments);
  });
}

using Application = void (Solver::*)(const std::vector<Block>&, const std::vector<Block>&);

int apply_to_blocks(ghostmg_solver* solver, Application application, int count, const ghostmg_block* in,
                    const ghostmg_block* out) {
  return collectively(
      solver, [&] { return std::pair(to_blocks(count, in), to_blocks(count, out)); },
      [&](const auto& blocks) { (solver->solver.*application)(blocks.first, blocks.second); });
}

void set_term(Solver& solver, Term term, const Field& field) {
  switch (term) {
    case Term::source:
      return solver.set_source(field);
    case Term::coefficient:
      return solver.set_coefficient(field);
    case Term::reaction:
      return solver.set_reaction(field);
    case Term::guess:
      return solver.set_guess(field);
  }
}

/// Hands out the last solve's result, given the status of the call that made it.
int pass_result(int status, ghostmg_solver* solver, ghostmg_result* result) {
  if (status != GHOSTMG_OK) return status;
  const Result& last = solver->result;
  if (result != nullptr) {
    result->outcome = static_cast<int>(last.status);
    result->iterations = last.iterations;
    result->residual = last.residual;
    result->history_size = static_cast<int>(last.history.size());
    result->history = last.history.data();
    result->removed_source_size = static_cast<int>(last.removed_source.size());
    result->removed_source = last.removed_source.data();
  }
  return last.converged() ? GHOSTMG_OK : GHOSTMG_NOT_CONVERGED;
}

void keep_result(ghostmg_solver* solver, Result result) {
  solver->result = std::move(result);
  if (!solver->result.converged()) solver->shared->message = solver->result.reason;
}

}  // namespace

int ghostmg_solver_create(const ghostmg_problem* problem, MPI_Comm comm, ghostmg_solver** solver) {
  if (solver != nullptr) *solver = nullptr;
  return guarded(problem, [&] {
    auto own = std::make_unique<detail::Comm>(comm);
    own->agree([&] { required(solver, "solver"); });
    *solver = new ghostmg_solver{problem->shared,
                                 std::move(own),
                                 Solver(comm, problem->problem, problem->options),
                                 problem->problem.regions,
                                 {}};
  });
}

int ghostmg_solver_create_f(const ghostmg_problem* problem, MPI_Fint comm, ghostmg_solver** solver) {
  return ghostmg_solver_create(problem, MPI_Comm_f2c(comm), solver);
}

int ghostmg_solver_solve(ghostmg_solver* solver, ghostmg_result* result) {
  return pass_result(guarded(solver, [&] { keep_result(solver, solver->solver.solve()); }), solver, result);
}

int ghostmg_solver_project(ghostmg_solver* solver, int count, const ghostmg_block* x, const ghostmg_block* y,
                           const ghostmg_block* z, ghostmg_result* result) {
  const auto components = [&] {
    FaceBlocks velocity;
    for (int a = 0; a < solver->solver.grid().dimension; ++a)
      velocity[a] = to_blocks(count, std::array{x, y, z}[a]);
    return velocity;
  };
  const auto project = [&](const FaceBlocks& velocity) {
    keep_result(solver, solver->solver.project(velocity));
  };
  return pass_result(collectively(solver, components, project), solver, result);
}

int ghostmg_solver_set_wall_velocity(ghostmg_solver* solver, int boundary, const ghostmg_field velocity[3]) {
  const auto components = [&] {
    required(velocity, "velocity");
    return std::array{to_boundary_field(velocity[0], 0), to_boundary_field(velocity[1], 0),
                      to_boundary_field(velocity[2], 0)};
  };
  return collectively(solver, components,
                      [&](const auto& given) { solver->solver.set_wall_velocity(boundary, given); });
}

int ghostmg_solver_set_field(ghostmg_solver* solver, int term, ghostmg_field field) {
  return collectively(
      solver,
      [&] {
        return std::pair(to_enum(term, Term::guess, "term"),
                         to_field(field, term == GHOSTMG_COEFFICIENT ? 1 : 0));
      },
      [&](const auto& given) { set_term(solver->solver, given.first, given.second); });
}

int ghostmg_solver_set_boundary_value(ghostmg_solver* solver, int boundary, ghostmg_field value) {
  return collectively(
      solver, [&] { return to_boundary_field(value, 0); },
      [&](const BoundaryField& given) { solver->solver.set_boundary_value(boundary, given); });
}

int ghostmg_solver_set_boundary_flux(ghostmg_solver* solver, int boundary, double flux) {
  return guarded(solver, [&] { solver->solver.set_boundary_flux(boundary, flux); });
}

int ghostmg_solver_set_shapes(ghostmg_solver* solver, int count, ghostmg_shape* const* shapes) {
  const auto moved_regions = [&] {
    std::vector<Region> regions = solver->regions;
    if (array_of(count, shapes, "shapes").size() != regions.size()) {
      throw InputError("there are " + std::to_string(count) + " shapes for " +
                       std::to_string(regions.size()) + " regions");
    }
    for (int i = 0; i < count; ++i) regions[i].shape = required(shapes[i], "shape").shape;
    return regions;
  };
  return collectively(solver, moved_regions, [&](const std::vector<Region>& regions) {
    solver->solver.set_regions(regions);
    solver->regions = regions;
  });
}

int ghostmg_solver_get(ghostmg_solver* solver, int quantity, int count, const ghostmg_block* blocks) {
  return collectively(
      solver,
      [&] { return std::pair(to_enum(quantity, Quantity::wall_flux, "quantity"), to_blocks(count, blocks)); },
      [&](const auto& given) { solver->solver.get(given.first, given.second); });
}

int ghostmg_solver_probe(ghostmg_solver* solver, int count, const double* points, ghostmg_probe* probes) {
  const auto given_points = [&] {
    std::vector<Point> given(array_of(count, probes, "probes").size());
    array_of(count, points, "points");
    for (std::size_t i = 0; i < given.size(); ++i) given[i] = to_point(points + 3 * i, "points");
    return given;
  };
  return collectively(solver, given_points, [&](const std::vector<Point>& given) {
    for (const Probe& at : solver->solver.probe(given)) {
      *probes++ = {at.value, {at.gradient[0], at.gradient[1], at.gradient[2]}};
    }
  });
}

int ghostmg_solver_integrals(ghostmg_solver* solver, double* volume, int count,
                             ghostmg_integrals* integrals) {
  return guarded(solver, [&] {
    const Integrals all = solver->solver.integrals();
    solver->comm->agree([&] { first_of(all.boundaries.size(), count, integrals, "boundaries"); });
    if (volume != nullptr) *volume = all.volume;
    for (int i = 0; i < count; ++i) {
      integrals[i] = {all.boundaries[i].area, all.boundaries[i].flux, all.boundaries[i].mean};
    }
  });
}

int ghostmg_solver_write_result(ghostmg_solver* solver, const char* path, const char* fields,
                                int single_precision) {
  const auto convert = [&] {
    std::string list = fields != nullptr ? fields : "";
    std::replace(list.begin(), list.end(), ',', ' ');
    std::istringstream names(list);
    ResultNotes notes{.converged = !solver->result.history.empty() && solver->result.converged(),
                      .arrays = {{}, single_precision != 0}};
    for (std::string name; names >> name;) notes.arrays.fields.push_back(name);
    return std::pair(std::string(&required(path, "path")), notes);
  };
  return collectively(solver, convert,
                      [&](const auto& given) { write_result(solver->solver, given.first, given.second); });
}

int ghostmg_solver_balance(ghostmg_solver* solver, ghostmg_balance* balance) {
  return collectively(
      solver, [&] { return &required(balance, "balance"); },
      [&](ghostmg_balance* out) {
        const Balance found = solver->solver.balance();
        *out = {found.source, found.reaction, found.boundaries, found.imbalance};
      });
}

int ghostmg_solver_statistics(ghostmg_solver* solver, ghostmg_statistics* statistics) {
  return collectively(
      solver, [&] { return &required(statistics, "statistics"); },
      [&](ghostmg_statistics* out) {
        const Statistics found = solver->solver.statistics();
        *out = {found.min, found.max, found.mean, found.integral, found.energy};
      });
}

int ghostmg_solver_apply_operator(ghostmg_solver* solver, int count, const ghostmg_block* in,
                                  const ghostmg_block* out) {
  return apply_to_blocks(solver, &Solver::apply_operator, count, in, out);
}

int ghostmg_solver_apply_preconditioner(ghostmg_solver* solver, int count, const ghostmg_block* in,
                                        const ghostmg_block* out) {
  return apply_to_blocks(solver, &Solver::apply_preconditioner, count, in, out);
}

void ghostmg_solver_destroy(ghostmg_solver* solver) { delete solver; }

int ghostmg_solver_local_box(ghostmg_solver* solver, int lower[3], int upper[3]) {
  return guarded(solver, [&] {
    const IndexBox box = solver->solver.local_box();
    std::copy_n(box.lower.begin(), 3, &required(lower, "lower"));
    std::copy_n(box.upper.begin(), 3, &required(upper, "upper"));
  });
}

int ghostmg_solver_unknowns(ghostmg_solver* solver, int64_t* unknowns) {
  return guarded(solver, [&] { required(unknowns, "unknowns") = solver->solver.info().unknowns; });
}

const char* ghostmg_solver_warning(const ghostmg_solver* solver, int index) {
  if (solver == nullptr || index < 0) return nullptr;
  auto left = static_cast<std::size_t>(index);
  for (const auto* warnings : {&solver->solver.info().warnings, &solver->result.warnings}) {
    if (left < warnings->size()) return (*warnings)[left].c_str();
    left -= warnings->size();
  }
  return nullptr;
}

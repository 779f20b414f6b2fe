// A sample's effective coefficients, from one solve for a unit drop along each axis.
#include <ghostmg/effective.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include <ghostmg/dist/api/session.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg {
namespace {

using namespace detail;

constexpr double none = std::numeric_limits<double>::quiet_NaN();

/// The numbers of the entries on the two faces of an axis that is not periodic.
constexpr int inlet = 0;
constexpr int outlet = 1;

/// Without all that drives a flux or absorbs it.
Problem passive(Problem problem) {
  problem.boundaries = {{.type = Condition::neumann}};
  problem.source = problem.reaction = 0;
  problem.point_sources.clear();
  problem.periodic_rise = {};
  for (Material& material : problem.materials) material.source = material.reaction = std::nullopt;
  for (Interface& entry : problem.interfaces) entry.jump = entry.source = 0;
  return problem;
}

char axis_name(const Grid& grid, int axis) {
  return (grid.coordinates == Coordinates::axisymmetric ? "rzz" : "xyz")[axis];
}

Problem with_end_faces(Problem problem, int axis) {
  const std::string name(1, axis_name(problem.grid, axis));
  problem.boundaries.insert(problem.boundaries.begin(),
                            {{.value = 1, .on = {name + "-"}, .name = name + "-"},
                             {.value = 0, .on = {name + "+"}, .name = name + "+"}});
  return problem;
}

void settle_axes(const Grid& grid, std::vector<int>& axes) {
  if (grid.dimension < 1 || grid.dimension > 3)
    throw InputError(fmt::format("the grid's dimension is {}; it must be 1, 2 or 3", grid.dimension));
  const int first = grid.coordinates == Coordinates::axisymmetric && grid.dimension > 1 ? 1 : 0;
  if (axes.empty())
    for (int a = first; a < grid.dimension; ++a) axes.push_back(a);
  for (const int a : axes) {
    if (a < 0 || a >= grid.dimension)
      throw InputError(
          fmt::format("there is no axis number {}: the grid has {}, numbered from 0", a, grid.dimension));
    if (a < first)
      throw InputError(
          "an axisymmetric sample has no one section across r, and so no effective coefficient along it");
    if (std::count(axes.begin(), axes.end(), a) > 1)
      throw InputError(fmt::format("axis {} is asked for twice", axis_name(grid, a)));
  }
}

double box_volume(const Grid& grid) {
  double volume =
      grid.coordinates == Coordinates::axisymmetric ? std::numbers::pi * (grid.lower[0] + grid.upper[0]) : 1;
  for (int a = 0; a < grid.dimension; ++a) volume *= grid.upper[a] - grid.lower[a];
  return volume;
}

/// Collective: whether a connected part leads from one end of the axis to the other, or to its own image.
bool is_crossed(const Discretization& scheme, int axis) {
  const ComponentLabels& components = scheme.components();
  if (scheme.grid().lattice.periodic[axis]) return components.winds[axis];
  // Parts are not looked for where the two ends are all the boundary there is.
  if (components.sizes.empty()) return true;
  std::vector<double> touches(2 * components.sizes.size());
  for (const auto& [component, condition] : scheme.anchoring().contacts)
    touches[2 * component + condition] = 1;
  scheme.comm().reduce(touches, MPI_MAX);
  for (std::size_t n = 0; n < touches.size(); n += 2)
    if (touches[n + inlet] > 0 && touches[n + outlet] > 0) return true;
  return false;
}

/// Collective: by entry, the flux that each balance of the last solve lacks; empty if the rows are no
/// balances.
Array<double> lacking_fluxes(Session& session) {
  const Discretization& scheme = session.scheme();
  if (!scheme.conserves()) return {};
  const LocalGrid& grid = scheme.grid();
  const Array<double> residual = scheme.new_vector();
  session.system().iteration().defect(session.system().right_hand_side().b, session.iterate(), residual);
  Array<double> lacking = residual.in(Space::host);
  const double unit = scheme.level().row_unit();
  grid.for_each_unknown([&](const Index& node, int entry) {
    lacking[entry] *= grid.balances(entry) ? unit * grid.lattice.row_weight(node) : 0;
  });
  return lacking;
}

/// Runs the solves, and keeps the set-up that the periodic axes share. All members are collective.
class Sample {
 public:
  Sample(std::shared_ptr<const Comm> comm, Problem problem, const Options& options, bool wants_tensor)
      : comm_(std::move(comm)),
        problem_(passive(std::move(problem))),
        options_(options),
        volume_(box_volume(problem_.grid)) {
    result_.coefficient = result_.tortuosity = {none, none, none};
    if (wants_tensor) result_.tensor.emplace();
  }

  /// False if the solve did not converge.
  bool add_axis(int axis) {
    const bool periodic = problem_.grid.periodic[axis];
    if (!periodic || !session_is_periodic_) set_up(periodic ? problem_ : with_end_faces(problem_, axis));
    session_is_periodic_ = periodic;
    Session& session = *session_;

    const double start = MPI_Wtime();
    session.set_guess(0);
    const bool crossed = is_crossed(session.scheme(), axis);
    if (periodic && crossed) session.set_periodic_rise(to_point(step({}, axis, -1)));
    session.system().iteration().aim_at_energy([this, axis] { return energy(axis); });
    const Result& solve = result_.solves.emplace_back(
        crossed ? session.solve()
                : Result{Status::converged,
                         fmt::format("nothing crosses the sample along {}", axis_name(problem_.grid, axis)),
                         0,
                         0,
                         {0},
                         {},
                         {}});
    result_.solve_seconds += comm_->max(MPI_Wtime() - start);

    if (result_.fractions.empty()) measure_materials();
    if (!solve.converged()) {
      result_.tensor.reset();
      return false;
    }
    if (!crossed) {
      result_.coefficient[axis] = 0;
      return true;
    }
    read_fluxes(axis);
    result_.tortuosity[axis] = mean_coefficient_[axis] / result_.coefficient[axis];
    return true;
  }

  Effective result() && { return std::move(result_); }

 private:
  void set_up(Problem problem) {
    const double start = MPI_Wtime();
    session_.reset();
    session_.emplace(comm_, std::move(problem), options_);
    result_.setup_seconds += comm_->max(MPI_Wtime() - start);

    std::vector<std::string> warnings = std::move(result_.setup.warnings);
    if (result_.solves.empty()) result_.setup = session_->info();
    // The boundary entries are not the caller's, and need not match anything.
    for (const std::string& warning : session_->info().warnings)
      if (warning.find("matches no boundary point") == std::string::npos &&
          std::count(warnings.begin(), warnings.end(), warning) == 0)
        warnings.push_back(warning);
    result_.setup.warnings = std::move(warnings);
  }

  void measure_materials() {
    for (const MaterialStatistics& material : session_->solution().materials()) {
      result_.fractions.push_back(material.volume / volume_);
      if (material.volume > 0)
        mean_coefficient_ = mean_coefficient_ + result_.fractions.back() * material.coefficient;
    }
  }

  /// Up the periodic axes through their seams, or else through the inlet.
  Point boundary_fluxes(const Array<double>& u, int axis) {
    const Discretization& scheme = session_->scheme();
    const BoundaryData data = session_->system().data();
    Point fluxes{};
    if (session_is_periodic_)
      fluxes = scheme.seam_fluxes(u, data);
    else
      scheme.for_each_facet(u, data, false, [&](const FacetValues& facet) {
        fluxes[axis] += facet.condition == inlet ? facet.flux : 0;
      });
    comm_->reduce(fluxes, MPI_SUM);
    return fluxes;
  }

  double work(const Array<double>& u, const Array<double>& lacking) const {
    double sum = 0;
    for (std::size_t i = 0; i < lacking.size(); ++i) sum += lacking[i] != 0 ? u[i] * lacking[i] : 0;
    return comm_->sum(sum);
  }

  /// Of the iterate, in the rows' units. Under a unit drop it is the flux.
  double energy(int axis) {
    const Array<double> u = session_->scheme().complete(session_->iterate(), session_->system().data());
    const double flux = boundary_fluxes(u, axis)[axis];
    return (flux - work(u, lacking_fluxes(*session_))) / session_->scheme().level().row_unit();
  }

  // With u_j the solution for axis j and r_j what its balances lack, the flux along i is taken as
  //   flux through the inlet or the seam of i - u_i . r_j
  // which is the energy of u_i with u_j. Its error is the product of the two solves' errors, whereas the
  // first term alone has the error of u_j times the best conductor's coefficient.
  void read_fluxes(int axis) {
    Session& session = *session_;
    const Array<double>& u = session.solution().values();
    const Array<double> lacking = lacking_fluxes(session);
    const Point fluxes = boundary_fluxes(u, axis);

    const Point length = problem_.grid.upper - problem_.grid.lower;
    const auto entry = [&](int along, const Array<double>& own) {
      return (fluxes[along] - work(own, lacking)) * length[along] * length[axis] / volume_;
    };
    result_.coefficient[axis] = entry(axis, u);
    if (!result_.tensor) return;
    std::array<Point, 3>& tensor = *result_.tensor;
    tensor[axis][axis] = result_.coefficient[axis];
    for (const auto& [along, own] : earlier_) tensor[along][axis] = tensor[axis][along] = entry(along, own);
    earlier_.emplace_back(axis, u);
  }

  std::shared_ptr<const Comm> comm_;
  Problem problem_;
  const Options& options_;
  double volume_;
  std::optional<Session> session_;
  bool session_is_periodic_ = false;
  Point mean_coefficient_{};
  std::vector<std::pair<int, Array<double>>>
      earlier_;  ///< for the tensor: the axes that are solved, with their u
  Effective result_;
};

}  // namespace

Effective effective(MPI_Comm comm, Problem problem, const Options& options, std::vector<int> axes) {
  const auto own = std::make_shared<const Comm>(comm);
  return own->agree([&] {
    const Grid grid = problem.grid;
    settle_axes(grid, axes);
    const bool wants_tensor = std::ssize(axes) == grid.dimension &&
                              std::all_of(axes.begin(), axes.end(), [&](int a) { return grid.periodic[a]; });
    Sample sample(own, std::move(problem), options, wants_tensor);
    for (const int axis : axes)
      if (!sample.add_axis(axis)) break;
    return std::move(sample).result();
  });
}

}  // namespace ghostmg

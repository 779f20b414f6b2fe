// Every collective member runs within Comm::agree, so that no rank is left waiting for one that has thrown.
#include <ghostmg/solver.hpp>

#include <fmt/format.h>

#include <ghostmg/dist/api/quantities.hpp>
#include <ghostmg/dist/discretization/guess.hpp>
#include <ghostmg/dist/solve/factors.hpp>
#include <ghostmg/dist/solve/nodal_operator.hpp>

namespace ghostmg {

detail::Session& detail::session_of(const Solver& solver) { return *solver.session_; }

Solver::Solver(MPI_Comm comm, Problem problem, Options options) {
  const auto own = std::make_shared<const detail::Comm>(comm);
  session_ = own->agree(
      [&] { return std::make_unique<detail::Session>(own, std::move(problem), std::move(options)); });
}
Solver::~Solver() = default;
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;

Result Solver::solve() {
  return session_->comm().agree([&] { return session_->solve(); });
}

Result Solver::project(const FaceBlocks& velocity) {
  return session_->comm().agree([&] { return session_->project(velocity); });
}

void Solver::set_wall_velocity(int boundary, std::array<BoundaryField, 3> velocity) {
  session_->comm().agree([&] { session_->set_wall_velocity(boundary, std::move(velocity)); });
}

void Solver::set_guess(const Field& guess) {
  session_->comm().agree([&] { session_->set_guess(guess); });
}
void Solver::set_source(const Field& source) {
  session_->comm().agree([&] { session_->set_source(source); });
}
void Solver::set_coefficient(const Field& coefficient) {
  session_->comm().agree([&] { session_->set_coefficient(coefficient); });
}
void Solver::set_reaction(const Field& reaction) {
  session_->comm().agree([&] { session_->set_reaction(reaction); });
}
void Solver::set_regions(std::vector<Region> regions) {
  session_->comm().agree([&] { session_->set_regions(std::move(regions)); });
}

void Solver::set_boundary_value(int boundary, BoundaryField value) {
  session_->edit_boundary(boundary).value = std::move(value);
}

void Solver::set_periodic_rise(const Point& rise) { session_->set_periodic_rise(rise); }

void Solver::set_boundary_flux(int boundary, double flux) {
  if (session_->comm().any(!std::isfinite(flux))) throw InputError("a boundary's flux is not finite");
  session_->edit_boundary(boundary).flux = flux;
}

void Solver::get(Quantity quantity, const std::vector<Block>& blocks) const {
  session_->comm().agree([&] { write_quantity(*session_, quantity, blocks); });
}
std::vector<Probe> Solver::probe(const std::vector<Point>& points) const {
  return session_->comm().agree([&] { return session_->solution().probe(points); });
}
Integrals Solver::integrals() const {
  return session_->comm().agree([&] { return session_->solution().integrals(); });
}
Balance Solver::balance() const {
  return session_->comm().agree([&] { return session_->solution().balance(); });
}
Statistics Solver::statistics() const {
  return session_->comm().agree([&] { return session_->solution().statistics(); });
}
std::vector<MaterialStatistics> Solver::materials() const {
  return session_->comm().agree([&] { return session_->solution().materials(); });
}
std::vector<InterfaceIntegrals> Solver::interfaces() const {
  return session_->comm().agree([&] { return session_->solution().interfaces(); });
}
Errors Solver::errors(const Field& exact) const {
  return session_->comm().agree([&] { return session_->solution().errors({exact}); });
}

Errors Solver::errors_by_material(const std::vector<Field>& exact) const {
  return session_->comm().agree([&] {
    if (const std::size_t count = session_->scheme().problem().materials.size() + 1; exact.size() != count)
      throw InputError(fmt::format(
          "{} exact solutions were given, but the materials and the background are {}", exact.size(), count));
    return session_->solution().errors(exact);
  });
}

void Solver::apply_operator(const std::vector<Block>& in, const std::vector<Block>& out) {
  session_->comm().agree([&] { detail::apply_operator(session_->system(), in, out); });
}
void Solver::apply_preconditioner(const std::vector<Block>& in, const std::vector<Block>& out) {
  session_->comm().agree([&] { detail::apply_preconditioner(session_->system(), in, out); });
}

Factor Solver::convergence_factor() {
  return session_->comm().agree([&] { return detail::convergence_factor(session_->system()); });
}
std::vector<double> Solver::smoothing_factors(const Field& start, int sweeps) {
  return session_->comm().agree([&] {
    detail::System& system = session_->system();
    if (sweeps < 0)
      throw InputError(fmt::format("the number of sweeps is {}; it must be at least 0", sweeps));
    return detail::smoothing_factors(system, load_guess(system.scheme(), start), sweeps);
  });
}

std::vector<Timing> Solver::timings() const {
  return session_->comm().agree([&] { return session_->timers().table(session_->comm()); });
}
const SetupInfo& Solver::info() const { return session_->info(); }
const Grid& Solver::grid() const { return session_->scheme().problem().grid; }
std::vector<std::string> Solver::material_names() const {
  std::vector<std::string> names;
  for (const Material& material : session_->scheme().problem().materials) names.push_back(material.name);
  if (!names.empty()) names.emplace_back("background");
  return names;
}
MPI_Comm Solver::communicator() const { return session_->comm().get(); }
IndexBox Solver::local_box() const {
  const detail::LocalGrid& local = session_->scheme().grid();
  IndexBox box = detail::intersect(local.owned, local.lattice.given_nodes());
  if (box.size() == 0) return {};
  if (local.lattice.centred) return detail::shift(box, detail::minus({}, local.lattice.first));
  for (int a = 0; a < grid().dimension; ++a)
    if (grid().periodic[a] && box.upper[a] == grid().cells[a]) ++box.upper[a];
  return box;
}

}  // namespace ghostmg

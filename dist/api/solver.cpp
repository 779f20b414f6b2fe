#include <ghostmg/solver.hpp>

#include <ghostmg/dist/api/detail/session.hpp>

namespace ghostmg {

Solver::Solver(MPI_Comm comm, Problem problem, Options options)
    : session_(std::make_unique<detail::Session>(comm, std::move(problem), std::move(options))) {}
Solver::~Solver() = default;
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;

Result Solver::solve() { return session_->solve(); }

void Solver::set_guess(const Field& guess) { session_->set_guess(guess); }
void Solver::set_source(const Field& source) { session_->set_source(source); }
void Solver::set_coefficient(const Field& coefficient) { session_->set_coefficient(coefficient); }
void Solver::set_reaction(const Field& reaction) { session_->set_reaction(reaction); }
void Solver::set_regions(std::vector<Region> regions) { session_->set_regions(std::move(regions)); }

void Solver::set_boundary_value(int boundary, BoundaryField value) {
  session_->edit_boundary(boundary).value = std::move(value);
}

void Solver::set_boundary_flux(int boundary, double flux) {
  if (session_->comm().any(!std::isfinite(flux))) throw InputError("a boundary's flux is not finite");
  session_->edit_boundary(boundary).flux = flux;
}

void Solver::get(Quantity quantity, const std::vector<Block>& blocks) const {
  session_->get(quantity, blocks);
}
std::vector<Probe> Solver::probe(const std::vector<Point>& points) const { return session_->probe(points); }
Integrals Solver::integrals() const { return session_->integrals(); }
Errors Solver::errors(const Field& exact) const { return session_->errors(exact); }

void Solver::apply_operator(const std::vector<Block>& in, const std::vector<Block>& out) {
  session_->apply(in, out, false);
}
void Solver::apply_preconditioner(const std::vector<Block>& in, const std::vector<Block>& out) {
  session_->apply(in, out, true);
}

Factor Solver::convergence_factor() { return session_->convergence_factor(); }
std::vector<double> Solver::smoothing_factors(const Field& start, int sweeps) {
  return session_->smoothing_factors(start, sweeps);
}

std::vector<Timing> Solver::timings() const { return session_->timings(); }
const SetupInfo& Solver::info() const { return session_->info(); }
const Grid& Solver::grid() const { return session_->grid(); }
MPI_Comm Solver::communicator() const { return session_->comm().get(); }
IndexBox Solver::local_box() const { return session_->local_box(); }

}  // namespace ghostmg

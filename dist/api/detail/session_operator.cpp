// The operator and the cycle on their own.
#include <ghostmg/dist/api/detail/session.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>

namespace ghostmg::detail {

void Session::apply(const std::vector<Block>& in, const std::vector<Block>& out, bool inverse) {
  require_operator();
  const GridLevel& level = finest_->level();
  const NodeSet unknowns = level.grid.unknowns(level.grid.owned);
  const Array<double> given = new_vector(Space::host);
  load_field(comm_, level, Field(in), unknowns, unknowns, "the input vector", Allowed::finite, given);
  const Array<double> x = given.in(Space::device);
  const Array<double> y = new_vector();
  const double scale = level.coefficients.row_scale(level.grid.lattice);
  if (inverse) {
    iteration_->precondition(x, y);
  } else {
    level.halo->exchange(x);
    iteration_->defect(y, x, y);
  }
  scale_add(0, y, inverse ? 1 / scale : -scale, y);
  BlockRoutes(comm_, level.partition, unknowns, out).write(locate_in(level.grid.layout), y);
}

}  // namespace ghostmg::detail

#include <ghostmg/dist/solve/nodal_operator.hpp>

#include <ghostmg/dist/discretization/fourth_order.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>
#include <ghostmg/dist/solve/extra_pieces.hpp>

namespace ghostmg::detail {

namespace {

double row_scale(const Discretization& scheme) {
  return scheme.level().coefficients.row_scale(scheme.grid().lattice);
}

Array<double> read_unknowns(const Discretization& scheme, const std::vector<Block>& blocks) {
  const NodeSet unknowns = scheme.unknowns();
  const Array<double> values = scheme.new_vector(Space::host);
  load_field(scheme.comm(), scheme.level(), Field(blocks), unknowns, unknowns, "the input vector",
             Allowed::finite, Threads(false), values);
  return values.in(Space::device);
}

/// Gives x what the nodes' rows read beside the owned nodes, for a right-hand side b.
void complete_operand(const Discretization& scheme, const Array<double>& b, const Array<double>& x) {
  if (const FourthOrderDiscretization* fourth = as_fourth_order(scheme))
    fourth->halo().exchange(x);
  else
    solve_for_extras(scheme, b, x);
}

/// Scales `values` in place, and writes them.
void write_unknowns(const Discretization& scheme, double factor, const Array<double>& values,
                    const std::vector<Block>& blocks) {
  const LocalGrid& grid = scheme.grid();
  scale_add(0, values, factor, values);
  BlockRoutes(scheme.comm(), scheme.level().partition, scheme.unknowns(), blocks)
      .write(locate_in(grid.layout), values);
}

}  // namespace

void apply_operator(System& system, const std::vector<Block>& in, const std::vector<Block>& out) {
  const Discretization& scheme = system.scheme();
  const Array<double> x = read_unknowns(scheme, in);
  const Array<double> y = scheme.new_vector();
  complete_operand(scheme, y, x);
  system.iteration().defect(y, x, y);
  write_unknowns(scheme, -row_scale(scheme), y, out);
}

void apply_preconditioner(System& system, const std::vector<Block>& in, const std::vector<Block>& out) {
  const Discretization& scheme = system.scheme();
  const Array<double> z = scheme.new_vector();
  system.iteration().precondition(read_unknowns(scheme, in), z);
  write_unknowns(scheme, 1 / row_scale(scheme), z, out);
}

void write_right_side(System& system, const std::vector<Block>& out) {
  const Discretization& scheme = system.scheme();
  const Array<double>& given = system.right_hand_side().b;
  const Array<double> x = scheme.new_vector();
  const Array<double> b = scheme.new_vector();
  complete_operand(scheme, given, x);
  system.iteration().defect(given, x, b);
  write_unknowns(scheme, row_scale(scheme), b, out);
}

}  // namespace ghostmg::detail

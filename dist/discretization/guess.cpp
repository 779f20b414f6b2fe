#include <ghostmg/dist/discretization/guess.hpp>

#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/dist/discretization/piece_fields.hpp>

namespace ghostmg::detail {

Array<double> load_guess(const Discretization& scheme, const Field& guess) {
  GridLevel& level = scheme.level();
  const Array<double> values = scheme.new_vector(Space::host);
  const NodeSet ghosts = unite(clip(level.grid.ghost_numbers.nodes(), level.grid.owned),
                               subtract(level.grid.cut_cells, level.grid.inside));
  constexpr double missing = std::numeric_limits<double>::quiet_NaN();
  level.grid.layout.for_each_of(ghosts, [&](const Index&, int entry) { values[entry] = missing; });
  std::fill_n(&values[level.grid.first_extra], level.grid.owned_extras, missing);
  const bool everywhere = scheme.comm().any(!std::holds_alternative<Field::Line>(guess.source()));
  load_field(
      scheme.comm(), level, guess,
      everywhere ? unite(scheme.inside(), clip(ghosts, level.grid.lattice.given_nodes())) : scheme.inside(),
      scheme.inside(), "the initial guess", Allowed::finite, threads_for(scheme.problem(), guess), values);
  level.grid.layout.for_each_of(ghosts, [&](const Index&, int entry) {
    if (std::isinf(values[entry])) values[entry] = missing;
  });
  if (const auto fluxes = scheme.balance_fluxes())
    continue_values(scheme.comm(), level, fluxes->pieces, 0, values);
  level.halo->exchange(values);
  complete_guess(level.grid, values);
  std::replace_if(
      values.data(), values.data() + values.size(), [](double value) { return std::isnan(value); }, 0);
  level.halo->exchange(values);
  return values.in(Space::device);
}

Array<double> carry_over(const Discretization& from, const Array<double>& values, const Discretization& to) {
  const Comm& comm = to.comm();
  const Array<double> carried = to.new_vector(Space::host);
  const NodeSet known = share(comm, from.valued(), from.grid().owned, to.level().partition, 0);
  fetch_plan(comm, from.level().partition, locate_in(from.grid().layout), intersect(to.valued(), known),
             locate_in(to.grid().layout))
      .copy(values, carried);
  to.level().halo->exchange(carried);
  return carried.in(Space::device);
}

}  // namespace ghostmg::detail

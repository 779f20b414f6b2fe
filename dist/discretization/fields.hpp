#pragma once

#include <ghostmg/core/discretization/balance/cell_fields.hpp>
#include <ghostmg/dist/discretization/grid_level.hpp>

namespace ghostmg::detail {

/// The equation's fields, as messages name them.
constexpr const char* source_name = "equation.source";
constexpr const char* coefficient_name = "equation.coefficient";
constexpr const char* reaction_name = "equation.reaction";

/// What a field's values must be.
enum class Allowed { finite, not_negative, positive };

/// A field at the owned inside nodes of the finest level.
struct NodalField {
  Array<double>
      values;  ///< on the host, by entry; empty for a constant coefficient or reaction, and for zero
  double least = 0;
  double largest = 0;
  PointField between_nodes{};  ///< has no value for a field that came as an array
};

/// Local: a constant or callable field at any point, with its values checked.
PointField point_field(const Field& field, const Lattice& lattice, const char* name, Allowed allowed);

/// Collective: writes a field to `values` at `nodes`, on the host. Blocks need to cover only `required`.
/// Throws InputError, with the name and the point, on a value that is not allowed.
void load_field(const Comm& comm, const GridLevel& level, const Field& field, const NodeSet& nodes,
                const NodeSet& required, const char* name, Allowed allowed, const Array<double>& values);

/// Collective: a coefficient or a reaction, kept as a constant if it turns out to be one.
NodalField load_coefficient(const Comm& comm, const GridLevel& level, const Field& field, const char* name,
                            Allowed allowed);

/// Local: a constant or callable field along a span of nodes, moved by `shift`.
void evaluate_line(const Field& field, const Lattice& lattice, const LineSpan& span, const Point& shift,
                   std::span<double> values);

}  // namespace ghostmg::detail

#pragma once

#include <ghostmg/core/discretization/balance/cell_fields.hpp>
#include <ghostmg/dist/discretization/grid_level.hpp>

namespace ghostmg::detail {

/// What a field's values must be.
enum class Allowed { finite, not_negative, positive };

/// A field at the owned inside nodes of the finest level.
struct NodalField {
  Array<double>
      values;  ///< on the host, by entry; empty for a constant coefficient or reaction, and for zero
  double least = 0;
  double largest = 0;
  PointFields between_nodes{};  ///< have no value for a field that came as an array
  std::vector<NodalField>
      axes{};  ///< of a coefficient that differs by axis; this one then holds their largest
};

/// Local: makes a coefficient's values the largest of its axes'.
void take_largest(const NodalField& coefficient);

bool is_allowed(double value, Allowed allowed);
/// Throws InputError, with the name, unless it is.
void check_constant(double value, const std::string& name, Allowed allowed);
void check_at(const Lattice& lattice, const Index& node, double value, const std::string& name,
              Allowed allowed);

/// Local: a constant or callable field at any point, with its values checked.
PointField point_field(const Field& field, const Lattice& lattice, const std::string& name, Allowed allowed);

/// Collective: writes a field to `values` at `nodes`, on the host. Blocks need to cover only `required`.
/// Throws InputError, with the name and the point, on a value that is not allowed. `threads` may evaluate the
/// field.
void load_field(const Comm& comm, const GridLevel& level, const Field& field, const NodeSet& nodes,
                const NodeSet& required, const std::string& name, Allowed allowed, const Threads& threads,
                const Array<double>& values);

/// Local: a constant or callable field along a span of nodes, moved by `shift`.
void evaluate_line(const Field& field, const Lattice& lattice, const LineSpan& span, const Point& shift,
                   std::span<double> values);

}  // namespace ghostmg::detail

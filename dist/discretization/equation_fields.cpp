#include <ghostmg/dist/discretization/equation_fields.hpp>

#include <fmt/format.h>

#include <ghostmg/core/grid/lane_loops.hpp>

namespace ghostmg::detail {

namespace {

/// A field as one material has it.
struct Part {
  const Field* field;
  std::string name;
  bool occurs;
};

/// One for each material and then the background; or one in all. own(material) may be null.
template <class Own>
std::vector<Part> parts_of(const Discretization& scheme, const Field& given, const char* key,
                           const Own& own) {
  const std::vector<Material>& materials = scheme.problem().materials;
  std::vector<Part> parts;
  for (std::size_t m = 0; m <= materials.size(); ++m) {
    const Field* field = m < materials.size() ? own(materials[m]) : nullptr;
    parts.push_back({field != nullptr ? field : &given,
                     field != nullptr ? fmt::format("the {} of material \"{}\"", key, materials[m].name)
                                      : fmt::format("equation.{}", key),
                     scheme.has_material(static_cast<int>(m))});
  }
  return parts;
}

/// The value of all parts that occur, if it is one constant.
std::optional<double> common_constant(const Comm& comm, const std::vector<Part>& parts) {
  std::optional<double> common;
  bool differs = false;
  for (const Part& part : parts) {
    const double* constant = std::get_if<double>(&part.field->source());
    if (!part.occurs) continue;
    differs = differs || constant == nullptr || (common && *common != *constant);
    if (constant != nullptr) common = *constant;
  }
  return comm.any(differs) ? std::nullopt : common;
}

/// Also checks a constant, whose material may hold no node.
NodalField load_parts(const Discretization& scheme, const std::vector<Part>& parts, Allowed allowed,
                      const Array<double>& values) {
  NodalField result{values, std::numeric_limits<double>::max(), 0, {{}}};
  for (std::size_t m = 0; m < parts.size(); ++m) {
    const auto& [field, name, occurs] = parts[m];
    const NodeSet& nodes = parts.size() > 1 ? scheme.material_nodes()[m] : scheme.inside();
    if (occurs)
      load_field(scheme.comm(), scheme.level(), *field, nodes, nodes, name, allowed,
                 threads_for(scheme.problem(), *field), values);
    if (const double* constant = std::get_if<double>(&field->source()); constant != nullptr && occurs) {
      check_constant(*constant, name, allowed);
      result.least = std::min(result.least, *constant);
      result.largest = std::max(result.largest, *constant);
    }
    result.between_nodes.by_material.push_back(point_field(*field, scheme.grid().lattice, name, allowed));
  }
  return result;
}

/// With its extremes.
NodalField load_measured(const Discretization& scheme, const std::vector<Part>& parts, Allowed allowed) {
  NodalField result = load_parts(scheme, parts, allowed, scheme.new_vector(Space::host));
  const auto measure = [&](const Items& part, Extremes& own) {
    scheme.inside().for_each_span(part, [&](const Index& first, int length) {
      own.add({&result.values[scheme.grid().layout.find(first)], static_cast<std::size_t>(length)});
    });
  };
  Threads().in_order(scheme.inside().divide(cheap_grain), Extremes(), measure, [&](const Extremes& own) {
    result.least = std::min(result.least, own.least());
    result.largest = std::max(result.largest, own.largest());
  });
  result.least = scheme.comm().min(result.least);
  result.largest = scheme.comm().max(result.largest);
  return result;
}

NodalField load_lean(const Discretization& scheme, const std::vector<Part>& parts, Allowed allowed) {
  if (const auto constant = common_constant(scheme.comm(), parts); constant && is_allowed(*constant, allowed))
    return {{}, *constant, *constant};
  NodalField result = load_measured(scheme, parts, allowed);
  // A material that holds no node may differ all the same.
  if (result.least == result.largest && !result.between_nodes.may_jump() && parts.size() == 1)
    result.values = {};
  return result;
}

}  // namespace

NodalField load_coefficient(const Discretization& scheme, const std::vector<Field>& given) {
  const std::vector<Material>& materials = scheme.problem().materials;
  const auto along = [&](int axis) {
    return parts_of(scheme, given[given.size() > 1 ? axis : 0], "coefficient",
                    [axis](const Material& material) {
                      return material.coefficient.empty()
                                 ? nullptr
                                 : &material.coefficient[material.coefficient.size() > 1 ? axis : 0];
                    });
  };
  if (given.size() == 1 && std::all_of(materials.begin(), materials.end(), [](const Material& material) {
        return material.coefficient.size() <= 1;
      }))
    return load_lean(scheme, along(0), Allowed::positive);

  NodalField result{scheme.new_vector(Space::host), std::numeric_limits<double>::max(), 0};
  for (int a = 0; a < scheme.grid().lattice.dim; ++a) {
    const NodalField& axis = result.axes.emplace_back(load_measured(scheme, along(a), Allowed::positive));
    result.least = std::min(result.least, axis.least);
    result.largest = std::max(result.largest, axis.largest);
  }
  take_largest(result);
  return result;
}

NodalField load_reaction(const Discretization& scheme, const Field& given) {
  return load_lean(
      scheme,
      parts_of(scheme, given, "reaction",
               [](const Material& material) { return material.reaction ? &*material.reaction : nullptr; }),
      Allowed::not_negative);
}

NodalField load_source(const Discretization& scheme, const Field& given, Array<double>& spare) {
  const std::vector<Part> parts = parts_of(scheme, given, "source", [](const Material& material) {
    return material.source ? &*material.source : nullptr;
  });
  if (common_constant(scheme.comm(), parts) == 0 && scheme.problem().point_sources.empty()) return {};
  if (spare.empty()) spare = scheme.new_vector(Space::host);
  return load_parts(scheme, parts, Allowed::finite, spare);
}

}  // namespace ghostmg::detail

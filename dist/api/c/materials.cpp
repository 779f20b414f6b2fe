// Materials and interfaces in the C API.
#include <algorithm>

#include <ghostmg/dist/api/c/handles.hpp>

using namespace ghostmg;
using namespace ghostmg::detail::capi;

namespace {

std::vector<Field> to_coefficients(const ghostmg_material& material, int dimension) {
  const std::span<const ghostmg_field> given(material.coefficient);
  const auto count = std::ranges::count_if(given, is_given);
  if ((count > 1 && count != dimension) || !std::ranges::all_of(given.first(count), is_given)) {
    throw InputError("the material \"" + std::string(material.name) +
                     "\" must have the first coefficient alone, or one for each of the grid's axes");
  }
  std::vector<Field> fields;
  for (const ghostmg_field& field : given.first(count)) fields.push_back(to_field(field, 1));
  return fields;
}

std::vector<Range> to_labels(const ghostmg_material& material) {
  std::vector<Range> values;
  for (const double label : array_of(material.label_count, material.labels, "labels"))
    values.push_back({label, label});
  const std::span<const double> ends =
      array_of(2 * std::int64_t{material.range_count}, material.ranges, "ranges");
  for (std::size_t i = 0; i < ends.size(); i += 2) values.push_back({ends[i], ends[i + 1]});
  return values;
}

}  // namespace

int ghostmg_problem_add_material(ghostmg_problem* problem, const ghostmg_material* material) {
  return guarded(problem, [&] {
    const ghostmg_material& given = required(material, "material");
    Material made{.name = &required(given.name, "name of a material")};
    if (given.shape != nullptr) made.shape = given.shape->shape;
    made.coefficient = to_coefficients(given, problem->problem.grid.dimension);
    if (is_given(given.source)) made.source = to_field(given.source, 0);
    if (is_given(given.reaction)) made.reaction = to_field(given.reaction, 0);
    made.labels = to_labels(given);
    problem->problem.materials.push_back(std::move(made));
  });
}

int ghostmg_problem_add_interface(ghostmg_problem* problem, const ghostmg_interface* contact) {
  return guarded(problem, [&] {
    const ghostmg_interface& given = required(contact, "contact");
    problem->problem.interfaces.push_back({{&required(given.a, "a"), &required(given.b, "b")},
                                           to_boundary_field(given.resistance, 0),
                                           to_boundary_field(given.jump, 0),
                                           to_boundary_field(given.source, 0)});
  });
}

int ghostmg_solver_materials(ghostmg_solver* solver, int count, ghostmg_material_statistics* materials) {
  return guarded(solver, [&] {
    const std::vector<MaterialStatistics> all = solver->solver.materials();
    solver->comm->agree(
        [&] { first_of(all.size(), count, materials, "materials, the background included"); });
    for (int i = 0; i < count; ++i) {
      materials[i] = {all[i].volume, all[i].min, all[i].max, all[i].mean, {}};
      std::ranges::copy(all[i].coefficient, materials[i].coefficient);
    }
  });
}

int ghostmg_solver_interfaces(ghostmg_solver* solver, int count, ghostmg_interface_integrals* interfaces) {
  return guarded(solver, [&] {
    const std::vector<InterfaceIntegrals> all = solver->solver.interfaces();
    solver->comm->agree([&] { first_of(all.size(), count, interfaces, "interfaces"); });
    for (int i = 0; i < count; ++i) interfaces[i] = {all[i].area, all[i].flux};
  });
}

#include "steps/sample.hpp"

#include <algorithm>

namespace ghostmg::cli {

Deck with_sample_conditions(Deck deck, int axis) {
  Problem& problem = deck.problem;
  problem.boundaries.clear();
  if (!problem.grid.periodic[axis])
    problem.boundaries.push_back({.on = {deck.axes[axis] + "-", deck.axes[axis] + "+"}, .name = "ends"});
  bool has_sides = !problem.regions.empty();
  for (int a = 0; a < problem.grid.dimension; ++a)
    has_sides = has_sides || (a != axis && !problem.grid.periodic[a]);
  if (has_sides) problem.boundaries.push_back({.type = Condition::neumann, .name = "sides"});
  return deck;
}

bool has_loads(const Problem& problem) {
  const auto acts = [](const Field& field) {
    const double* constant = std::get_if<double>(&field.source());
    return constant == nullptr || *constant != 0;
  };
  const auto in_material = [&](const Material& material) {
    return acts(material.source.value_or(0)) || acts(material.reaction.value_or(0));
  };
  const auto on_interface = [](const Interface& contact) {
    return contact.jump.constant() != 0 || contact.source.constant() != 0;
  };
  return !problem.boundaries.empty() || !problem.point_sources.empty() || acts(problem.source) ||
         acts(problem.reaction) || std::ranges::any_of(problem.materials, in_material) ||
         std::ranges::any_of(problem.interfaces, on_interface);
}

}  // namespace ghostmg::cli

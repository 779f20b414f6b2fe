// The terms of the equation that hold wherever no material says otherwise, and the exact solution.
#include <fmt/core.h>

#include <algorithm>

#include <ghostmg/input.hpp>

#include "deck/sections.hpp"
#include "world.hpp"

namespace ghostmg::cli {

void read_equation(const Entry& section, const Scope& scope, Deck& deck) {
  section.with_keys({"source", "coefficient", "reaction", "exact"});
  Problem& problem = deck.problem;
  const auto read = [&](const Entry& entry) {
    if (entry.kind != Entry::Kind::table) return scope.formula(entry).field(problem.grid);
    entry.with_keys({"file", "dataset"});
    const std::string file = scope.input_path(entry.at("file")), dataset = entry.at("dataset").as_text();
    Field field;
    located(entry, [&] { together([&] { field = read_field(file, dataset, problem.grid); }); });
    deck.has_sampled_field = true;
    return field;
  };
  if (const Entry* source = section.find("source")) problem.source = read(*source);
  if (const Entry* coefficient = section.find("coefficient")) {
    const std::vector<const Entry*> items = coefficient_entries(*coefficient, scope);
    if (items.size() == 1)
      problem.coefficient = read(*items[0]);
    else
      for (const Entry* item : items) problem.axis_coefficients.push_back(read(*item));
  }
  if (const Entry* reaction = section.find("reaction")) problem.reaction = read(*reaction);
}

void read_exact(const Entry& root, const Scope& scope, Deck& deck) {
  if (const Entry* equation = root.find("equation"))
    if (const Entry* exact = equation->find("exact")) deck.exact = scope.formula(*exact);
  const std::vector<const Entry*> materials = root.list_at("material");
  if (std::ranges::none_of(materials, [](const Entry* entry) { return entry->find("exact") != nullptr; }))
    return;
  for (const Entry* material : materials) {
    if (const Entry* exact = material->find("exact"))
      deck.material_exact.push_back(scope.formula(*exact));
    else if (deck.exact)
      deck.material_exact.push_back(*deck.exact);
    else
      material->fail("another material has 'exact', so this one needs it too, here or in [equation]");
  }
}

std::vector<PointSource> read_point_sources(const Entry& deck, const Scope& scope) {
  std::vector<PointSource> sources;
  for (const Entry* entry : deck.list_at("point_source")) {
    entry->with_keys({"name", "at", "strength"});
    if (const Entry* name = entry->find("name")) name->as_text();  // only `--set` uses it
    sources.push_back({scope.point(entry->at("at")), scope.real(entry->at("strength"))});
  }
  return sources;
}

}  // namespace ghostmg::cli

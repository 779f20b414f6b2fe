// The terms of the equation that hold wherever no material says otherwise, and the exact solution.
#include <fmt/format.h>

#include <algorithm>

#include <ghostmg/input.hpp>

#include "deck/attachment.hpp"
#include "deck/sections.hpp"

namespace ghostmg::cli {

Field read_equation_field(const Entry& entry, const Scope& scope, const Grid& grid) {
  if (entry.kind == Entry::Kind::table) entry.with_keys({"file", "dataset"});
  Field field;
  if (const Attachment* array = entry.find_array()) {
    located(entry, [&] { scope.ranks().together([&] { field = field_of(*array, grid); }); });
  } else if (entry.kind == Entry::Kind::table) {
    const std::string file = scope.input_path(entry.at("file")), dataset = entry.at("dataset").as_text();
    located(entry, [&] { scope.ranks().together([&] { field = read_field(file, dataset, grid); }); });
  } else {
    field = scope.field(entry, grid);
  }
  return field;
}

void read_equation(const Entry& section, const Scope& scope, Deck& deck) {
  section.with_keys({"source", "coefficient", "reaction", "exact"});
  Problem& problem = deck.problem;
  const auto read = [&](const Entry& entry) {
    if (entry.kind == Entry::Kind::table || entry.kind == Entry::Kind::array) deck.has_sampled_field = true;
    return read_equation_field(entry, scope, problem.grid);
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
    if (const Entry* exact = equation->find("exact")) deck.exact = scope.field(*exact, deck.problem.grid);
  const std::vector<const Entry*> materials = root.list_at("material");
  if (std::ranges::none_of(materials, [](const Entry* entry) { return entry->find("exact") != nullptr; }))
    return;
  for (const Entry* material : materials) {
    if (const Entry* exact = material->find("exact"))
      deck.material_exact.push_back(scope.field(*exact, deck.problem.grid));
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

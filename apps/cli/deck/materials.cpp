#include <fmt/format.h>

#include <algorithm>

#include "deck/sections.hpp"

namespace ghostmg::cli {
namespace {

Field read_formula(const Entry& entry, const Scope& scope, const Grid& grid) {
  if (entry.kind == Entry::Kind::table || entry.kind == Entry::Kind::array)
    entry.fail(fmt::format("a material's field is a number or a formula; only [equation] reads one from {}",
                           entry.find_array() != nullptr ? "an array" : "a file"));
  return scope.field(entry, grid);
}

const double* constant_of(const Field& field) { return std::get_if<double>(&field.source()); }

std::string read_name(const Entry& entry, const std::vector<Material>& earlier) {
  const Entry* given = entry.find("name");
  std::string name = given != nullptr ? given->as_text() : fmt::format("material[{}]", earlier.size());
  const Entry& place = given != nullptr ? *given : entry;
  if (name.empty()) place.expected("a name");
  if (name == background_name)
    place.fail("\"background\" is what no material holds, and [equation] describes it; choose another name");
  if (std::ranges::any_of(earlier, [&](const Material& other) { return other.name == name; }))
    place.fail(fmt::format("another material is already named \"{}\"", name));
  return name;
}

/// Where the material is: a shape or, in a scan, labels.
Material read_extent(const Entry& entry, const Scope& scope, bool in_scan) {
  std::vector<std::string> keys{"name", "coefficient", "source", "reaction", "exact"};
  if (!in_scan) {
    for (const char* key : {"labels", "range"})
      if (const Entry* values = entry.find(key))
        values->fail("this picks voxels, but the deck has no [image]");
    return {.name = "", .shape = read_shape(entry, scope, keys)};
  }
  for (const std::string& kind : shape_kinds())
    if (const Entry* shape = entry.find(kind))
      shape->fail("a material of an [image] has 'labels' or 'range' in place of a shape");
  keys.insert(keys.end(), {"labels", "range"});
  return {.name = "", .labels = read_labels(entry.with_keys(keys), scope)};
}

}  // namespace

std::vector<const Entry*> coefficient_entries(const Entry& entry, const Scope& scope) {
  if (entry.kind == Entry::Kind::list && static_cast<int>(entry.items.size()) != scope.dimension())
    entry.expected(fmt::format("one value, or a list of {}, one for each axis", scope.dimension()));
  return entry.as_list();
}

std::vector<Material> read_materials(const Entry& deck, const Scope& scope, const Grid& grid) {
  std::vector<Material> materials;
  const Entry* image = deck.find("image");
  if (image != nullptr && deck.list_at("material").empty())
    image->fail("no [[material]] claims any voxel; add one with 'labels' or 'range'");
  for (const Entry* entry : deck.list_at("material")) {
    Material material = read_extent(*entry, scope, image != nullptr);
    material.name = read_name(*entry, materials);
    if (const Entry* coefficient = entry->find("coefficient"))
      for (const Entry* item : coefficient_entries(*coefficient, scope)) {
        material.coefficient.push_back(read_formula(*item, scope, grid));
        if (const double* value = constant_of(material.coefficient.back()); value != nullptr && *value <= 0)
          item->expected("a positive number");
      }
    if (const Entry* source = entry->find("source")) material.source = read_formula(*source, scope, grid);
    if (const Entry* reaction = entry->find("reaction")) {
      material.reaction = read_formula(*reaction, scope, grid);
      if (const double* value = constant_of(*material.reaction); value != nullptr && *value < 0)
        reaction->expected("zero or a positive number");
    }
    materials.push_back(std::move(material));
  }
  return materials;
}

std::vector<std::string> material_names(const std::vector<Material>& materials) {
  std::vector<std::string> names;
  names.reserve(materials.size() + 1);
  for (const Material& material : materials) names.push_back(material.name);
  names.emplace_back(background_name);
  return names;
}

}  // namespace ghostmg::cli

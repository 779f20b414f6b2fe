#include <fmt/format.h>

#include <algorithm>

#include "deck/sections.hpp"
#include "formula/spelling.hpp"

namespace ghostmg::cli {
namespace {

std::array<std::string, 2> read_sides(const Entry& between, const std::vector<std::string>& names) {
  if (between.kind != Entry::Kind::list || between.items.size() != 2)
    between.expected("a list of the names of 2 materials");
  std::array<std::string, 2> sides;
  for (std::size_t i = 0; i < sides.size(); ++i) {
    sides[i] = between.items[i].as_text();
    if (std::ranges::find(names, sides[i]) == names.end())
      between.items[i].fail(
          fmt::format("no material is named \"{}\"; {}", sides[i], suggest(sides[i], names)));
  }
  if (sides[0] == sides[1])
    between.fail(fmt::format("an interface lies between two materials, but both are \"{}\"", sides[0]));
  return sides;
}

Interface read_interface(const Entry& entry, const Scope& scope, const std::vector<std::string>& names) {
  entry.with_keys({"name", "between", "resistance", "jump", "source"});
  Interface contact{read_sides(entry.at("between"), names)};
  const auto read = [&](const char* key, BoundaryField& field) {
    if (const Entry* value = entry.find(key)) field = scope.boundary_field(*value);
  };
  read("resistance", contact.resistance);
  read("jump", contact.jump);
  read("source", contact.source);
  if (contact.resistance.constant().value_or(0) < 0)
    entry.at("resistance").expected("zero or a positive number");
  if (const Entry* name = entry.find("name")) contact.name = name->as_text();
  if (contact.name.empty()) contact.name = contact.between[0] + "/" + contact.between[1];
  return contact;
}

}  // namespace

std::vector<Interface> read_interfaces(const Entry& deck, const Scope& scope,
                                       const std::vector<Material>& materials) {
  std::vector<Interface> interfaces;
  const std::vector<std::string> names = material_names(materials);
  for (const Entry* entry : deck.list_at("interface")) {
    if (materials.empty())
      entry->fail("an interface lies between materials, but the deck has no [[material]]");
    Interface contact = read_interface(*entry, scope, names);
    for (const Interface& other : interfaces) {
      if (std::ranges::is_permutation(other.between, contact.between))
        entry->fail(fmt::format(R"(the interface "{}" already lies between "{}" and "{}")", other.name,
                                other.between[0], other.between[1]));
      if (other.name == contact.name)
        entry->fail(fmt::format("another interface is already named \"{}\"", contact.name));
    }
    interfaces.push_back(std::move(contact));
  }
  return interfaces;
}

}  // namespace ghostmg::cli

#include <fmt/format.h>

#include <algorithm>

#include "deck/sections.hpp"
#include "formula/spelling.hpp"

namespace ghostmg::cli {
namespace {

/// A shape's name as it is, or a face's in its usual spelling.
std::string read_surface(const Entry& entry, const Scope& scope, const Problem& problem) {
  const std::string& name = entry.as_text();
  std::vector<std::string> faces{"box"}, known;
  for (const std::string& axis : scope.axes()) faces.insert(faces.end(), {axis + "-", axis + "+"});
  if (problem.scan) faces.emplace_back(scan_surface_name);
  for (const Region& region : problem.regions)
    if (!region.name.empty()) known.push_back(region.name);
  const auto among = [](const std::vector<std::string>& names, const std::string& word) {
    return std::find(names.begin(), names.end(), word) != names.end();
  };
  if (among(known, name) && among(faces, name))
    entry.fail(
        fmt::format("\"{}\" names both a shape and the grid's box or a face of it; rename the shape", name));
  if (among(known, name)) return name;
  if (among(faces, fold(name))) return fold(name);
  known.insert(known.end(), faces.begin(), faces.end());
  entry.fail(fmt::format("no shape or face is named \"{}\"; {}", name, suggest(name, known)));
}

Boundary read_boundary(const Entry& entry, const Scope& scope, const Problem& problem) {
  entry.with_keys({"name", "on", "where", "type", "value", "k", "flux"});
  Boundary boundary;
  boundary.type = entry.at("type").as_choice<Condition>({{"dirichlet", Condition::dirichlet},
                                                         {"neumann", Condition::neumann},
                                                         {"robin", Condition::robin},
                                                         {"floating", Condition::floating}});
  if (const Entry* name = entry.find("name")) boundary.name = name->as_text();
  if (const Entry* on = entry.find("on")) {
    for (const Entry* surface : on->as_list()) boundary.on.push_back(read_surface(*surface, scope, problem));
    if (boundary.on.empty()) on->fail("the list is empty; leave the key out to match everywhere");
  }
  if (const Entry* where = entry.find("where"))
    boundary.where =
        where->kind == Entry::Kind::boolean ? BoundaryField(where->number) : scope.boundary_field(*where);
  if (const Entry* value = entry.find("value")) {
    if (boundary.type == Condition::floating)
      value->fail("a floating boundary finds its own value; give its 'flux'");
    boundary.value = scope.boundary_field(*value);
  }
  if (boundary.type == Condition::robin)
    boundary.k = scope.boundary_field(entry.at("k"));
  else if (const Entry* k = entry.find("k"))
    k->fail("only a boundary of type \"robin\" has this key");
  if (const Entry* flux = entry.find("flux")) {
    if (boundary.type != Condition::floating)
      flux->fail("only a boundary of type \"floating\" has this key; the others take 'value'");
    boundary.flux = scope.real(*flux);
  }
  return boundary;
}

}  // namespace

std::vector<Boundary> read_boundaries(const Entry& deck, const Scope& scope, const Problem& problem) {
  std::vector<Boundary> boundaries;
  for (const Entry* entry : deck.list_at("boundary")) {
    Boundary boundary = read_boundary(*entry, scope, problem);
    if (boundary.name.empty()) boundary.name = fmt::format("boundary[{}]", boundaries.size());
    for (const Boundary& other : boundaries)
      if (other.name == boundary.name)
        entry->fail(fmt::format("another boundary is already named \"{}\"", boundary.name));
    boundaries.push_back(std::move(boundary));
  }
  return boundaries;
}

}  // namespace ghostmg::cli

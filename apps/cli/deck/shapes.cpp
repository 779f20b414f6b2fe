#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include <ghostmg/input.hpp>

#include "deck/attachment.hpp"
#include "deck/sections.hpp"
#include "formula/spelling.hpp"

namespace ghostmg::cli {
namespace {

/// The three keys mean the same: a file's content tells its format.
bool is_mesh(const Entry& kind) { return kind.name == "stl" || kind.name == "obj" || kind.name == "mesh"; }

bool is_combination(const Entry& kind) {
  return kind.name == "union" || kind.name == "intersection" || kind.name == "difference";
}

/// The one key that says what the shape is.
const Entry& kind_of(const Entry& shape, const std::vector<std::string>& further_keys) {
  std::vector<std::string> keys = shape_kinds();
  keys.insert(keys.end(), {"scale", "rotate", "translate", "redistance"});
  keys.insert(keys.end(), further_keys.begin(), further_keys.end());
  shape.with_keys(keys);
  const Entry* kind = nullptr;
  for (const std::string& name : shape_kinds())
    if (const Entry* found = shape.find(name)) {
      if (kind != nullptr)
        found->fail(fmt::format(
            "this shape already has '{}'; combine two with union, intersection or difference", kind->name));
      kind = found;
    }
  if (kind == nullptr) shape.fail("the shape is not described; " + suggest("", shape_kinds()));
  return *kind;
}

/// An axis is a direction in space, also on a 2D grid, where it is z unless given.
Point read_axis(const Entry& table, const Scope& scope) {
  if (scope.dimension() < 3 && table.find("axis") == nullptr) return {0, 0, 1};
  return scope.point(table.at("axis"), 3);
}

Shape read_samples_shape(const Entry& table, const Scope& scope) {
  table.with_keys({"file", "dataset", "lower", "upper", "level"});
  const Attachment* array = table.find_array();
  const std::string file = array != nullptr ? "" : scope.input_path(table.at("file"));
  const std::string dataset = array != nullptr ? "" : table.at("dataset").as_text();
  const bool on_grid = table.find("lower") == nullptr && table.find("upper") == nullptr &&
                       scope.grid() != nullptr && scope.grid()->find("lower") != nullptr;
  const Entry& box = on_grid ? *scope.grid() : table;
  const Point lower = scope.per_axis(box.at("lower")), upper = scope.per_axis(box.at("upper"));
  const double level = table.find("level") != nullptr ? scope.real(table.at("level")) : 0;
  return located(table, [&] {
    if (array != nullptr)
      return Shape::samples(samples_of(scope.ranks(), *array, scope.dimension(), {lower, upper}, level));
    Samples samples;
    scope.ranks().together(
        [&] { samples = read_samples(file, dataset, scope.dimension(), lower, upper, level); });
    return Shape::samples(std::move(samples));
  });
}

Shape read_primitive(const Entry& kind, const Scope& scope) {
  const auto point = [&](const char* key) { return scope.point(kind.at(key)); };
  const auto length = [&](const char* key) { return scope.positive(kind.at(key)); };
  const auto make = [&](auto factory, const auto&... arguments) {
    return located(kind, [&] { return factory(arguments...); });
  };
  if (kind.name == "level_set") return scope.level_set(kind);
  if (kind.name == "sphere") {
    kind.with_keys({"center", "radius"});
    return make(Shape::sphere, point("center"), length("radius"));
  }
  if (kind.name == "box") {
    kind.with_keys({"lower", "upper"});
    return make(Shape::box, point("lower"), point("upper"));
  }
  if (kind.name == "cylinder") {
    kind.with_keys({"from", "to", "radius"});
    return make(Shape::cylinder, point("from"), point("to"), length("radius"));
  }
  if (kind.name == "torus") {
    kind.with_keys({"center", "axis", "major", "minor"});
    return make(Shape::torus, point("center"), read_axis(kind, scope), length("major"), length("minor"));
  }
  if (kind.name == "half_space") {
    kind.with_keys({"point", "normal"});
    return make(Shape::half_space, point("point"), point("normal"));
  }
  if (kind.name == "samples") return read_samples_shape(kind, scope);
  const Entry& file = kind.with_keys({"file"}).at("file");
  if (scope.dimension() != 3) kind.fail("an STL or OBJ surface needs a grid with 3 axes");
  const std::string path = scope.input_path(file);
  return located(file, [&] { return read_mesh(scope.ranks().comm(), path); });
}

Shape transform(Shape shape, const Entry& entry, const Scope& scope) {
  if (const Entry* scale = entry.find("scale")) {
    Point factors = scope.per_axis(*scale);
    std::fill(factors.begin() + scope.dimension(), factors.end(), factors[0]);
    shape = located(*scale, [&] { return shape.scaled(factors); });
  }
  if (const Entry* rotate = entry.find("rotate")) {
    const Point axis = read_axis(rotate->with_keys({"axis", "degrees"}), scope);
    const double degrees = scope.real(rotate->at("degrees"));
    if (scope.dimension() == 1) rotate->fail("a shape cannot be rotated on a grid with one axis");
    if (scope.dimension() == 2 && (axis[0] != 0 || axis[1] != 0))
      rotate->at("axis").fail("on a grid with 2 axes, shapes turn about [0, 0, 1]");
    shape = located(*rotate, [&] { return shape.rotated(axis, degrees); });
  }
  if (const Entry* translate = entry.find("translate")) shape = shape.translated(scope.point(*translate));
  if (const Entry* redistance = entry.find("redistance"); redistance != nullptr && redistance->as_boolean())
    shape = shape.redistanced();
  return shape;
}

Shape read_nested(const Entry& entry, const Scope& scope, const std::vector<std::string>& further_keys,
                  int depth) {
  if (depth > max_shape_nesting)
    throw InputError(
        fmt::format("{}: shapes are nested deeper than the limit of {}", entry.origin, max_shape_nesting));
  const Entry& kind = kind_of(entry, further_keys);
  if (!is_combination(kind)) return transform(read_primitive(kind, scope), entry, scope);
  if (kind.kind != Entry::Kind::list || kind.items.empty()) kind.expected("a list of shapes");
  std::vector<Shape> parts;
  for (const Entry& part : kind.items) parts.push_back(read_nested(part, scope, {}, depth + 1));
  const auto combine = kind.name == "union"        ? Shape::union_of
                       : kind.name == "difference" ? Shape::difference_of
                                                   : Shape::intersection_of;
  return transform(located(kind, [&] { return combine(parts); }), entry, scope);
}

}  // namespace

std::vector<std::string> shape_kinds() {
  return {"level_set", "sphere", "box",     "cylinder", "torus",        "half_space", "stl",
          "obj",       "mesh",   "samples", "union",    "intersection", "difference"};
}

int implied_dimension(const Entry& shape) {
  for (const Entry& kind : shape.items) {
    if (is_mesh(kind)) return 3;
    if (is_combination(kind))
      for (const Entry& part : kind.items)
        if (const int dimension = implied_dimension(part); dimension > 0) return dimension;
    for (const char* key : {"center", "lower", "from", "point"})
      if (const Entry* point = kind.find(key); point != nullptr && !point->items.empty())
        return std::min(3, static_cast<int>(point->items.size()));
  }
  return 0;
}

Shape read_shape(const Entry& entry, const Scope& scope, const std::vector<std::string>& further_keys) {
  return read_nested(entry, scope, further_keys, 0);
}

std::vector<Region> read_regions(const Entry& deck, const Scope& scope) {
  std::vector<Region> regions;
  for (const Entry* entry : deck.list_at("shape")) {
    Region region{read_shape(*entry, scope, {"name", "keep"})};
    if (const Entry* keep = entry->find("keep"))
      region.keep = keep->as_choice<Keep>({{"inside", Keep::inside}, {"outside", Keep::outside}});
    if (const Entry* name = entry->find("name")) {
      region.name = name->as_text();
      for (const Region& other : regions)
        if (!region.name.empty() && other.name == region.name)
          name->fail(fmt::format("another shape is already named \"{}\"", region.name));
    }
    regions.push_back(std::move(region));
  }
  return regions;
}

}  // namespace ghostmg::cli

#include "deck/deck.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "deck/sections.hpp"
#include "deck/text.hpp"

namespace ghostmg::cli {
namespace {

template <class Values>
std::string list_setting(const char* key, const Values& values, int count) {
  std::string setting = fmt::format("{}=[", key);
  for (int a = 0; a < count; ++a) setting += fmt::format("{}{}", values[a], a + 1 < count ? ", " : "]");
  return setting;
}

void read_output(const Entry& section, const Scope& scope, Deck& deck) {
  section.with_keys({"file", "fields", "precision", "probes"});
  if (const Entry* file = section.find("file")) deck.output = file->as_text();
  if (const Entry* fields = section.find("fields")) {
    std::vector<std::string> names{"u", "gradient", "inside", "level_set"};
    if (!deck.problem.materials.empty()) names.emplace_back("material");
    for (const Entry* field : fields->as_list()) deck.arrays.fields.push_back(names[field->as_one_of(names)]);
    if (deck.arrays.fields.empty())
      fields->fail("name at least one field; to write no file, set output.file = \"\"");
  }
  if (const Entry* precision = section.find("precision"))
    deck.arrays.single_precision = precision->as_choice<bool>({{"double", false}, {"single", true}});
  if (const Entry* probes = section.find("probes")) {
    if (probes->kind != Entry::Kind::list) probes->expected("a list of points");
    if (scope.dimension() > 1 && !probes->items.empty() && probes->items[0].kind != Entry::Kind::list)
      deck.probes.push_back(scope.point(*probes));
    else
      for (const Entry& probe : probes->items) deck.probes.push_back(scope.point(probe));
  }
}

/// The grid, the scan and the regions; sets the scope's axes.
void read_geometry(const Entry& root, Scope& scope, Deck& deck) {
  Problem& problem = deck.problem;
  problem.thread_safe = true;
  Grid& grid = problem.grid;
  if (const Entry* image = root.find("image")) {
    grid = read_scan_grid(root, scope, problem.scan.emplace(read_scan(*image, scope)));
    problem.regions = read_regions(root, scope);
    return;
  }
  grid = read_axes(root, scope);
  problem.regions = read_regions(root, scope);
  read_box(root.at("grid"), scope, problem.regions, grid);
  if (root.at("grid").find("lower") == nullptr)
    deck.document.settings.insert(deck.document.settings.end(),
                                  {list_setting("grid.lower", grid.lower, grid.dimension),
                                   list_setting("grid.upper", grid.upper, grid.dimension),
                                   list_setting("grid.cells", grid.cells, grid.dimension)});
}

}  // namespace

// Every rank has the same text and so finds the same faults in it; only the steps that touch files or arrays
// must agree.
Deck interpret(const Ranks& ranks, const Document& document) {
  const Entry root = document.parse();
  root.with_keys({"grid", "image", "constants", "shape", "equation", "material", "interface", "point_source",
                  "boundary", "solver", "output"});
  const std::filesystem::path file = document.file;
  Scope scope(ranks, root, file.parent_path());

  Deck deck{ranks, document};
  read_geometry(root, scope, deck);
  deck.axes = scope.axes();
  if (const Entry* equation = root.find("equation")) read_equation(*equation, scope, deck);
  deck.problem.materials = read_materials(root, scope, deck.problem.grid);
  deck.problem.interfaces = read_interfaces(root, scope, deck.problem.materials);
  deck.problem.point_sources = read_point_sources(root, scope);
  read_exact(root, scope, deck);
  deck.problem.boundaries = read_boundaries(root, scope, deck.problem);
  if (const Entry* solver = root.find("solver")) {
    deck.options = read_options(*solver, scope);
    if (const Entry* guess = solver->find("initial_guess"); guess != nullptr && !guess->as_text().empty())
      deck.initial_guess = scope.input_path(*guess);
  }
  deck.output = file.stem().string() + ".vtkhdf";
  if (const Entry* output = root.find("output")) read_output(*output, scope, deck);
  return deck;
}

Document read_document(const Ranks& ranks, const std::string& file,
                       const std::vector<std::string>& settings) {
  Document document{file, "", settings};
  ranks.on_first([&] { document.text = read_text(file); });
  ranks.broadcast(document.text, 0);
  return document;
}

Deck read_deck(const Ranks& ranks, const std::string& file, const std::vector<std::string>& settings) {
  return interpret(ranks, read_document(ranks, file, settings));
}

Deck refined(const Deck& deck, int times) {
  constexpr double beyond_limits = 1e9;  // fits an int, and the readers refuse it
  const auto scaled = [&](int count) {
    return static_cast<int>(std::min(std::ldexp(count, times), beyond_limits));
  };
  Index cells = deck.problem.grid.cells;
  for (int& count : cells) count = scaled(count);
  Document document = deck.document;
  const std::optional<Scan>& scan = deck.problem.scan;
  document.settings.push_back(scan ? fmt::format("image.refine={}", scaled(scan->refine))
                                   : list_setting("grid.cells", cells, deck.problem.grid.dimension));
  return interpret(deck.ranks, document);
}

}  // namespace ghostmg::cli

#include <ghostmg/core/geometry/layers.hpp>

namespace ghostmg::detail {

void add_layer(int material, const Tree& formula, Tree& tree) {
  tree.push_back({.size = 1 + static_cast<int>(formula.size()), .surface = material});
  tree.insert(tree.end(), formula.begin(), formula.end());
}

Side prune_layers(const Tree& tree, const Bounds& box, int dim, const LeafSide& side_of, Tree& out) {
  out.clear();
  const Side side = prune(tree[0], box, dim, side_of, out);
  if (side == Side::out) return side;
  if (side == Side::in) out.emplace_back();
  bool covered = false;
  for_each_layer(tree, [&](const Term& layer) {
    if (covered) return;
    const std::size_t start = out.size();
    out.push_back(layer);
    const Side here = layer.size == 1 ? Side::in : prune(*layer.first(), box, dim, side_of, out);
    out[start].size = static_cast<int>(out.size() - start);
    if (here == Side::out) out.pop_back();
    covered = here == Side::in;
  });
  return has_interfaces(out) ? Side::unknown : side;
}

Side prune_layers(const Tree& tree, const Bounds& box, int dim, Tree& out) {
  const auto by_bound = [](const Term& leaf, const Bounds& part) {
    return leaf.oriented(leaf.sheet->side(leaf.own(part)));
  };
  return prune_layers(tree, box, dim, LeafSide(by_bound), out);
}

}  // namespace ghostmg::detail

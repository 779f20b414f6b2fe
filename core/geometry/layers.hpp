// A domain's formula may be followed, in the same Tree, by those of its materials. Each of these is an `all`
// term whose `surface` is the material's number. The first that holds at a point applies, and the last has no
// operand, so that it holds everywhere.
#pragma once

#include <ghostmg/core/geometry/tree.hpp>

namespace ghostmg::detail {

/// Appends a material's formula. The last material's is empty.
void add_layer(int material, const Tree& formula, Tree& tree);

/// Calls visit(term) for the materials' terms, in order.
template <class Visit>
void for_each_layer(const Tree& tree, Visit&& visit) {
  for (std::size_t n = tree[0].size; n < tree.size(); n += tree[n].size) visit(tree[n]);
}
/// The material that holds where no other does; zero if the tree has none.
inline int last_material(const Tree& tree) {
  return std::ssize(tree) > tree[0].size ? tree.back().surface : 0;
}
/// Whether it holds more than one material.
inline bool has_interfaces(const Tree& tree) { return std::ssize(tree) > tree[0].size + 1; }

/// Makes `out` what is left of the tree within a box. In only if the box lies in the domain and in one
/// material, which is then the last.
Side prune_layers(const Tree& tree, const Bounds& box, int dim, const LeafSide& side_of, Tree& out);
/// The same by the sheets' bounds.
Side prune_layers(const Tree& tree, const Bounds& box, int dim, Tree& out);

}  // namespace ghostmg::detail

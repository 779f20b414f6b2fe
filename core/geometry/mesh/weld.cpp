// From a list of triangles to a mesh whose faces know their neighbours.
#include <ghostmg/core/geometry/mesh/mesh.hpp>

#include <bit>
#include <numeric>

namespace ghostmg::detail {
namespace {

std::uint64_t hash(const Point& x) {
  std::uint64_t h = 0;
  for (const double c : x) {
    h = (h ^ std::bit_cast<std::uint64_t>(c + 0.0)) * 0x9e3779b97f4a7c15;  // adding zero turns -0 into 0
    h ^= h >> 32;
  }
  return h * 0x9e3779b97f4a7c15 >> 32;
}

bool collapsed(const Mesh::Face& face) {
  const auto& c = face.corners;
  return c[0] == c[1] || c[1] == c[2] || c[2] == c[0];
}

}  // namespace

Mesh weld(const std::vector<Triangle>& triangles) {
  Mesh mesh;
  mesh.faces.reserve(triangles.size());
  mesh.vertices.reserve(triangles.size() / 2 + 2);
  std::vector<int> table(std::bit_ceil(triangles.size() + 8), -1);
  const auto slot = [&](const Point& x) -> int& {
    std::size_t i = hash(x) & (table.size() - 1);
    while (table[i] >= 0 && mesh.vertices[table[i]] != x) i = (i + 1) & (table.size() - 1);
    return table[i];
  };
  for (const Triangle& triangle : triangles) {
    if (3 * (mesh.vertices.size() + 3) > 2 * table.size()) {
      table.assign(2 * table.size(), -1);
      for (std::size_t v = 0; v < mesh.vertices.size(); ++v) slot(mesh.vertices[v]) = static_cast<int>(v);
    }
    Mesh::Face face{};
    for (int i = 0; i < 3; ++i) {
      int& vertex = slot(triangle[i]);
      if (vertex < 0) {
        vertex = static_cast<int>(mesh.vertices.size());
        mesh.vertices.push_back(triangle[i]);
      }
      face.corners[i] = vertex;
    }
    if (!collapsed(face)) mesh.faces.push_back(face);
  }
  return mesh;
}

EdgeTable::EdgeTable(const Mesh& mesh) : twins_(3 * mesh.faces.size()) {
  // Sides go into a bucket for their lower vertex, and are sorted there by the higher one.
  const auto ends = [&](int side) {
    const auto& corners = mesh.faces[side / 3].corners;
    return std::minmax(corners[side % 3], corners[(side + 1) % 3]);
  };
  const int sides = static_cast<int>(twins_.size());
  std::vector<int> starts(mesh.vertices.size() + 1);
  for (int side = 0; side < sides; ++side) ++starts[ends(side).first];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::pair<int, int>> entries(sides);
  for (int side = 0; side < sides; ++side) entries[--starts[ends(side).first]] = {ends(side).second, side};

  for (std::size_t v = 0; v < mesh.vertices.size(); ++v) {
    const auto end = entries.begin() + starts[v + 1];
    auto first = entries.begin() + starts[v];
    std::sort(first, end);
    while (first != end) {
      const auto last =
          std::find_if(first, end, [&](const auto& entry) { return entry.first != first->first; });
      for (auto entry = first; entry != last; ++entry)
        twins_[entry->second] = last - first == 1  ? open
                                : last - first > 2 ? shared
                                                   : first[entry == first ? 1 : 0].second;
      first = last;
    }
  }
}

bool weld_cracks(Mesh& mesh, const EdgeTable& edges) {
  // A vertex may move by a small part of the whole, and of its shortest open edge.
  Bounds box{mesh.vertices[0], mesh.vertices[0]};
  for (const Point& x : mesh.vertices) box = hull(box, {x, x});
  std::vector<double> play(mesh.vertices.size(), 1e-4 * norm(box.upper - box.lower));
  std::vector<std::pair<double, int>> on_rims;
  const Point skew = normalized({1, 0.7853, 0.5772});
  for (int side = 0; side < 3 * std::ssize(mesh.faces); ++side) {
    if (edges.twin(side) != EdgeTable::open) continue;
    const auto& corners = mesh.faces[side / 3].corners;
    const std::array<int, 2> ends{corners[side % 3], corners[(side + 1) % 3]};
    for (const int v : ends) {
      play[v] = std::min(play[v], 0.2 * norm(mesh.vertices[ends[0]] - mesh.vertices[ends[1]]));
      on_rims.emplace_back(dot(skew, mesh.vertices[v]), v);
    }
  }
  std::sort(on_rims.begin(), on_rims.end());
  on_rims.erase(std::unique(on_rims.begin(), on_rims.end()), on_rims.end());

  DisjointSets same(mesh.vertices.size());
  bool any = false;
  for (std::size_t i = 0; i < on_rims.size(); ++i) {
    const int a = on_rims[i].second;
    for (std::size_t j = i + 1; j < on_rims.size() && on_rims[j].first - on_rims[i].first < play[a]; ++j) {
      const int b = on_rims[j].second;
      if (norm(mesh.vertices[a] - mesh.vertices[b]) >= std::min(play[a], play[b])) continue;
      same.join(a, b);
      any = true;
    }
  }
  if (!any) return false;
  for (Mesh::Face& face : mesh.faces)
    for (int& corner : face.corners) corner = same.find(corner);
  std::erase_if(mesh.faces, collapsed);
  return true;
}

}  // namespace ghostmg::detail

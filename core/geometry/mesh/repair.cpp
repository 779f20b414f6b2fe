// Makes a mesh watertight and consistently oriented, so that the winding number along any ray tells inside.
#include <ghostmg/core/geometry/mesh/mesh.hpp>

#include <map>
#include <queue>

namespace ghostmg::detail {
namespace {

/// Cuts off the corner with the shortest chord, again and again. That zips a crack as well as it fills a
/// hole.
double span_loop(Mesh& mesh, const std::vector<int>& loop) {
  const int count = static_cast<int>(loop.size());
  std::vector<int> before(count);
  std::vector<int> after(count);
  for (int i = 0; i < count; ++i) {
    before[i] = (i + count - 1) % count;
    after[i] = (i + 1) % count;
  }
  using Ear = std::tuple<double, int, int, int>;
  std::priority_queue<Ear, std::vector<Ear>, std::greater<>> ears;
  const auto offer = [&](int i) {
    ears.emplace(norm(mesh.vertices[loop[before[i]]] - mesh.vertices[loop[after[i]]]), i, before[i],
                 after[i]);
  };
  for (int i = 0; i < count; ++i) offer(i);
  double area = 0;
  for (int left = count; left > 2;) {
    const auto [chord, i, a, b] = ears.top();
    ears.pop();
    if (before[i] != a || after[i] != b) continue;
    mesh.faces.push_back({{loop[b], loop[i], loop[a]}, mesh.patches});
    area += norm(area_vector(mesh.triangle(mesh.faces.back())));
    before[i] = -1;
    after[a] = b;
    before[b] = a;
    offer(a);
    offer(b);
    --left;
  }
  ++mesh.patches;
  return area;
}

}  // namespace

std::vector<std::array<int, 2>> orient_patches(Mesh& mesh, const EdgeTable& edges) {
  const auto start_of = [&](int side) { return mesh.faces[side / 3].corners[side % 3]; };
  const int count = static_cast<int>(mesh.faces.size());
  std::vector<bool> turned(count);
  std::vector<int> members;
  for (Mesh::Face& face : mesh.faces) face.patch = -1;
  for (int seed = 0; seed < count; ++seed) {
    if (mesh.faces[seed].patch >= 0) continue;
    members.assign(1, seed);
    mesh.faces[seed].patch = mesh.patches;
    double vote = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const int f = members[i];
      vote += (turned[f] ? -1 : 1) * norm(area_vector(mesh.triangle(mesh.faces[f])));
      for (int side = 3 * f; side < 3 * f + 3; ++side) {
        const int twin = edges.twin(side);
        if (twin < 0 || mesh.faces[twin / 3].patch >= 0) continue;
        mesh.faces[twin / 3].patch = mesh.patches;
        turned[twin / 3] = turned[f] != (start_of(twin) == start_of(side));
        members.push_back(twin / 3);
      }
    }
    if (vote < 0)
      for (const int f : members) turned[f].flip();
    ++mesh.patches;
  }

  std::map<std::pair<int, int>, int> balance;
  for (int side = 0; side < 3 * count; ++side) {
    const int twin = edges.twin(side);
    const int a = start_of(side);
    if (twin >= 0 && (turned[twin / 3] == turned[side / 3]) != (start_of(twin) == a)) continue;
    const int b = start_of(side - side % 3 + (side + 1) % 3);
    balance[std::minmax(a, b)] += (a < b) != turned[side / 3] ? 1 : -1;
  }
  for (int f = 0; f < count; ++f)
    if (turned[f]) std::swap(mesh.faces[f].corners[1], mesh.faces[f].corners[2]);

  std::vector<std::array<int, 2>> rims;
  for (const auto& [edge, excess] : balance)
    rims.insert(rims.end(), std::abs(excess),
                excess > 0 ? std::array{edge.first, edge.second} : std::array{edge.second, edge.first});
  return rims;
}

double close_holes(Mesh& mesh, const std::vector<std::array<int, 2>>& rims) {
  // As many edges leave each vertex as reach it, so a walk can end only where it began.
  std::multimap<int, int> unused;
  for (const auto& [from, to] : rims) unused.emplace(from, to);
  std::vector<int> place(mesh.vertices.size(), -1);
  double area = 0;
  while (!unused.empty()) {
    std::vector<int> path{unused.begin()->first};
    place[path[0]] = 0;
    do {
      // Turning back as sharply as possible follows a crack, and not the outline of a patch.
      const Point& here = mesh.vertices[path.back()];
      const Point back = path.size() > 1 ? mesh.vertices[path[path.size() - 2]] - here : Point{};
      const auto [first, last] = unused.equal_range(path.back());
      const auto sharpness = [&](const auto& edge) {
        return dot(back, normalized(mesh.vertices[edge.second] - here));
      };
      const auto edge = std::max_element(
          first, last, [&](const auto& a, const auto& b) { return sharpness(a) < sharpness(b); });
      const int next = edge->second;
      unused.erase(edge);
      if (place[next] >= 0) {
        const std::vector<int> loop(path.begin() + place[next], path.end());
        area += span_loop(mesh, loop);
        path.resize(place[next]);
        for (const int v : loop) place[v] = -1;
      }
      place[next] = static_cast<int>(path.size());
      path.push_back(next);
    } while (path.size() > 1);
    place[path[0]] = -1;
  }
  return area;
}

}  // namespace ghostmg::detail

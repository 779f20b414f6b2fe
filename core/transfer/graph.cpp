#include <ghostmg/core/transfer/graph.hpp>

#include <numeric>

namespace ghostmg::detail {

Graph::Graph(const Lattice& level, const IndexBox& own, const IndexBox& stored,
             PageVector<Vertex> all_vertices, PageVector<Edge> all_edges)
    : lattice(level), owned(own), vertices(std::move(all_vertices)), edges(std::move(all_edges)) {
  std::vector<LineSpan> spans;
  for (std::size_t v = 0; v < vertices.size(); ++v)
    if (vertices[v].piece == 0) {
      append_node(spans, vertices[v].node);
      first_vertex_.push_back(static_cast<int>(v));
    }
  first_vertex_.push_back(static_cast<int>(vertices.size()));
  blocks_ = Layout::compact(NodeSet(stored, spans));

  const auto both_ways = [&](const auto& visit) {
    for (const Edge& edge : edges) {
      const int from = find(edge.node, edge.piece);
      const int to = find(edge.other_node(), edge.other_piece);
      if (to < 0) continue;
      visit(from, Link{to, 2 * edge.axis + 1, edge.weight, edge.conductivity, edge.anisotropy});
      visit(to, Link{from, 2 * edge.axis, edge.weight, edge.conductivity, edge.anisotropy});
    }
  };
  first_link_.assign(vertices.size() + 2, 0);
  both_ways([&](int vertex, const Link&) { ++first_link_[vertex + 2]; });
  std::partial_sum(first_link_.begin(), first_link_.end(), first_link_.begin());
  links_.resize(first_link_.back());
  both_ways([&](int vertex, const Link& link) { links_[first_link_[vertex + 1]++] = link; });

  conductivities_.resize(vertices.size());
  for (const Edge& edge : edges)
    if (!contains(stored, edge.other_node())) {
      float& best = conductivities_[find(edge.node, edge.piece)];
      best = std::max(best, edge.conductivity);
    }
  for (int vertex = 0; vertex < std::ssize(vertices); ++vertex)
    for (const Link& link : links(vertex))
      conductivities_[vertex] = std::max(conductivities_[vertex], link.conductivity);
}

double Graph::sink(int vertex) const {
  const Sinks& sinks = vertices[vertex].sinks;
  return std::accumulate(sinks.boundary.begin(), sinks.boundary.end(), double{sinks.reaction});
}

double Graph::diagonal(int vertex) const {
  double sum = sink(vertex);
  for (const Link& link : links(vertex)) sum += link.weight;
  return sum;
}

std::vector<GraphRows> Graph::rows(int parity) const {
  std::vector<std::vector<int>> groups;
  std::vector<int> group_of(vertices.size());
  for_each_in(owned, [&](const Index& node, int vertex) {
    if (((node[0] + node[1] + node[2]) & 1) != parity) return;
    for (const Link& link : links(vertex))
      if (axis_of(link.direction) == Edge::within_block && link.other < vertex)
        group_of[vertex] = std::max(group_of[vertex], group_of[link.other] + 1);
    groups.resize(std::max<std::size_t>(groups.size(), group_of[vertex] + 1));
    groups[group_of[vertex]].push_back(vertex);
  });
  std::vector<GraphRows> rows;
  rows.reserve(groups.size());
  for (std::vector<int>& group : groups) rows.push_back(rows_of(std::move(group)));
  return rows;
}

GraphRows Graph::rows_of(std::vector<int> target) const {
  std::vector<int> first{0};
  PageVector<int> column;
  PageVector<float> weight;
  std::vector<double> diagonals;
  column.reserve(2 * target.size() * lattice.dim);
  weight.reserve(2 * target.size() * lattice.dim);
  for (const int vertex : target) {
    for (const Link& link : links(vertex)) {
      column.push_back(link.other);
      weight.push_back(link.weight);
    }

    first.push_back(static_cast<int>(column.size()));
    diagonals.push_back(diagonal(vertex));
  }
  return {to_device(std::move(target)), to_device(std::move(first)), to_device(std::move(column)),
          to_device(std::move(weight)), to_device(std::move(diagonals))};
}

SparseRows<double> Graph::assemble() const {
  RowList list;
  std::vector<RowTerm> row;
  for_each_in(owned, [&](const Index&, int vertex) {
    row = {{vertex, diagonal(vertex)}};
    for (const Link& link : links(vertex)) row.push_back({link.other, -link.weight});
    list.add(vertex, row);
  });
  return std::move(list).finish();
}

}  // namespace ghostmg::detail

#pragma once

#include <ghostmg/core/grid/lattice.hpp>
#include <ghostmg/core/grid/layout.hpp>
#include <ghostmg/core/kernels/graph_rows.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// What leaves a control volume for each unit of u in it.
struct Sinks {
  std::array<float, 6> boundary{};  ///< through the boundary, by direction
  float reaction = 0;
};

/// A connected piece of the domain within one block of a coarse lattice.
struct Vertex {
  Index node;    ///< the block
  int piece;     ///< among the block's
  Point center;  ///< of mass, inside the box
  double mass;
  Sinks sinks;
};

/// A link whose coefficient is below this share of that at either end crosses a jump between materials.
/// Merging across it would tie a good conductor's level to its surroundings.
constexpr double weak_link = 0.1;
/// Relaxation does not smooth along an axis whose links are below this share of the best, so nothing merges
/// along it. It matches the spacings within a factor of sqrt(2) that a grid coarsens together.
constexpr double weak_axis = 0.5;

/// A conductance from a vertex to one in the next block up `axis`, or to one of another material in its own.
struct Edge {
  static constexpr int within_block = 3;
  Index other_node() const { return axis == within_block ? node : step(node, axis, 1); }
  Index node;
  int piece;
  int other_piece;
  int axis;
  float weight;
  float conductivity;  ///< the best coefficient on the links that it stands for, over the largest anywhere
  /// What a coefficient that differs by axis leaves of that along this edge. It grows as the vertices do
  /// along the better axes, until they merge along this one too.
  float anisotropy = 1;
};

/// One rank's part of a finite-volume level that keeps the domain's connections exactly, however coarse it
/// is. A vector has an entry for each vertex.
class Graph {
 public:
  /// Both lists are in storage order and cover `stored`.
  Graph(const Lattice& level, const IndexBox& own, const IndexBox& stored, PageVector<Vertex> all_vertices,
        PageVector<Edge> all_edges);

  Lattice lattice;
  IndexBox owned;
  PageVector<Vertex> vertices;
  PageVector<Edge> edges;

  std::size_t vector_size() const { return vertices.size() + segment; }
  const NodeSet& occupied() const { return blocks_.nodes(); }
  /// Negative if there is none.
  int find(const Index& node, int piece) const {
    const int block = blocks_.find(node);
    return block < 0 ? -1 : first_vertex_[block] + piece;
  }
  /// How many vertices `length` occupied blocks hold, from `first` on.
  int count(const Index& first, int length) const {
    const int block = blocks_.find(first);
    return first_vertex_[block + length] - first_vertex_[block];
  }

  /// Calls visit(block, vertex) in storage order.
  template <class Visit>
  void for_each_in(const IndexBox& box, Visit&& visit) const {
    blocks_.for_each_in(box, [&](const Index& node, int block) {
      for (int v = first_vertex_[block]; v < first_vertex_[block + 1]; ++v) visit(node, v);
    });
  }

  struct Link {
    int other;
    int direction;
    float weight;
    float conductivity;
    float anisotropy;
  };
  /// The best of a vertex's edges, those that leave the stored box included; zero if it has none.
  float conductivity(int vertex) const { return conductivities_[vertex]; }
  std::span<const Link> links(int vertex) const {
    return {links_.data() + first_link_[vertex], links_.data() + first_link_[vertex + 1]};
  }

  /// As in a Network.
  double sink(int vertex) const;
  template <class Visit>
  void for_each_link(int vertex, Visit&& visit) const {
    for (const Link& link : links(vertex)) visit(link.other, link.weight);
  }

  /// The owned rows of one colour of blocks, on the device, in groups within which no two are joined.
  std::vector<GraphRows> rows(int parity) const;
  /// All owned rows, on the host.
  SparseRows<double> assemble() const;

 private:
  double diagonal(int vertex) const;
  GraphRows rows_of(std::vector<int> target) const;

  Layout blocks_;
  std::vector<int> first_vertex_;
  std::vector<int> first_link_;
  PageVector<Link> links_;
  std::vector<float> conductivities_;
};

}  // namespace ghostmg::detail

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

/// A conductance from a vertex to one in the next block up `axis`.
struct Edge {
  Index node;
  int piece;
  int other_piece;
  int axis;
  float weight;
};

/// One rank's part of a finite-volume level that keeps the domain's connections exactly, however coarse it
/// is. A vector has an entry for each vertex.
class Graph {
 public:
  /// Both lists are in storage order and cover `stored`.
  Graph(const Lattice& level, const IndexBox& own, const IndexBox& stored, std::vector<Vertex> all_vertices,
        std::vector<Edge> all_edges);

  Lattice lattice;
  IndexBox owned;
  std::vector<Vertex> vertices;
  std::vector<Edge> edges;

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
  };
  std::span<const Link> links(int vertex) const {
    return {links_.data() + first_link_[vertex], links_.data() + first_link_[vertex + 1]};
  }

  /// The owned rows of one colour of blocks, on the device.
  GraphRows rows(int parity) const;
  /// All owned rows, on the host.
  SparseRows<double> assemble() const;

 private:
  double diagonal(int vertex) const;

  Layout blocks_;
  std::vector<int> first_vertex_;
  std::vector<int> first_link_;
  PageVector<Link> links_;
};

}  // namespace ghostmg::detail

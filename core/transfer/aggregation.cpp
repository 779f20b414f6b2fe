#include <ghostmg/core/transfer/aggregation.hpp>

#include <ghostmg/core/transfer/piece_volumes.hpp>

namespace ghostmg::detail {
namespace {

/// Merges the volumes of some blocks, into lists of its own.
template <class Volumes>
class Aggregator {
 public:
  static Aggregation run(const Volumes& fine, const Index& ratio, const IndexBox& owned) {
    Aggregation result;
    reserve_touched(result.parent, fine.size());
    reserve_touched(result.share, fine.size());
    result.parent.resize(fine.size());
    result.share.resize(fine.size());
    const Aggregator blank(fine, ratio, result);
    const NodeSet blocks = blank.occupied_blocks(grow(owned, 1, fine.lattice().dim));
    const std::vector<Items> parts = blocks.divide(costly_grain);

    result.vertices.reserve(2 * blocks.size());
    const auto split = [&](const Items& part, Aggregator& own) {
      blocks.for_each_node(part, [&](const Index& block) { own.split(block); });
    };
    Threads().in_order(parts, blank, split, [&](Aggregator& own) {
      for (const int entry : own.entries_) result.parent[entry] += static_cast<int>(result.vertices.size());
      own.entries_.clear();
      move_to_end(own.vertices_, result.vertices);
    });

    result.edges.reserve(2 * result.vertices.size() * fine.lattice().dim);
    RowList sums;
    sums.reserve(result.vertices.size(), 5 * result.vertices.size());
    std::vector<int> foreign;
    const auto connect = [&](const Items& part, Aggregator& own) {
      blocks.for_each_node(part, [&](const Index& block) { own.connect(block, contains(owned, block)); });
    };
    Threads().in_order(parts, blank, connect, [&](Aggregator& own) {
      move_to_end(own.edges_, result.edges);
      move_to_end(own.foreign_, foreign);
      move_to_end(own.cubes_, result.cubes);
      sums.take(own.sums_);
    });
    fine.attach_ghosts(result);
    for (const int entry : foreign) result.share[entry] = 0;
    result.sums = std::move(sums).finish();
    return result;
  }

 private:
  Aggregator(const Volumes& fine, const Index& ratio, Aggregation& result)
      : fine_(fine),
        lattice_(fine.lattice()),
        coarse_(lattice_.coarsened(ratio)),
        ratio_(ratio),
        result_(result) {}

  /// A graph's vertices may be linked within a block of its own, and pieces within a cell.
  static constexpr bool has_inner_links =
      std::is_same_v<Volumes, GraphVolumes> || std::is_same_v<Volumes, PieceVolumes>;

  /// Blocks of plain cells, which are most of a bulky part, take a short way to the same vertex and edges.
  static constexpr bool has_plain_blocks = std::is_same_v<Volumes, PieceVolumes>;

  struct Member {
    Index node;
    int entry;
  };

  // The last block of a periodic axis of odd length is one node wide.
  int block_of(int i, int axis) const {
    const int turns = lattice_.periodic[axis] ? floor_div(i, lattice_.cells[axis]) : 0;
    return turns * coarse_.cells[axis] + floor_div(i - turns * lattice_.cells[axis], ratio_[axis]);
  }
  int first_child(int block, int axis) const {
    const int turns = lattice_.periodic[axis] ? floor_div(block, coarse_.cells[axis]) : 0;
    return turns * lattice_.cells[axis] + (block - turns * coarse_.cells[axis]) * ratio_[axis];
  }
  IndexBox children(const Index& block) const {
    IndexBox box;
    for (int a = 0; a < 3; ++a) {
      box.lower[a] = first_child(block[a], a);
      box.upper[a] = first_child(block[a] + 1, a);
    }
    return box;
  }

  NodeSet occupied_blocks(const IndexBox& box) const {
    return NodeSet::build(box, [&](int j, int k, std::vector<Span>& out) {
      const IndexBox lines = children({0, j, k});
      for (int z = lines.lower[2]; z < lines.upper[2]; ++z)
        for (int y = lines.lower[1]; y < lines.upper[1]; ++y)
          for (const Span& span : fine_.occupied().line(y, z))
            out.push_back({block_of(span.begin, 0), block_of(span.end - 1, 0) + 1});
    });
  }

  void gather(const IndexBox& box) {
    members_.clear();
    fine_.for_each_in(box, [&](const Index& node, int entry) { members_.push_back({node, entry}); });
  }

  /// Whether all the cells of a block are plain; if so, they are the members.
  bool gather_plain(const IndexBox& box) {
    members_.resize(box.size());
    auto member = members_.begin();
    for (int k = box.lower[2]; k < box.upper[2]; ++k)
      for (int j = box.lower[1]; j < box.upper[1]; ++j)
        for (int i = box.lower[0], entry = fine_.entry_of({i, j, k}); i < box.upper[0]; ++i, ++entry) {
          if (!fine_.is_plain(entry)) return false;
          *member++ = {{i, j, k}, entry};
        }
    return true;
  }

  void merge_plain(const Index& block) {
    for (const Member& member : members_) {
      result_.parent[member.entry] = static_cast<int>(vertices_.size());
      entries_.push_back(member.entry);
    }
    const Point center = 0.5 * (center_of(members_.front()) + center_of(members_.back()));
    vertices_.push_back({block, 0, center, static_cast<double>(members_.size()), {}});
  }

  void connect_plain(const IndexBox& box, bool owned) {
    const int number = result_.parent[members_[0].entry];
    Vertex& vertex = result_.vertices[number];
    if (fine_.has_reaction())
      for (const Member& member : members_)
        vertex.sinks.reaction += static_cast<float>(fine_.plain_sink(member.entry));
    if (owned && members_.size() == 8) {
      add_cube(number);
    } else {
      row_.clear();
      for (const auto& [node, entry] : members_) {
        result_.share[entry] = 1;
        if (!contains(fine_.owned(), node)) foreign_.push_back(entry);
        row_.push_back({entry, 1});
      }
      if (!owned) return;
      sums_.add(number, row_);
    }
    first_edge_ = edges_.size();
    for (int a = 0; a < lattice_.dim; ++a)
      if (!add_plain_edge(vertex, box, a))
        for (const Member& member : members_)
          if (member.node[a] + 1 == box.upper[a]) add_edges_up(member, vertex, a);
  }

  void add_cube(int vertex) {
    if (CubeRun* last = cubes_.empty() ? nullptr : &cubes_.back();
        last != nullptr && last->parent + last->length == vertex &&
        result_.vertices[vertex - 1].node == step(result_.vertices[vertex].node, 0, -1) &&
        last->line[0] + 2 * last->length == members_[0].entry)
      ++last->length;
    else
      cubes_.push_back(
          {vertex, 1, {members_[0].entry, members_[2].entry, members_[4].entry, members_[6].entry}});
  }

  /// False unless one vertex lies across the block's upper face, with its members at their nodes.
  bool add_plain_edge(const Vertex& vertex, const IndexBox& box, int axis) {
    if (lattice_.periodic[axis] && box.upper[axis] == lattice_.cells[axis]) return false;
    int to = -1;
    int other = 0;
    double sum = 0;
    double best = 0;
    for (const auto& [node, entry] : members_) {
      if (node[axis] + 1 < box.upper[axis]) continue;
      other = axis == 0                ? entry + 1
              : node[0] > box.lower[0] ? other + 1
                                       : fine_.entry_of(step(node, axis, 1));
      if (!fine_.is_centred(other) || (to >= 0 && result_.parent[other] != to)) return false;
      to = result_.parent[other];
      const double beta = fine_.plain_beta(entry, other);
      sum += beta;
      best = std::max(best, beta);
    }
    const double cells = (result_.vertices[to].center[axis] - vertex.center[axis]) / lattice_.h[axis];
    edges_.push_back({vertex.node, 0, result_.vertices[to].piece, axis,
                      static_cast<float>(sum * fine_.face_conductance(axis) / std::clamp(cells, 1.0, 2.0)),
                      fine_.relative(best)});
    return true;
  }

  Point center_of(const Member& member) const { return fine_.center(member.node, member.entry); }

  /// Makes a vertex of each part of the block that is connected within one material. `parent` first holds
  /// each member's position.
  void split(const Index& block) {
    const IndexBox box = children(block);
    if constexpr (has_plain_blocks)
      if (gather_plain(box)) return merge_plain(block);
    gather(box);
    PageVector<int>& parent = result_.parent;
    roots_.resize(members_.size());
    const auto root = [&](int n) {
      while (roots_[n] != n) n = roots_[n];
      return n;
    };
    for (int n = 0; n < std::ssize(members_); ++n) parent[members_[n].entry] = roots_[n] = n;
    std::size_t parts = members_.size();
    for (const auto& [node, entry] : members_) {
      if (parts == 1) break;
      const auto join = [&, mine = entry](int other, const auto&, float conductivity, float anisotropy) {
        if (anisotropy < weak_axis ||
            conductivity < weak_link * std::max(fine_.conductivity(mine), fine_.conductivity(other)))
          return;
        const int p = root(parent[mine]);
        const int q = root(parent[other]);
        roots_[std::max(p, q)] = std::min(p, q);
        parts -= p != q ? 1 : 0;
      };
      for (int a = 0; a < lattice_.dim; ++a)
        if (node[a] + 1 < box.upper[a]) fine_.for_each_above(node, entry, a, join);
      if constexpr (has_inner_links) fine_.for_each_above(node, entry, Edge::within_block, join);
    }

    // A root is the first of its members, and so has its vertex before the others ask.
    const std::size_t first = vertices_.size();
    for (int n = 0; n < std::ssize(members_); ++n) {
      const auto& [node, entry] = members_[n];
      const int own = root(n);
      parent[entry] = own == n ? static_cast<int>(vertices_.size()) : parent[members_[own].entry];
      if (own == n) vertices_.push_back({block, static_cast<int>(vertices_.size() - first), {}, 0, {}});
      entries_.push_back(entry);
      Vertex& vertex = vertices_[parent[entry]];
      const double mass = fine_.mass(node, entry);
      vertex.mass += mass;
      vertex.center = vertex.center + mass * fine_.center(node, entry);
    }
    for (Vertex& vertex : std::span(vertices_).subspan(first))
      vertex.center = (1 / vertex.mass) * vertex.center;
  }

  /// Adds a member's sinks to its vertex, each in series with the way from the member to the vertex's centre.
  /// Returns how much of the vertex's value is left at the member.
  double add_sinks(const Member& member, Vertex& vertex) const {
    const Sinks sinks = fine_.sinks(member.node, member.entry);
    vertex.sinks.reaction += sinks.reaction;
    double share = 1;
    for (int d = 0; d < 2 * lattice_.dim; ++d) {
      if (sinks.boundary[d] == 0) continue;
      const int a = axis_of(d);
      const double way =
          side_of(d) * (fine_.center(member.node, member.entry)[a] - vertex.center[a]) / lattice_.h[a];
      const double conductance = fine_.conductance(member.node, member.entry, d);
      const double left = way > 0 && conductance > 0 ? 1 / (1 + sinks.boundary[d] * way / conductance) : 1;
      vertex.sinks.boundary[d] += static_cast<float>(left * sinks.boundary[d]);
      share = std::min(share, left);
    }
    return share;
  }

  /// To those of the vertex at hand, which begin at `first_edge_`.
  void add_edge(const Vertex& vertex, int axis, const Vertex& to, double weight, float conductivity,
                float anisotropy) {
    auto edge = std::find_if(edges_.begin() + static_cast<std::ptrdiff_t>(first_edge_), edges_.end(),
                             [&](const Edge& e) { return e.axis == axis && e.other_piece == to.piece; });
    if (edge == edges_.end())
      edge = edges_.insert(edge, {vertex.node, vertex.piece, to.piece, axis, 0, 0, 0});
    edge->weight += static_cast<float>(weight);
    edge->conductivity = std::max(edge->conductivity, conductivity);
    // Vertices that double along the other axes alone are linked four times as well along this one.
    const float growth = has_grown_ ? 4 : 1;
    edge->anisotropy = std::max(edge->anisotropy, anisotropy < weak_axis ? growth * anisotropy : 1);
  }

  /// A fine link is in series with the ways from its ends to the two centres, each through its own material.
  /// This is the resistance of such a way over that of an equally long one in the link.
  float slowness(int entry, float conductivity) const {
    const float own = fine_.conductivity(entry);
    return conductivity < own ? conductivity / own : 1;
  }

  /// For the links to other vertices of the block, up an axis or within the member's own node.
  void add_edges_within(const Member& member, const Vertex& vertex, int axis) {
    fine_.for_each_above(
        member.node, member.entry, axis,
        [&](int other, const auto& weight, float conductivity, float anisotropy) {
          const Vertex& to = result_.vertices[result_.parent[other]];
          if (&to == &vertex) return;
          const Point from = center_of(member);
          const Point end = fine_.center(step(member.node, axis, 1), other);
          const double ways = dot(from - vertex.center, end - from) * slowness(member.entry, conductivity) +
                              dot(to.center - end, end - from) * slowness(other, conductivity);
          add_edge(vertex, Edge::within_block, to,
                   ways > 0 ? weight() / (1 + std::min(1.0, ways / dot(end - from, end - from))) : weight(),
                   conductivity, anisotropy);
        });
  }

  /// For the links to the next block.
  void add_edges_up(const Member& member, const Vertex& vertex, int a) {
    const bool seam = lattice_.periodic[a] && member.node[a] + 1 == lattice_.cells[a];
    const double turn = seam ? lattice_.length[a] : 0;
    fine_.for_each_above(
        member.node, member.entry, a,
        [&](int other, const auto& weight, float conductivity, float anisotropy) {
          const Vertex& to = result_.vertices[result_.parent[other]];
          if (seam && coarse_.cells[a] == 1 && to.piece == vertex.piece) return;
          const double from = center_of(member)[a];
          const double end = fine_.center(step(member.node, a, 1), other)[a];
          const double ways = (from - vertex.center[a]) * slowness(member.entry, conductivity) +
                              (to.center[a] - end) * slowness(other, conductivity);
          add_edge(vertex, a, to, weight() / (1 + std::min(1.0, std::max(ways, 0.0) / (turn + end - from))),
                   conductivity, anisotropy);
        });
  }

  void add_edges(const Member& member, const Vertex& vertex, const IndexBox& box, bool is_alone) {
    if constexpr (has_inner_links)
      if (!is_alone) add_edges_within(member, vertex, Edge::within_block);
    for (int a = 0; a < lattice_.dim; ++a)
      if (member.node[a] + 1 == box.upper[a])
        add_edges_up(member, vertex, a);
      else if (!is_alone)
        add_edges_within(member, vertex, a);
  }

  void connect(const Index& block, bool owned) {
    const IndexBox box = children(block);
    if constexpr (has_plain_blocks)
      if (gather_plain(box)) return connect_plain(box, owned);
    gather(box);
    if (members_.empty()) return;
    const bool is_alone = std::all_of(members_.begin(), members_.end(), [&](const Member& member) {
      return result_.parent[member.entry] == result_.parent[members_[0].entry];
    });
    for (auto v = static_cast<std::size_t>(result_.parent[members_[0].entry]);
         v < result_.vertices.size() && result_.vertices[v].node == block; ++v) {
      first_edge_ = edges_.size();
      has_grown_ = std::count_if(members_.begin(), members_.end(), [&](const Member& member) {
                     return result_.parent[member.entry] == static_cast<int>(v);
                   }) > 1;
      row_.clear();
      for (const Member& member : members_) {
        if (result_.parent[member.entry] != static_cast<int>(v)) continue;
        const double share = add_sinks(member, result_.vertices[v]);
        result_.share[member.entry] = static_cast<float>(share);
        if (!contains(fine_.owned(), member.node)) foreign_.push_back(member.entry);
        if (!owned) continue;
        add_edges(member, result_.vertices[v], box, is_alone);
        row_.push_back({member.entry, share * fine_.defect_weight(member.node, member.entry)});
        fine_.for_each_ghost(member.node, member.entry, [this, share](int entry, double weight) {
          row_.push_back({entry, share * weight});
        });
      }
      if (owned) sums_.add(static_cast<int>(v), row_);
    }
  }

  const Volumes& fine_;
  Lattice lattice_;
  Lattice coarse_;
  Index ratio_;
  Aggregation& result_;
  std::vector<Vertex> vertices_;
  std::vector<int> entries_;  ///< whose parents count from the start of `vertices_`
  std::vector<Edge> edges_;
  std::size_t first_edge_ = 0;
  bool has_grown_ = true;  ///< the vertex at hand has several members
  RowList sums_;
  std::vector<CubeRun> cubes_;
  std::vector<Member> members_;
  std::vector<int> roots_;
  std::vector<RowTerm> row_;
  std::vector<int> foreign_;  ///< other ranks' entries, which take no correction here
};

}  // namespace

Aggregation aggregate(const LocalGrid& fine, const Coefficients& coefficients,
                      const std::vector<IrregularSinks>& irregular, const Index& ratio,
                      const IndexBox& owned) {
  return Aggregator<GridVolumes>::run({fine, coefficients, irregular}, ratio, owned);
}

Aggregation aggregate(const Fluxes& fine, const Index& ratio, const IndexBox& owned) {
  return Aggregator<PieceVolumes>::run(PieceVolumes(fine), ratio, owned);
}

Aggregation aggregate(const Graph& fine, const Index& ratio, const IndexBox& owned) {
  return Aggregator<GraphVolumes>::run(GraphVolumes(fine), ratio, owned);
}

}  // namespace ghostmg::detail

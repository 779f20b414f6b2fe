#include <ghostmg/core/transfer/aggregation.hpp>

#include <ghostmg/core/kernels/transfer.hpp>
#include <ghostmg/core/transfer/control_volumes.hpp>

namespace ghostmg::detail {
namespace {

template <class Volumes>
class Aggregator {
 public:
  Aggregator(const Volumes& fine, const Index& ratio)
      : fine_(fine), lattice_(fine.lattice()), coarse_(lattice_.coarsened(ratio)), ratio_(ratio) {
    result_.parent.resize(fine.size());
    result_.share.resize(fine.size());
  }

  Aggregation run(const IndexBox& owned) && {
    const NodeSet blocks = occupied_blocks(grow(owned, 1, lattice_.dim));
    result_.vertices.reserve(blocks.size());
    blocks.for_each_node([&](const Index& block) { split(block); });
    result_.edges.reserve(lattice_.dim * result_.vertices.size());
    sums_.reserve(result_.vertices.size(), 5 * result_.vertices.size());
    blocks.for_each_node([&](const Index& block) { connect(block, contains(owned, block)); });
    fine_.attach_ghosts(result_);
    for (const int entry : foreign_) result_.share[entry] = 0;
    result_.sums = std::move(sums_).finish();
    return std::move(result_);
  }

 private:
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

  /// Makes a vertex of each connected piece of the block. `parent` serves first as the union-find's links.
  void split(const Index& block) {
    const IndexBox box = children(block);
    gather(box);
    PageVector<int>& parent = result_.parent;
    const auto root = [&](int entry) {
      while (parent[entry] != entry) entry = parent[entry];
      return entry;
    };
    for (const Member& member : members_) parent[member.entry] = member.entry;
    for (const auto& [node, entry] : members_)
      for (int a = 0; a < lattice_.dim; ++a)
        if (node[a] + 1 < box.upper[a])
          fine_.for_each_above(node, entry, a, [&, mine = entry](int other, const auto&) {
            const int p = root(mine);
            const int q = root(other);
            parent[std::max(p, q)] = std::min(p, q);
          });
    // Links point to earlier members, which by then hold their vertex.
    const std::size_t first = result_.vertices.size();
    for (const auto& [node, entry] : members_) {
      if (parent[entry] == entry) {
        parent[entry] = static_cast<int>(result_.vertices.size());
        result_.vertices.push_back({block, static_cast<int>(result_.vertices.size() - first), {}, 0, {}});
      } else {
        parent[entry] = parent[parent[entry]];
      }
      Vertex& vertex = result_.vertices[parent[entry]];
      vertex.mass += fine_.mass(node, entry);
      vertex.center = vertex.center + fine_.mass(node, entry) * fine_.center(node, entry);
    }
    for (std::size_t v = first; v < result_.vertices.size(); ++v)
      result_.vertices[v].center = (1 / result_.vertices[v].mass) * result_.vertices[v].center;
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

  /// A fine conductance counts by its length over that between the two centres.
  void add_edges(const Member& member, const Vertex& vertex, const IndexBox& box, std::size_t first_edge) {
    for (int a = 0; a < lattice_.dim; ++a) {
      if (member.node[a] + 1 < box.upper[a]) continue;
      const bool seam = lattice_.periodic[a] && member.node[a] + 1 == lattice_.cells[a];
      const double turn = seam ? lattice_.length[a] : 0;
      fine_.for_each_above(member.node, member.entry, a, [&](int other, const auto& weight) {
        const Vertex& to = result_.vertices[result_.parent[other]];
        if (seam && coarse_.cells[a] == 1 && to.piece == vertex.piece) return;
        const double fine_length = turn + fine_.center(step(member.node, a, 1), other)[a] -
                                   fine_.center(member.node, member.entry)[a];
        const double length = std::max(turn + to.center[a] - vertex.center[a], fine_length);
        auto edge =
            std::find_if(result_.edges.begin() + static_cast<std::ptrdiff_t>(first_edge), result_.edges.end(),
                         [&](const Edge& e) { return e.axis == a && e.other_piece == to.piece; });
        if (edge == result_.edges.end())
          edge = result_.edges.insert(edge, {vertex.node, vertex.piece, to.piece, a, 0});
        edge->weight += static_cast<float>(weight() * fine_length / length);
      });
    }
  }

  void connect(const Index& block, bool owned) {
    const IndexBox box = children(block);
    gather(box);
    if (members_.empty()) return;
    for (auto v = static_cast<std::size_t>(result_.parent[members_[0].entry]);
         v < result_.vertices.size() && result_.vertices[v].node == block; ++v) {
      const std::size_t first_edge = result_.edges.size();
      row_.clear();
      for (const Member& member : members_) {
        if (result_.parent[member.entry] != static_cast<int>(v)) continue;
        const double share = add_sinks(member, result_.vertices[v]);
        result_.share[member.entry] = static_cast<float>(share);
        if (!contains(fine_.owned(), member.node)) foreign_.push_back(member.entry);
        if (!owned) continue;
        add_edges(member, result_.vertices[v], box, first_edge);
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
  Aggregation result_;
  RowList sums_;
  std::vector<Member> members_;
  std::vector<RowTerm> row_;
  std::vector<int> foreign_;  ///< other ranks' entries, which take no correction here
};

}  // namespace

Aggregation aggregate(const LocalGrid& fine, const Coefficients& coefficients,
                      const std::vector<IrregularSinks>& irregular, const Index& ratio,
                      const IndexBox& owned) {
  const GridVolumes volumes(fine, coefficients, irregular);
  return Aggregator(volumes, ratio).run(owned);
}

Aggregation aggregate(const Graph& fine, const Index& ratio, const IndexBox& owned) {
  const GraphVolumes volumes(fine);
  return Aggregator(volumes, ratio).run(owned);
}

template <class T>
AggregateTransfer<T>::AggregateTransfer(Aggregation aggregation, const Graph& coarse) {
  std::vector<int> entry;
  for (const Vertex& vertex : aggregation.vertices) entry.push_back(coarse.find(vertex.node, vertex.piece));
  for (std::size_t n = 0; n < aggregation.sums.size(); ++n)
    aggregation.sums.target[n] = entry[aggregation.sums.target[n]];
  for (std::size_t i = 0; i < aggregation.parent.size(); ++i)
    aggregation.parent[i] = aggregation.share[i] != 0 ? entry[aggregation.parent[i]] : 0;
  sums_ = to_device_as<T>(aggregation.sums);
  parent_ = to_device(std::move(aggregation.parent));
  share_ = to_device(std::move(aggregation.share));
}

template <class T>
void AggregateTransfer<T>::restrict(const Array<T>& fine, const Array<double>& coarse) const {
  apply_rows(sums_, fine, coarse);
}

template <class T>
void AggregateTransfer<T>::interpolate(const Array<double>& coarse, const Array<T>& fine) const {
  add_from_parents(parent_, share_, coarse, fine);
}

template class AggregateTransfer<float>;
template class AggregateTransfer<double>;

}  // namespace ghostmg::detail

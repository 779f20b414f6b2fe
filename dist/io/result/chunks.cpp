#include <ghostmg/dist/io/result/chunks.hpp>

#include <algorithm>
#include <cmath>

namespace ghostmg::detail {
namespace {

/// Smaller chunks follow a surface more closely, but are slower to read.
constexpr double least_chunk_nodes = 4096;
/// One rank lists them all in the file's index.
constexpr double most_filled_chunks = 1 << 15;

/// The length within a quarter of `edge` that overhangs an axis least.
int fitted_edge(int nodes, int edge) {
  const auto overhang = [nodes](int length) { return ceil_div(nodes, length) * length - nodes; };
  int best = std::min(edge, nodes);
  for (int length = edge - edge / 4; length <= edge + edge / 4; ++length)
    if (overhang(length) < overhang(best)) best = length;
  return best;
}

/// By their numbers along each axis.
NodeSet reached_chunks(const Grid& grid, const Index& shape, const NodeSet& nodes, const Index& first) {
  std::vector<LineSpan> spans;
  const auto mark = [&](const IndexBox& box) {
    const IndexBox near = intersect(grow(box, 1, grid.dimension), grid.nodes());
    if (near.size() == 0) return;
    const int begin = near.lower[0] / shape[0];
    for (int k = near.lower[2] / shape[2]; k * shape[2] < near.upper[2]; ++k)
      for (int j = near.lower[1] / shape[1]; j * shape[1] < near.upper[1]; ++j)
        spans.push_back({{begin, j, k}, ceil_div(near.upper[0], shape[0]) - begin});
  };
  // The last nodes of a periodic axis are its first ones again.
  IndexBox images{{}, {1, 1, 1}};
  for (int a = 0; a < grid.dimension; ++a) images.upper[a] += grid.periodic[a] ? 1 : 0;
  nodes.for_each_span([&](const Index& start, int length) {
    for_each_node(images, [&](const Index& turns) {
      const Index lower = plus(minus(start, first), {turns[0] * grid.cells[0], turns[1] * grid.cells[1],
                                                     turns[2] * grid.cells[2]});
      mark({lower, plus(lower, {length, 1, 1})});
    });
  });
  return {coarsen(grid.nodes(), shape), spans};
}

}  // namespace

std::int64_t Chunks::count() const {
  std::int64_t sum = 0;
  for (const std::vector<Index>& own : by_rank) sum += std::ssize(own);
  return sum;
}

Chunks share_chunks(const Comm& comm, const Grid& grid, const NodeSet& nodes, const Index& first) {
  const double size =
      std::max(least_chunk_nodes, comm.sum(static_cast<double>(nodes.size())) / most_filled_chunks);
  Chunks chunks{{1, 1, 1}, std::vector<std::vector<Index>>(comm.size())};
  for (int a = 0; a < grid.dimension; ++a)
    chunks.shape[a] = fitted_edge(grid.nodes().extent(a),
                                  static_cast<int>(std::lround(std::pow(size, 1.0 / grid.dimension))));

  struct Claim {
    Index corner;
    int rank;
  };
  std::vector<Claim> claims;
  reached_chunks(grid, chunks.shape, nodes, first).for_each_node([&](const Index& chunk) {
    claims.push_back(
        {{chunk[0] * chunks.shape[0], chunk[1] * chunks.shape[1], chunk[2] * chunks.shape[2]}, comm.rank()});
  });
  claims = comm.gather_all(claims);
  std::stable_sort(claims.begin(), claims.end(),
                   [](const Claim& a, const Claim& b) { return precedes(a.corner, b.corner); });
  for (auto claim = claims.begin(); claim != claims.end();) {
    const auto end =
        std::find_if(claim, claims.end(), [&](const Claim& next) { return next.corner != claim->corner; });
    const auto idlest = std::min_element(claim, end, [&](const Claim& a, const Claim& b) {
      return chunks.by_rank[a.rank].size() < chunks.by_rank[b.rank].size();
    });
    chunks.by_rank[idlest->rank].push_back(claim->corner);
    claim = end;
  }
  return chunks;
}

}  // namespace ghostmg::detail

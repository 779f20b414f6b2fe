#include <ghostmg/dist/results/solution.hpp>

#include <ghostmg/core/discretization/fourth_order/reconstruction.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>

namespace ghostmg::detail {
namespace {

/// A point for the owner of its cell to evaluate.
struct Request {
  Index cell;
  Point offset;
  Point turns;  ///< the periods by which the point was moved there
};

std::optional<Request> locate_point(const Lattice& lattice, const Point& x) {
  Request request{};
  for (int a = 0; a < lattice.dim; ++a) {
    const double cells = lattice.cells[a];
    double t = (x[a] - lattice.origin[a]) / lattice.h[a];
    if (lattice.periodic[a]) t -= cells * (request.turns[a] = std::floor(t / cells));
    // The voxels of a scan have no layer of ghosts, and reach half a cell below the first node.
    if (!(t > (lattice.centred ? -1 : -1e-9) && t < cells + 1e-9)) return std::nullopt;
    request.cell[a] = std::clamp(static_cast<int>(t), 0, lattice.cells[a] - 1);
    request.offset[a] = t - request.cell[a];
  }
  return request;
}

}  // namespace

Solution::Solution(System& system, const Array<double>& x)
    : system_(system),
      scheme_(system.scheme()),
      data_(system.data()),
      u_(scheme_.complete(x, data_)),
      reconstruction_(scheme_.reconstruct(u_, data_)) {}

void Solution::derivatives(const Index& first, int entry, int axis, std::span<double> values) const {
  if (const auto* fourth = dynamic_cast<const FourthOrderReconstruction*>(reconstruction_.get()))
    return fourth->derivatives(first, entry, axis, values);
  const LocalGrid& grid = scheme_.grid();
  const int length = static_cast<int>(values.size());
  const Index last = step(first, 0, length - 1);
  const int up = grid.layout.find(step(first, axis, 1));
  const int down = grid.layout.find(step(first, axis, -1));
  // The neighbours of a span lie in one stretch of memory, unless it is on the box.
  const bool in_line = scheme_.has_bulk_rows() && up >= 0 && down >= 0 &&
                       grid.layout.find(step(last, axis, 1)) == up + length - 1 &&
                       grid.layout.find(step(last, axis, -1)) == down + length - 1;
  const double scale = 0.5 / grid.lattice.h[axis];
  if (in_line)
    for (int i = 0; i < length; ++i) values[i] = (u_[up + i] - u_[down + i]) * scale;
  if (in_line && grid.all_flagged(entry, length, flag::inside)) return;
  for (int i = 0; i < length; ++i)
    if (!in_line || grid.flags(entry + i) != flag::inside)
      values[i] = reconstruction_->derivative(step(first, 0, i), entry + i, axis);
}

void write_spans(const Discretization& scheme, const NodeSet& nodes, const SpanValues& fill,
                 const std::vector<Block>& blocks) {
  const BlockRoutes routes(scheme.comm(), scheme.level().partition, nodes, blocks);
  const std::vector<LineSpan> spans = routes.spans();
  std::size_t size = 0;
  for (const LineSpan& span : spans) size += span.length;
  std::vector<double> values(size);
  double* out = values.data();
  for (const auto& [first, length] : spans)
    fill(first, scheme.grid().layout.find(first),
         {std::exchange(out, out + length), static_cast<std::size_t>(length)});
  std::int64_t next = 0;
  routes.write(
      [&](const LineSpan& span) {
        return Stretch{std::exchange(next, next + span.length), span.length};
      },
      Array<double>(std::move(values)));
}

void write_solution(const Discretization& scheme, const Array<double>& u, const std::vector<Block>& blocks) {
  const Lattice& lattice = scheme.grid().lattice;
  BlockRoutes(scheme.comm(), scheme.level().partition, scheme.valued(), blocks)
      .write(locate_in(scheme.grid().layout), u);

  // The last nodes of a periodic axis are the first ones with the rise added; later rounds redo the edges.
  const Point& rise = scheme.problem().periodic_rise;
  IndexBox rounds{{}, {1, 1, 1}};
  for (int a = 0; a < lattice.dim; ++a) rounds.upper[a] += rise[a] != 0 && !lattice.centred ? 1 : 0;
  for_each_node(rounds, [&](const Index& turns) {
    if (turns == Index{}) return;
    std::vector<Block> last = blocks;
    for (Block& block : last)
      for (int a = 0; a < lattice.dim; ++a)
        if (const int skipped = std::clamp(lattice.cells[a] - block.box.lower[a], 0, block.box.extent(a));
            turns[a] != 0 && block.box.size() > 0) {
          block.box.lower[a] += skipped;
          if (block.box.size() > 0) block.data += skipped * block.strides[a];
        }
    const Array<double> on_host = u.in(Space::host);
    const auto risen = [&](const Index&, int entry) { return on_host[entry] + dot(to_point(turns), rise); };
    write_spans(scheme, scheme.valued(), node_by_node(risen), last);
  });
}

std::vector<Probe> Solution::probe(const std::vector<Point>& points) const {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  constexpr Probe outside{none, {none, none, none}};
  const Comm& comm = scheme_.comm();
  const Lattice& lattice = scheme_.grid().lattice;
  std::map<int, std::vector<Request>> requests;
  std::map<int, std::vector<std::size_t>> asked;
  for (std::size_t n = 0; n < points.size(); ++n)
    if (const auto request = locate_point(lattice, points[n]))
      scheme_.level().partition.for_each_overlap(window(request->cell, 0, lattice.dim), 0,
                                                 [&](int rank, const IndexBox&, const Index&) {
                                                   requests[rank].push_back(*request);
                                                   asked[rank].push_back(n);
                                                 });
  const auto received = comm.deliver(std::move(requests));
  std::map<int, std::vector<Probe>> answers;
  comm.agree([&] {
    for (const auto& [rank, list] : received)
      for (const auto& [cell, offset, turns] : list) {
        const bool inside = scheme_.domain().contains(lattice.position(cell) + times(offset, lattice.h));
        const auto value = inside ? reconstruction_->at(cell, offset) : std::nullopt;
        answers[rank].push_back(
            value ? Probe{value->u + dot(turns, scheme_.problem().periodic_rise), value->gradient} : outside);
      }
  });
  std::vector<Probe> result(points.size(), outside);
  for (const auto& [rank, list] : comm.deliver(std::move(answers)))
    for (std::size_t n = 0; n < list.size(); ++n) result[asked[rank][n]] = list[n];
  return result;
}

}  // namespace ghostmg::detail

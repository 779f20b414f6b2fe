#include <ghostmg/dist/exchange/block_routes.hpp>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// Part of a block, in the owner's indices.
struct Offer {
  IndexBox box;
  Index shift;
  int block;
};

struct Wanted {
  LineSpan span;  ///< in the block's indices
  int block;
};

Space space_of(const Block& block) {
  return block.on_device && !device_is_host() ? Space::device : Space::host;
}

/// Collective: checks the blocks, and lists the spaces that any rank's lie in.
std::vector<Space> spaces_of(const Comm& comm, const std::vector<Block>& blocks) {
  bool on_device = false;
  comm.agree([&] {
    for (const Block& block : blocks) {
      if (block.data == nullptr && block.box.size() > 0) throw InputError("a block holds nodes but no data");
      on_device = on_device || space_of(block) == Space::device;
    }
  });
  if (!device_is_host() && comm.any(on_device)) return {Space::host, Space::device};
  return {Space::host};
}

/// Where a span lies in a block, counted from `base`, which the first use sets.
Stretch stretch_in(const Block& block, const LineSpan& span, double*& base) {
  if (base == nullptr) base = block.data;
  std::int64_t entry = (reinterpret_cast<std::intptr_t>(block.data) - reinterpret_cast<std::intptr_t>(base)) /
                       static_cast<std::intptr_t>(sizeof(double));
  for (int a = 0; a < 3; ++a) entry += (span.first[a] - block.box.lower[a]) * block.strides[a];
  return {entry, span.length, static_cast<int>(block.strides[0])};
}

template <class Visit>
void for_each_line(const IndexBox& box, const Visit& visit) {
  if (box.size() > 0)
    for_each_node({box.lower, {box.lower[0] + 1, box.upper[1], box.upper[2]}}, [&](const Index& first) {
      visit(LineSpan{first, box.extent(0)});
    });
}

/// Calls visit(part of `wanted`, shift to the block's indices): a periodic axis's last node is its first.
template <class Visit>
void for_each_image(const Grid& grid, const IndexBox& block, const IndexBox& wanted, const Visit& visit) {
  IndexBox turns{{0, 0, 0}, {1, 1, 1}};
  for (int a = 0; a < grid.dimension; ++a) turns.upper[a] += grid.periodic[a] ? 1 : 0;
  for_each_node(turns, [&](const Index& turn) {
    const Index by{turn[0] * grid.cells[0], turn[1] * grid.cells[1], turn[2] * grid.cells[2]};
    visit(intersect(shift(intersect(block, grid.nodes()), by), wanted), minus({0, 0, 0}, by));
  });
}

}  // namespace

BlockRoutes::BlockRoutes(const Comm& comm, const Partition& partition, const NodeSet& nodes,
                         const std::vector<Block>& blocks)
    : comm_(comm) {
  const Lattice& lattice = partition.lattice();
  IndexBox all{{0, 0, 0}, {1, 1, 1}};  // in the caller's indices
  for (int a = 0; a < lattice.dim; ++a) all.upper[a] = lattice.given_cells()[a] + (lattice.centred ? 0 : 1);
  for (const Space space : spaces_of(comm, blocks)) {
    Route& route = routes_.emplace_back(Route{space, nullptr, {}, {}});
    std::map<int, std::vector<Offer>> offers;
    for (int n = 0; n < static_cast<int>(blocks.size()); ++n)
      if (space_of(blocks[n]) == space)
        partition.for_each_overlap(
            shift(intersect(blocks[n].box, all), lattice.first), 0,
            [&](int rank, const IndexBox& box, const Index& by) {
              offers[rank].push_back({shift(box, by), minus({}, plus(by, lattice.first)), n});
            });
    std::map<int, std::vector<Wanted>> wanted;
    for (const auto& [rank, list] : comm.deliver(std::move(offers)))
      for (const Offer& offer : list)
        for (const LineSpan& span : spans_in(nodes, offer.box)) {
          route.owned[rank].push_back(span);
          wanted[rank].push_back({{plus(span.first, offer.shift), span.length}, offer.block});
        }
    for (const auto& [rank, list] : comm.deliver(std::move(wanted)))
      for (const Wanted& want : list)
        route.in_blocks[rank].push_back(stretch_in(blocks[want.block], want.span, route.base));
  }
}

std::vector<LineSpan> BlockRoutes::spans() const {
  std::vector<LineSpan> all;
  for (const Route& route : routes_)
    for (const auto& [rank, spans] : route.owned) all.insert(all.end(), spans.begin(), spans.end());
  return all;
}

Messages BlockRoutes::located(const Route& route, const Locate& locate) {
  Messages messages;
  for (const auto& [rank, spans] : route.owned)
    for (const LineSpan& span : spans) messages[rank].push_back(locate(span));
  return messages;
}

void BlockRoutes::read(const Locate& locate, const Array<double>& values) const {
  for (const Route& route : routes_) {
    const Array<double> near = values.in(route.space);
    Plan(comm_, route.in_blocks, located(route, locate), route.space)
        .copy(route.base, near.data(), route.space);
    fence();
    values.assign(near);
  }
}

void BlockRoutes::write(const Locate& locate, const Array<double>& values) const {
  for (const Route& route : routes_) {
    const Array<double> near = values.in(route.space);
    Plan(comm_, located(route, locate), route.in_blocks, route.space)
        .copy(near.data(), route.base, route.space);
    fence();
  }
}

namespace {

/// Collective. The box may be empty.
std::vector<double> fetch_box(const Comm& comm, const Grid& grid, const Field::Blocks& blocks,
                              const IndexBox& box) {
  const std::vector<Space> spaces = spaces_of(comm, blocks);
  const std::vector<IndexBox> boxes = comm.gather_all(std::vector{box});
  const Array<double> values(box.size(), Space::host);
  std::vector<LineSpan> covered;
  for (const Space space : spaces) {
    double* base = nullptr;
    Messages sends;
    std::map<int, std::vector<IndexBox>> parts;
    for (const Block& block : blocks)
      for (int rank = 0; rank < comm.size() && space_of(block) == space; ++rank)
        for_each_image(grid, block.box, boxes[rank], [&](const IndexBox& part, const Index& by) {
          if (part.size() > 0) parts[rank].push_back(part);
          for_each_line(shift(part, by),
                        [&](const LineSpan& span) { sends[rank].push_back(stretch_in(block, span, base)); });
        });
    Messages receives;
    for (const auto& from : comm.deliver(std::move(parts)))
      for (const IndexBox& part : from.second)
        for_each_line(part, [&](const LineSpan& span) {
          receives[from.first].push_back({offset_in(box, span.first), span.length});
          covered.push_back(span);
        });
    const Array<double> near = values.in(space);
    Plan(comm, sends, receives, space).copy(base, near.data(), space);
    fence();
    values.assign(near);
  }
  comm.agree([&] {
    if (NodeSet(box, covered).size() != box.size())
      throw InputError("the blocks of a sampled shape do not cover its grid");
  });
  return {values.data(), values.data() + values.size()};
}

}  // namespace

BlockFetcher block_fetcher(const Comm& comm) {
  return [&comm](const Grid& grid, const Field::Blocks& blocks, const std::vector<IndexBox>& boxes,
                 const BoxTaker& take) {
    const auto rounds = static_cast<std::size_t>(comm.max(static_cast<double>(boxes.size())));
    for (std::size_t n = 0; n < rounds; ++n) {
      std::vector<double> values = fetch_box(comm, grid, blocks, n < boxes.size() ? boxes[n] : IndexBox{});
      if (n < boxes.size()) take(n, std::move(values));
    }
  };
}

}  // namespace ghostmg::detail

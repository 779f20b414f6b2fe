#include <ghostmg/dist/multigrid/shared_network.hpp>

#include <algorithm>
#include <map>
#include <utility>

namespace ghostmg::detail {
namespace {

void append(std::vector<Stretch>& stretches, int entry) {
  if (!stretches.empty() && stretches.back().entry + stretches.back().length == entry)
    ++stretches.back().length;
  else
    stretches.push_back({entry, 1});
}

/// Sorts the names, and drops repeats and the rank's own.
void keep_foreign(int rank, std::vector<VertexName>& names) {
  std::erase_if(names, [&](const VertexName& name) { return name.rank == rank; });
  std::sort(names.begin(), names.end());
  names.erase(std::unique(names.begin(), names.end()), names.end());
}

int local_number(const VertexName& name, int rank, int owned, const std::vector<VertexName>& foreign) {
  if (name.rank == rank) return name.vertex;
  return owned + static_cast<int>(std::lower_bound(foreign.begin(), foreign.end(), name) - foreign.begin());
}

}  // namespace

std::shared_ptr<const Plan> halo_plan(const Comm& comm, const SharedNetwork& network) {
  std::map<int, std::vector<int>> requests;
  Messages receives;
  int entry = network.own.owned();
  for (const VertexName& name : network.foreign) {
    requests[name.rank].push_back(name.vertex);
    append(receives[name.rank], entry++);
  }
  Messages sends;
  for (const auto& [rank, vertices] : comm.deliver(std::move(requests)))
    for (const int vertex : vertices) append(sends[rank], vertex);
  return std::make_shared<Plan>(comm, sends, receives);
}

PageVector<int> coarse_vertices(const Comm& comm, const Groups& groups, const Plan& halo, std::size_t size,
                                std::vector<VertexName>& foreign) {
  // A name travels as one number, which a double holds exactly for up to 2^22 ranks. Zero is no name.
  constexpr int vertex_bits = 31;
  PageVector<int> vertex_of(size, Groups::none);
  const Array<double> codes(size, Space::host);
  for (const int entry : groups.members) {
    vertex_of[entry] = groups.of[entry];
    codes[entry] = static_cast<double>((std::int64_t{comm.rank()} << vertex_bits) + groups.of[entry] + 1);
  }
  halo.exchange(codes);

  std::vector<std::pair<std::size_t, VertexName>> fetched;
  for (std::size_t entry = 0; entry < size; ++entry)
    if (const auto code = static_cast<std::int64_t>(codes[entry]) - 1;
        code >= 0 && vertex_of[entry] == Groups::none) {
      foreign.push_back(
          {static_cast<int>(code >> vertex_bits), static_cast<int>(code % (std::int64_t{1} << vertex_bits))});
      fetched.emplace_back(entry, foreign.back());
    }
  keep_foreign(comm.rank(), foreign);
  for (const auto& [entry, name] : fetched)
    vertex_of[entry] = local_number(name, comm.rank(), groups.count(), foreign);
  return vertex_of;
}

GatheredNetwork gather_network(const Comm& comm, const SharedNetwork& network, int stride) {
  const Network& own = network.own;
  const int rank = comm.rank();
  const std::vector<int> counts = comm.gather_all(std::vector{own.owned()});
  std::vector<int> offsets(counts.size());
  for (int r = 1; r < comm.size(); ++r) offsets[r] = r % stride == 0 ? 0 : offsets[r - 1] + counts[r - 1];
  const auto renamed = [&](int vertex) {
    const VertexName old =
        vertex < own.owned() ? VertexName{rank, vertex} : network.foreign[vertex - own.owned()];
    return VertexName{old.rank - old.rank % stride, offsets[old.rank] + old.vertex};
  };

  // A row travels as its links, and then its sink as a link to no rank.
  struct Term {
    VertexName other;
    float weight;
  };
  const int leader = rank - rank % stride;
  std::map<int, std::vector<Term>> outgoing;
  std::vector<Term>& terms = outgoing[leader];
  for (int vertex = 0; vertex < own.owned(); ++vertex) {
    for (const NetworkLink& link : own.links_of(vertex)) terms.push_back({renamed(link.other), link.weight});
    terms.push_back({{-1, 0}, own.sinks[vertex]});
  }
  const auto incoming = comm.deliver(std::move(outgoing));

  SharedNetwork moved;
  Messages mine;
  Messages all;
  int owned = 0;
  if (own.owned() > 0) mine[leader].push_back({0, own.owned()});
  for (const auto& [from, list] : incoming) {
    all[from].push_back({offsets[from], counts[from]});
    owned += counts[from];
    for (const Term& term : list)
      if (term.other.rank >= 0) moved.foreign.push_back(term.other);
  }
  keep_foreign(rank, moved.foreign);
  for (const auto& [from, list] : incoming)
    for (const Term& term : list)
      if (term.other.rank >= 0) {
        moved.own.links.push_back({local_number(term.other, rank, owned, moved.foreign), term.weight});
      } else {
        moved.own.sinks.push_back(term.weight);
        moved.own.first.push_back(static_cast<int>(moved.own.links.size()));
      }
  moved.halo = halo_plan(comm, moved);
  return {std::move(moved), Plan(comm, mine, all), Plan(comm, all, mine)};
}

}  // namespace ghostmg::detail

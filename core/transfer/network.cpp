#include <ghostmg/core/transfer/network.hpp>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include <ghostmg/core/kernels/host_threads.hpp>
#include <ghostmg/core/kernels/stencil.hpp>

namespace ghostmg::detail {
namespace {

/// Pairs vertices of like weight. One that is left over joins the neighbouring group that gives the least
/// bound, if that is within `limit`. So a good conductor takes in its surroundings, but is never tied to
/// another through them. `sizes` are the d of the bound; a vertex whose d is zero is left out.
PageVector<int> pair_up(const Network& network, std::vector<float> sizes, float limit) {
  const int owned = network.owned();
  PageVector<int> earlier(owned, Groups::none);
  // Of w / max(d_1, d_2). Equal vertices then have half as much again as the limit: a pair is too small to be
  // tortuous.
  const float least_share = 1 / (3 * limit);
  for (int vertex = 0; vertex < owned; ++vertex) {
    if (earlier[vertex] != Groups::none || sizes[vertex] == 0) continue;
    int best = Groups::none;
    float strength = least_share;
    for (const auto& [other, weight] : network.links_of(vertex))
      if (other < owned && earlier[other] == Groups::none && sizes[other] > 0)
        if (const float share = weight / std::max(sizes[vertex], sizes[other]); share > strength) {
          best = other;
          strength = share;
        }
    if (best == Groups::none) continue;
    earlier[vertex] = earlier[best] = std::min(vertex, best);
    sizes[earlier[vertex]] = sizes[vertex] + sizes[best];
  }

  std::vector<int> left;
  for (int vertex = 0; vertex < owned; ++vertex)
    if (earlier[vertex] == Groups::none && sizes[vertex] > 0) left.push_back(earlier[vertex] = vertex);
  for (const int vertex : left) {
    const int own = first_of_group(earlier, vertex);
    int best = own;
    float least = limit;
    for (const auto& [other, weight] : network.links_of(vertex))
      if (const int group = other < owned && sizes[other] > 0 ? first_of_group(earlier, other) : own;
          group != own)
        if (const float bound = 1 / (weight / sizes[own] + weight / sizes[group]); bound < least) {
          best = group;
          least = bound;
        }
    if (best == own) continue;
    join_groups(earlier, own, best);
    sizes[std::min(own, best)] = sizes[own] + sizes[best];
  }
  return earlier;
}

/// Within short stretches, so that a row's length is mostly that of the last, and the processor foresees its
/// end.
void sort_by_length(const Network& network, std::span<NetworkRow> rows) {
  constexpr std::size_t stretch = 512;
  constexpr std::size_t longest = 31;
  std::array<int, stretch> vertices{};
  const auto length = [&](int vertex) { return std::min(network.links_of(vertex).size(), longest); };
  for (std::size_t first = 0; first < rows.size(); first += stretch) {
    const std::span<NetworkRow> part = rows.subspan(first, std::min(stretch, rows.size() - first));
    std::array<int, longest + 2> next{};
    for (std::size_t n = 0; n < part.size(); ++n) ++next[length(vertices[n] = part[n].vertex) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (const int vertex : std::span(vertices).first(part.size()))
      part[next[length(vertex)]++].vertex = vertex;
  }
}

}  // namespace

Groups::Groups(PageVector<int> earlier) : of(std::move(earlier)) {
  int groups = 0;
  for (int entry = 0; entry < std::ssize(of); ++entry)
    if (of[entry] != none) of[entry] = of[entry] == entry ? groups++ : of[of[entry]];
  first.assign(groups + 2, 0);
  for (const int group : of)
    if (group != none) ++first[group + 2];
  std::partial_sum(first.begin(), first.end(), first.begin());
  members.resize(first.back());
  for (int entry = 0; entry < std::ssize(of); ++entry)
    if (of[entry] != none) members[first[of[entry] + 1]++] = entry;
  first.pop_back();
}

void NetworkWriter::hand_over(Network& all) {
  for (const int end : std::span(rows_.first).subspan(1))
    all.first.push_back(static_cast<int>(all.links.size()) + end);
  rows_.first.resize(1);
  move_to_end(rows_.links, all.links);
  move_to_end(rows_.sinks, all.sinks);
  places_.fill(-1);
}

Groups group_vertices(const Network& network, float limit) {
  std::vector<float> sizes(network.owned());
  for (int vertex = 0; vertex < network.owned(); ++vertex) {
    float links = 0;
    for (const NetworkLink& link : network.links_of(vertex)) links += link.weight;
    // A sweep at least halves the error of a vertex whose sink outweighs its links.
    sizes[vertex] = links > network.sinks[vertex] ? links + network.sinks[vertex] : 0;
  }
  const Groups pairs(pair_up(network, sizes, limit));
  const int foreign = pairs.count() - network.owned();
  const Network paired = contract(network, pairs, [&](int vertex) {
    return vertex < network.owned() ? pairs.of[vertex] : vertex + foreign;
  });

  std::vector<float> pair_sizes(pairs.count());
  for (const int vertex : pairs.members) pair_sizes[pairs.of[vertex]] += sizes[vertex];
  const PageVector<int> earlier_pair = pair_up(paired, std::move(pair_sizes), limit);

  PageVector<int> earlier(network.owned(), Groups::none);
  for (const int vertex : pairs.members)
    earlier[vertex] = pairs.members[pairs.first[earlier_pair[pairs.of[vertex]]]];
  return Groups(std::move(earlier));
}

NetworkRows Network::rows() const {
  // Each vertex takes the least colour that no earlier neighbour has. One thread needs none, and goes through
  // memory once instead of once for each colour.
  const bool in_turn = OnHost::is_active() || (!has_device_form() && host_threads() == 1);
  std::vector<int> colour(owned());
  std::vector<int> taken_by;
  std::vector<int> starts(2);
  for (int vertex = 0; vertex < owned(); ++vertex) {
    for (const NetworkLink& link : links_of(vertex))
      if (!in_turn && link.other < vertex) taken_by[colour[link.other]] = vertex;
    int& own = colour[vertex];
    while (own < std::ssize(taken_by) && taken_by[own] == vertex) ++own;
    if (own == std::ssize(taken_by)) {
      taken_by.push_back(-1);
      starts.push_back(0);
    }
    ++starts[own + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  PageVector<NetworkRow> list(owned() + 1);
  for (int vertex = 0; vertex < owned(); ++vertex) list[starts[colour[vertex] + 1]++].vertex = vertex;
  starts.pop_back();
  for (std::size_t c = 0; c + 1 < starts.size(); ++c)
    sort_by_length(*this, std::span(list).subspan(starts[c], starts[c + 1] - starts[c]));

  // Other ranks relax at the same time. Half as much again of the links to them damps that Jacobi step.
  constexpr double foreign_weight = 1.5;
  PageVector<NetworkLink> ordered;
  ordered.reserve(links.size());
  for (NetworkRow& row : std::span(list).first(owned())) {
    double diagonal = sinks[row.vertex];
    row.first = static_cast<int>(ordered.size());
    for (const NetworkLink& link : links_of(row.vertex)) {
      diagonal += link.weight * (link.other < owned() ? 1 / network_over_relaxation : foreign_weight);
      ordered.push_back(link);
    }
    row.sink = sinks[row.vertex];
    row.step = diagonal > 0 ? static_cast<float>(1 / diagonal) : 0;
  }
  list.back().first = static_cast<int>(ordered.size());
  return {to_device(std::move(list)), to_device(std::move(ordered)), std::move(starts)};
}

SparseRows<double> Network::assemble() const {
  RowList list;
  std::vector<RowTerm> row;
  for (int vertex = 0; vertex < owned(); ++vertex) {
    row = {{vertex, sinks[vertex]}};
    for (const NetworkLink& link : links_of(vertex)) {
      row[0].weight += link.weight;
      row.push_back({link.other, -link.weight});
    }
    list.add(vertex, row);
  }
  return std::move(list).finish();
}

}  // namespace ghostmg::detail

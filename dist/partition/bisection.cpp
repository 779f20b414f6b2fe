#include <ghostmg/dist/partition/bisection.hpp>

#include <numeric>

namespace ghostmg::detail {
namespace {

constexpr int bins = 128;

/// Ranks that still share a box.
struct Group {
  int first;
  int last;
  IndexBox box;
  std::vector<WorkBox> work;
  int axis = 0;
  int start = 0;  ///< of the first bin
  int width = 1;  ///< of a bin
  int end = 0;
};

double density(const WorkBox& item) { return Load{item.inside, item.ghosts}.work(); }

/// Collective: picks each group's axis, the longest of the box around its work, and lays bins along it.
void choose_axes(const Comm& comm, std::vector<Group>& groups, int dim) {
  std::vector<double> bounds(6 * groups.size(), -1e18);  // -lower, then upper
  for (std::size_t g = 0; g < groups.size(); ++g)
    for (const WorkBox& item : groups[g].work)
      for (int a = 0; a < 3; ++a) {
        bounds[6 * g + a] = std::max<double>(bounds[6 * g + a], -item.box.lower[a]);
        bounds[6 * g + 3 + a] = std::max<double>(bounds[6 * g + 3 + a], item.box.upper[a]);
      }
  comm.reduce(bounds, MPI_MAX);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    Group& group = groups[g];
    IndexBox tight = group.box;
    for (int a = 0; a < 3 && bounds[6 * g] > -1e18; ++a) {
      tight.lower[a] = static_cast<int>(-bounds[6 * g + a]);
      tight.upper[a] = static_cast<int>(bounds[6 * g + 3 + a]);
    }
    // Cuts across x shorten the runs, and cuts across z give the longest contiguous messages.
    constexpr double preference[3] = {0.45, 0.9, 1};
    for (int a = 1; a < dim; ++a)
      if (preference[a] * tight.extent(a) >= preference[group.axis] * tight.extent(group.axis))
        group.axis = a;
    group.start = tight.lower[group.axis];
    group.end = tight.upper[group.axis];
    group.width = std::max(ceil_div(tight.extent(group.axis), bins), 1);
  }
}

void add_to_histogram(const Group& group, std::span<double> histogram) {
  for (const WorkBox& item : group.work) {
    const int from = item.box.lower[group.axis] - group.start;
    const int to = item.box.upper[group.axis] - group.start;
    const double per_plane = density(item) * static_cast<double>(item.box.size()) / (to - from);
    for (int bin = from / group.width; bin * group.width < to; ++bin)
      histogram[bin] +=
          per_plane * (std::min(to, (bin + 1) * group.width) - std::max(from, bin * group.width));
  }
}

int cut_position(const Group& group, std::span<const double> histogram, double fraction) {
  double wanted = fraction * std::accumulate(histogram.begin(), histogram.end(), 0.0);
  for (int bin = 0; bin < bins; wanted -= histogram[bin++])
    if (histogram[bin] > 0 && wanted <= histogram[bin]) {
      const int from = group.start + bin * group.width;
      return from +
             static_cast<int>(std::lround(std::min(group.width, group.end - from) * wanted / histogram[bin]));
    }
  return group.start + static_cast<int>(fraction * (group.end - group.start));
}

Group side(const Group& group, int first, int last, const IndexBox& box) {
  Group part{first, last, box, {}};
  for (WorkBox item : group.work) {
    item.box = intersect(item.box, box);
    if (item.box.size() > 0) part.work.push_back(item);
  }
  return part;
}

}  // namespace

Bisection bisect(const Comm& comm, const Lattice& lattice, std::vector<WorkBox> work, int ranks) {
  std::vector<Partition::Cut> cuts(ranks);
  std::vector<double> loads(2 * static_cast<std::size_t>(ranks));
  std::vector<Group> groups;
  const auto add = [&](Group group, std::vector<Group>& to) {
    if (group.last - group.first > 1) return to.push_back(std::move(group));
    for (const WorkBox& item : group.work) {
      loads[group.first] += item.inside * static_cast<double>(item.box.size());
      loads[ranks + group.first] += item.ghosts * static_cast<double>(item.box.size());
    }
  };
  add({0, ranks, lattice.nodes(), std::move(work)}, groups);

  while (!groups.empty()) {
    choose_axes(comm, groups, lattice.dim);
    std::vector<double> histograms(bins * groups.size());
    const auto histogram = [&](std::size_t g) { return std::span(histograms).subspan(bins * g, bins); };
    for (std::size_t g = 0; g < groups.size(); ++g) add_to_histogram(groups[g], histogram(g));
    comm.reduce(histograms, MPI_SUM);
    std::vector<Group> halves;
    for (std::size_t g = 0; g < groups.size(); ++g) {
      const Group group = std::move(groups[g]);
      const int middle = group.first + (group.last - group.first) / 2;
      const double fraction = static_cast<double>(middle - group.first) / (group.last - group.first);
      cuts[middle] = {group.axis, cut_position(group, histogram(g), fraction)};
      IndexBox lower = group.box;
      IndexBox upper = group.box;
      lower.upper[group.axis] = upper.lower[group.axis] = cuts[middle].position;
      add(side(group, group.first, middle, lower), halves);
      add(side(group, middle, group.last, upper), halves);
    }
    groups = std::move(halves);
  }

  comm.reduce(loads, MPI_SUM);
  Bisection balance{Partition(lattice, std::move(cuts)), {}};
  for (int rank = 0; rank < ranks; ++rank) balance.loads.push_back({loads[rank], loads[ranks + rank]});
  return balance;
}

}  // namespace ghostmg::detail

#include <ghostmg/dist/discretization/collars.hpp>

#include <ghostmg/core/kernels/wide_stencil.hpp>
#include <ghostmg/dist/discretization/components.hpp>

namespace ghostmg::detail {

Collars::Collars(const Comm& comm, const Partition& partition, const FourthOrderSetting& setting) {
  const LocalGrid& grid = setting.grid();
  const int dim = grid.lattice.dim;
  const NodeSet first_layer = clip(setting.around.first_layer(), grid.owned);
  std::vector<std::vector<LineSpan>> crossed(setting.conditions.boundaries().size() + 1);
  comm.agree([&] {
    setting.threads().for_each(first_layer.divide(costly_grain), [&](const Items& part) {
      first_layer.for_each_node(part, [&](const Index& node) { setting.crossings.of(node); });
    });
    first_layer.for_each_node([&](const Index& node) {
      for (const Crossing& crossing : setting.crossings.of(node))
        crossed[crossing.point.condition + 1].push_back({node, 1});
    });
  });

  const IndexBox box = grow(grid.owned, wide_reach, dim);
  NodeSet all(box, {});
  for (const std::vector<LineSpan>& spans : crossed) {
    const NodeSet shared = share(comm, NodeSet(grid.owned, spans), grid.owned, partition, wide_reach + width);
    all = unite(all, near_.emplace_back(dilate_cube(shared, box, grid.lattice.cube(width))));
  }
  nodes_ = Layout::compact(std::move(all));

  const int count = static_cast<int>(near_.size());
  conditions_.assign(nodes_.size(), -1);
  std::set<LabelPair> meetings;
  for (int own = 0; own < count; ++own)
    nodes_.for_each_of(near_[own], [&](const Index&, int n) {
      if (const int other = std::exchange(conditions_[n], own); other >= 0) meetings.insert({other, own});
    });
  DisjointSets joined(count);
  join_everywhere(comm, meetings, joined);
  std::vector<bool> floats(count);
  for (int own = 0; own < count; ++own) {
    collar_of_.push_back(joined.find(own));
    if (setting.conditions.floats(own - 1)) floats[collar_of_[own]] = true;
  }

  for (int own = 0; own < count; ++own)
    if (floats[collar_of_[own]])
      near_[own].for_each_span([&](const Index& first, int length) {
        around_conductors_ = hull(around_conductors_, grow({first, plus(first, {length, 1, 1})}, 1, dim));
      });
  around_conductors_ = intersect(around_conductors_, grid.owned);
}

Collars::Tally::Tally(const Collars& collars, const FourthOrderReconstruction& solution)
    : collars_(collars),
      solution_(solution),
      gain_(collars.near_.size()),
      doubt_(gain_.size() - 1),
      doubt_u_(doubt_.size()) {}

void Collars::Tally::add(const VolumeReading& reading) {
  const double net = reading.volume * (reading.source - reading.reaction);
  if (const int collar = net != 0 && reading.cell ? collars_.collar_at(*reading.cell) : -1; collar >= 0)
    gain_[collar] += net;
}

void Collars::Tally::add(const SurfaceReading& reading) {
  gain_[collars_.collar_of_[reading.condition + 1]] += reading.flux;
  if (reading.doubt == 0) return;
  doubt_[reading.condition] += reading.doubt;
  doubt_u_[reading.condition] += reading.doubt * reading.u;
}

/// Through the links of the bulk's stencil that leave the collar, in the units of Lattice::volume.
double Collars::Tally::inflow(const Index& node, int collar) const {
  const FourthOrderSetting& setting = solution_.setting();
  const Lattice& lattice = setting.lattice();
  const int entry = setting.around.entry(node);
  double sum = 0;
  for (int d = 0; d < 2 * lattice.dim; ++d) {
    const int a = axis_of(d);
    Index other = node;
    for (int place = 1; place <= wide_reach && setting.around.linked(other, d); ++place) {
      other = neighbour(other, d);
      if (collars_.collar_at(other) == collar) continue;
      const int there = setting.around.entry(other);
      const double beta = (setting.coefficients.beta_along(entry, a) * lattice.volume(node) +
                           setting.coefficients.beta_along(there, a) * lattice.volume(other)) /
                          2;
      sum += (place == 1 ? near_weight : far_weight) * beta * (solution_.u()[there] - solution_.u()[entry]) /
             (lattice.h[a] * lattice.h[a]);
    }
  }
  return sum;
}

// Under a strong reaction, source - reaction u cancels, and the balance errs by reaction / row scale times
// what the gradients do. The two estimates are then weighted by their inverse variances.
void Collars::Tally::correct(const Comm& comm, const NodeSet& whole, const FacetVisitor& visit) {
  comm.reduce(doubt_, MPI_SUM);
  std::vector<double> collar_doubt(gain_.size());
  for (std::size_t n = 0; n < doubt_.size(); ++n) collar_doubt[collars_.collar_of_[n + 1]] += doubt_[n];

  const LocalGrid& grid = solution_.setting().grid();
  const Coefficients& coefficients = solution_.setting().coefficients;
  const double scale = coefficients.row_scale(grid.lattice) / coefficients.beta;
  std::vector<double> stiffness(gain_.size());
  grid.layout.for_each_of(
      intersect(clip(grid.inside, grid.owned), collars_.nodes_.nodes()), [&](const Index& node, int entry) {
        const int collar = collars_.collar_at(node);
        if (collar_doubt[collar] == 0) return;
        const double reaction = coefficients.reaction_of(entry);
        const double net =
            (solution_.source().empty() ? 0 : solution_.source()[entry]) - reaction * solution_.u()[entry];
        gain_[collar] +=
            grid.lattice.largest_volume() *
            (inflow(node, collar) + (whole.contains(node) ? grid.lattice.volume(node) * net : 0));
        stiffness[collar] = std::max(stiffness[collar], reaction / (scale * coefficients.beta_of(entry)));
      });
  comm.reduce(gain_, MPI_SUM);
  comm.reduce(doubt_u_, MPI_SUM);
  comm.reduce(stiffness, MPI_MAX);

  for (int condition = 0; condition < std::ssize(doubt_) && comm.rank() == 0; ++condition) {
    if (doubt_[condition] == 0) continue;
    const int collar = collars_.collar_of_[condition + 1];
    const double share =
        doubt_[condition] / collar_doubt[collar] / (1 + stiffness[collar] * stiffness[collar]);
    visit({condition, 0, doubt_u_[condition] / doubt_[condition], -share * gain_[collar], std::nan("")});
  }
}

}  // namespace ghostmg::detail

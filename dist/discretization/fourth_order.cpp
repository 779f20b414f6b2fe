#include <ghostmg/dist/discretization/fourth_order.hpp>

namespace ghostmg::detail {
namespace {

/// Collective.
Surroundings share_surroundings(const Comm& comm, GridLevel& level, const NodeSet& inside) {
  const IndexBox& owned = level.grid.owned;
  const int reach = Surroundings::reach(level.grid.lattice.dim);
  NodeSet nodes = share(comm, inside, owned, level.partition, reach);
  return {level.grid, std::move(nodes), share(comm, level.grid.cuts, owned, level.partition, reach)};
}

/// For the rows of second order, which must leave the values at the nodes as they are.
NodalField without_jumps(NodalField field) {
  field.between_nodes.forget_jumps();
  for (NodalField& axis : field.axes) axis.between_nodes.forget_jumps();
  return field;
}

}  // namespace

FourthOrderDiscretization::FourthOrderDiscretization(std::unique_ptr<Discretization> second)
    : Discretization(second.get()),
      second_(std::move(second)),
      around_(share_surroundings(comm(), level(), inside())),
      halo_(plan_for(around_.read_by_rows())),
      far_(plan_for(around_.far_nodes())),
      collars_(comm(), level().partition, setting()) {
  refuse_unseen_boundary(*second_, collars_);
  refuse_parts_without_nodes(*second_);
}

Plan FourthOrderDiscretization::plan_for(const NodeSet& nodes) const {
  const NodeSet stored = clip(nodes, grid().stored());
  const NodeSet far = subtract(nodes, stored);
  const Locate own = locate_in(grid().layout);
  const Locate beyond = [this](const LineSpan& span) {
    return Stretch{around_.entry(span.first), span.length};
  };
  return fetch_plan(comm(), level().partition, {{own, stored, own}, {own, far, beyond}});
}

void FourthOrderDiscretization::add_rise(const Point& rise, const Array<double>& u) const {
  if (rise == Point{}) return;
  Discretization::add_rise(rise, u);
  around_.far_nodes().for_each_node(
      [&](const Index& node) { u[around_.entry(node)] += dot(to_point(grid().lattice.turns(node)), rise); });
}

void FourthOrderDiscretization::set_coefficients(const NodalField& beta, const NodalField& reaction) {
  refuse_jumps(*this, beta, "the coefficient");
  refuse_jumps(*this, reaction, "the reaction");
  second_->set_coefficients(without_jumps(beta), without_jumps(reaction));
  refuse_nodal_jumps(*second_);
  refuse_jumps(*second_, &Boundary::k, "a Robin condition's k");

  const Coefficients& coefficients = level().coefficients;
  for (const Array<double>* values : {&coefficients.beta_at, &coefficients.reaction_at})
    if (!values->empty()) far_.exchange(*values);
  for (const Array<double>& values : coefficients.axis_beta_at) far_.exchange(values);
  log_beta_.clear();
  for (const Array<double>& values :
       coefficients.is_isotropic() ? std::vector{coefficients.beta_at} : coefficients.axis_beta_at) {
    if (values.empty()) continue;
    const Array<double>& logarithm = log_beta_.emplace_back(new_vector(Space::host));
    around_.read_by_fits().for_each_node([&](const Index& node) {
      const int entry = around_.entry(node);
      logarithm[entry] = std::log(values[entry]);
    });
  }
  comm().agree([&] { rows_ = NearRows(setting()); });
  doubts_ = find_doubts(*second_, around_, rows_);
}

void FourthOrderDiscretization::set_source(NodalField source) {
  refuse_jumps(*this, source, "the source");
  second_->set_source(without_jumps(source));
  if (!source.values.empty()) {
    level().whole_margin(comm()).exchange(source.values);
    far_.exchange(source.values);
  }
  keep_source(std::move(source));
}

RightSideSizes FourthOrderDiscretization::right_hand_side(const BoundaryData& data,
                                                          const Array<double>& b) const {
  if (data.given) refuse_jumps(*second_, &Boundary::value, "a boundary's value");
  RightSideSizes sizes = fill_bulk_and_ghosts(grid(), level().coefficients, {},
                                              data.given ? source() : Array<double>(), data, Threads(), b);
  fill_other_rows(data, b);
  for (std::size_t n = 0; n < rows_.rows.size(); ++n)
    sizes.largest = std::max(sizes.largest, std::abs(b[rows_.rows.target[n]]));
  return sizes;
}

void FourthOrderDiscretization::fill_other_rows(const BoundaryData& data, const Array<double>& b) const {
  comm().agree([&] { rows_.fill_right_hand_side(data, setting().threads(), b); });
}

NodeSet FourthOrderDiscretization::with_neighbours(const NodeSet& nodes) const {
  return share(comm(), nodes, grid().owned, level().partition, 1);
}

Array<double> FourthOrderDiscretization::quadrature_weights() const {
  Array<double> weights = new_vector(Space::host);
  const NodeSet cut = comm().agree([&] { return weigh_cut_cells(setting(), weights); });
  const NodeSet whole = with_neighbours(subtract(inside(), cut));
  weigh_rim(setting(), whole, weights);
  grid().layout.for_each_of(clip(whole, grid().owned), [&](const Index& node, int entry) {
    weights[entry] += grid().lattice.volume(node);
  });

  struct Part {
    Index node;
    double weight;
  };
  std::map<int, std::vector<Part>> outgoing;
  outside_of(unite(around_.read_by_fits(), whole), grid().owned).for_each_node([&](const Index& node) {
    const Part part{grid().lattice.wrap(node), weights[around_.entry(node)]};
    if (part.weight == 0) return;
    level().partition.for_each_overlap(
        window(part.node, 0, grid().lattice.dim), 0,
        [&](int rank, const IndexBox&, const Index&) { outgoing[rank].push_back(part); });
  });
  for (const auto& [from, parts] : comm().deliver(std::move(outgoing)))
    for (const auto& [node, weight] : parts) weights[grid().layout.find(node)] += weight;
  return weights;
}

// The rows' sum reduces to the boundary only roughly, whatever their shares. That costs no accuracy: the
// constant source that is taken out is the one with which the residual vanishes.
std::vector<RowMeasure> FourthOrderDiscretization::row_measures() const {
  std::vector<RowMeasure> measures = second_->row_measures();
  std::erase_if(measures,
                [&](const RowMeasure& row) { return (grid().flags(row.entry) & flag::inside) != 0; });
  for (RowMeasure& row : measures) row = {row.entry, row.component, 0, 0, 0};

  const Array<double> weights = quadrature_weights();
  const Array<double> sources = new_vector(Space::host);  // zero in the bulk
  for (std::size_t n = 0; n < rows_.rows.size(); ++n) sources[rows_.rows.target[n]] = rows_.source[n];
  grid().layout.for_each_of(inside(), [&](const Index& node, int entry) {
    const double volume = grid().lattice.volume(node);
    if (sources[entry] == 0 && weights[entry] == volume) return;
    measures.push_back({entry, components().of(entry), static_cast<float>(volume),
                        sources[entry] != 0 ? static_cast<float>(sources[entry]) : 1, weights[entry]});
  });
  return measures;
}

Array<double> FourthOrderDiscretization::complete(const Array<double>& x, const BoundaryData& data) const {
  Array<double> u = new_vector(Space::host);
  u.assign(x);
  const auto fill_margin = [&] {
    level().whole_margin(comm()).exchange(u);
    far_.exchange(u);
    add_rise(data.given ? problem().periodic_rise : Point{}, u);
  };
  fill_margin();
  const NodeSet outside = subtract(valued(), inside());
  Threads().for_each(outside.divide(costly_grain), [&](const Items& part) {
    grid().layout.for_each_of(
        outside, part, [&](const Index& node, int entry) { u[entry] = continued_value(around_, u, node); });
  });
  set_face_values(intersect(outside, closure()), data, u);
  fill_margin();
  return u;
}

std::unique_ptr<Reconstruction> FourthOrderDiscretization::reconstruct(const Array<double>& u,
                                                                       const BoundaryData& data) const {
  return std::make_unique<FourthOrderReconstruction>(setting(), u, source(), data);
}

void FourthOrderDiscretization::for_each_facet(const Array<double>& u, const BoundaryData& data,
                                               bool only_floating, const FacetVisitor& visit) const {
  const auto wanted = [&](const FacetValues& facet) {
    if (!only_floating || conditions().floats(facet.condition)) visit(facet);
  };
  read({setting(), u, source(), data}, only_floating ? collars_.around_conductors() : grid().owned,
       {.surface = wanted});
}

NodeSet FourthOrderDiscretization::read(const FourthOrderReconstruction& solution, const IndexBox& box,
                                        const Readers& readers) const {
  const Coefficients& coefficients = level().coefficients;
  Collars::Tally tally(collars_, solution);
  Readers counted = readers;
  counted.surface = [&](const SurfaceReading& reading) {
    tally.add(reading);
    readers.surface(reading);
  };
  if (readers.volume || !solution.source().empty() || coefficients.reaction > 0 ||
      !coefficients.reaction_at.empty())
    counted.volume = [&](const VolumeReading& reading) {
      tally.add(reading);
      if (readers.volume) readers.volume(reading);
    };
  NodeSet whole = subtract(clip(inside(), box),
                           comm().agree([&] { return detail::read_cut_cells(solution, box, counted); }));
  const NodeSet all_whole = with_neighbours(whole);
  comm().agree([&] {
    if (counted.volume) read_rim(solution, all_whole, counted);
  });
  tally.correct(comm(), whole, [&](const FacetValues& correction) { readers.surface({correction}); });
  return whole;
}

NodeSet FourthOrderDiscretization::read_cut_cells(const Array<double>& /*u*/, const BoundaryData& /*data*/,
                                                  const Reconstruction& solution, bool /*at_nodes*/,
                                                  const PieceVisitor& visit_piece,
                                                  const FacetVisitor& visit_facet) const {
  return read(dynamic_cast<const FourthOrderReconstruction&>(solution), grid().owned,
              {visit_piece, visit_facet});
}

// No rule covers a cut seam. Green's identity with the coordinate x along a period of length L gives the flux
// as
//   L flux = surface integral of x beta du/dn + integral of x (source - reaction u) - beta du/dx
Point FourthOrderDiscretization::seam_fluxes(const Array<double>& u, const BoundaryData& data) const {
  const Lattice& lattice = grid().lattice;
  const Point middle = center(lattice.box);
  Point sums{};
  const Readers readers{
      [&](const VolumeReading& at) {
        sums = sums + at.volume * ((at.source - at.reaction) * (at.x - middle) - times(at.beta, at.gradient));
      },
      [&](const SurfaceReading& at) { sums = sums + at.flux * (at.x - middle); }, true};
  const FourthOrderReconstruction solution(setting(), u, source(), data);
  const NodeSet whole = read(solution, grid().owned, readers);
  comm().agree([&] { read_whole_cells(solution, whole, readers); });
  for (int a = 0; a < 3; ++a) sums[a] = lattice.periodic[a] ? sums[a] / lattice.length[a] : 0;
  return sums;
}

}  // namespace ghostmg::detail

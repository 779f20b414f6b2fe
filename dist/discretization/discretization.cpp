#include <ghostmg/dist/discretization/discretization.hpp>

#include <ghostmg/core/discretization/balance/facet_points.hpp>
#include <ghostmg/core/geometry/scan.hpp>
#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/dist/discretization/balance.hpp>
#include <ghostmg/dist/discretization/fourth_order.hpp>
#include <ghostmg/dist/discretization/piece_fields.hpp>
#include <ghostmg/dist/discretization/pointwise.hpp>
#include <ghostmg/dist/discretization/seams.hpp>
#include <ghostmg/dist/discretization/voxels.hpp>

namespace ghostmg::detail {

Discretization::Discretization(const Comm& comm, const Problem& problem, const Partition* previous,
                               bool balance)
    : comm_(comm),
      problem_(problem),
      conditions_(problem, balance),
      geometry_(distribute(comm, problem, previous)),
      balance_(balance) {
  const Lattice lattice(problem.grid);
  const IndexBox& owned = geometry_.owned;
  const Classification& nodes = geometry_.nodes;
  const bool with_pieces = balance && needs_pieces();
  inside_ = clip(nodes.inside, owned);

  if (with_pieces) {
    comm.agree([&] { pieces_.emplace(domain(), conditions_, owned, nodes, false); });
    has_stand_ins_ = needs_graphs_ = comm.any(needs_graphs(*pieces_, owned));
  }
  LocalGrid local;
  comm.agree([&] {
    NodeSet valued = dilate_cube(nodes.inside, grow(owned, margin, lattice.dim), lattice.unit());
    const NodeSet on_faces = intersect(clip(valued, owned), nodes.on_faces);
    if (with_pieces) valued = unite(valued, pieces_->nodes());
    local = finest_grid(lattice, owned, nodes, valued, find_ghosts(has_stand_ins_));
    valued_ = clip(valued, owned);
    closure_ = unite(inside_, reached_face_nodes(local, domain(), on_faces));
    if (!with_pieces) return;
    local.cut_cells = pieces_->nodes();
    local.add_extras(pieces_->extra_nodes());
  });
  level_ = std::make_shared<GridLevel>(comm, geometry_.partition, std::move(local));
  crossings_ = std::make_unique<Crossings>(grid(), domain(), conditions_);
  if (with_pieces) pieces_->place_in(grid());
  if (!problem.materials.empty()) sort_by_material();

  const PageVector<Ghost>& ghosts = grid().ghosts;
  bool other =
      std::any_of(ghosts.begin(), ghosts.end(), [](const Ghost& g) { return !g.point.is_dirichlet(); });
  for (int piece = 0; with_pieces && piece < std::ssize(pieces_->all()); ++piece)
    for (const Facet& facet : pieces_->facets(piece)) other = other || !facet.point.is_dirichlet();
  only_dirichlet_ = comm.any(!ghosts.empty()) && !comm.any(other);
}

Discretization::Discretization(const Comm& comm, const Problem& problem, const Partition& partition,
                               LocalGrid local)
    : comm_(comm),
      problem_(problem),
      conditions_(problem),
      geometry_{partition, local.owned, Domain(problem.grid, {}, {}, {}), {}},
      level_(std::make_shared<GridLevel>(comm, partition, std::move(local))),
      inside_(clip(grid().inside, grid().owned)),
      closure_(inside_),
      valued_(inside_),
      only_dirichlet_(false),
      balance_(false) {
  sort_by_material();
}

Discretization::Discretization(const Discretization* other)
    : comm_(other->comm_),
      problem_(other->problem_),
      conditions_(other->conditions_),
      geometry_(other->geometry_),
      level_(other->level_),
      crossings_(std::make_unique<Crossings>(grid(), domain(), conditions_)),
      inside_(other->inside_),
      closure_(other->closure_),
      valued_(other->valued_),
      components_(other->components_),
      only_dirichlet_(other->only_dirichlet_),
      balance_(false) {}

void Discretization::sort_by_material() {
  LocalGrid& local = level_->grid;
  if (pieces_) local.materials = pieces_->take_materials(local);
  material_nodes_ = local.by_material(inside_, problem_.materials.size() + 1);
  for (const NodeSet& own : material_nodes_) material_occurs_.push_back(own.spans().empty() ? 0 : 1);
  if (pieces_)
    for (const Piece& piece : pieces_->all()) material_occurs_[piece.material] = 1;
  comm_.reduce(material_occurs_, MPI_MAX);
}

/// Gentle surfaces with smooth given values get the paper's rows throughout, and those need no cut cells.
bool Discretization::needs_pieces() const {
  const std::vector<Boundary>& boundaries = problem_.boundaries;
  const bool smooth_values = std::all_of(boundaries.begin(), boundaries.end(), [](const Boundary& boundary) {
    return boundary.type == Condition::dirichlet && boundary.where.constant() && !boundary.value.may_jump();
  });
  if (!smooth_values || needs_balance_rows(problem_) ||
      problem_.grid.coordinates == Coordinates::axisymmetric || comm_.any(!geometry_.nodes.cuts.empty()))
    return true;
  bool gentle = true;
  comm_.agree([&] {
    gentle = !threads_for(problem_, domain())
                  .any(slabs_of(geometry_.owned, problem_.grid.dimension),
                       [&](const IndexBox& slab) { return !domain().is_gentle(slab); });
  });
  return comm_.any(!gentle);
}

PageVector<Ghost> Discretization::find_ghosts(bool with_stand_ins) const {
  const auto from_facets = [this](const Index& node, unsigned inside_links) {
    return point_from_facets(*pieces_, conditions_.lattice(), node, inside_links);
  };
  return finest_ghosts(geometry_.owned, geometry_.nodes, domain(), conditions_,
                       with_stand_ins ? from_facets : StandIn());
}

const Pieces& Discretization::pieces() const {
  if (!pieces_)
    comm_.agree([&] {
      pieces_.emplace(domain(), conditions_, geometry_.owned, geometry_.nodes, balance_).place_in(grid());
    });
  return *pieces_;
}

void Discretization::take_coefficients(const NodalField& beta, const NodalField& reaction) {
  conductivities_.reset();
  if (const bool stand_ins = needs_graphs_ && !comm_.any(may_impose_robin(*pieces_, conditions_, beta.least));
      stand_ins != has_stand_ins_) {
    PageVector<Ghost> ghosts;
    comm_.agree([&] { ghosts = find_ghosts(stand_ins); });
    has_stand_ins_ = stand_ins;
    level_->grid.ghosts = std::move(ghosts);
    level_->grid.reset_flags();
  }
  beta_ = beta;
  reaction_ = reaction;
  // The paper's rows take all data at the nodes.
  if (!balance_)
    for (NodalField* field : {&beta_, &reaction_}) field->between_nodes.forget_jumps();
  Coefficients coefficients{beta.largest, reaction.least, beta.values, reaction.values};
  for (const NodalField& axis : beta.axes) coefficients.axis_beta_at.push_back(axis.values);
  coefficients.constant_by_material = !comm_.any(!beta.between_nodes.constant_by_material());
  level_->set_coefficients(comm_, std::move(coefficients));
}

Fluxes Discretization::fluxes() const {
  if (conductivities_) return known_fluxes();
  Coefficients& coefficients = level_->coefficients;
  spread_field(comm_, *level_, domain(), pieces(), reaction_, Allowed::not_negative, false);
  NodeSet jump_cells(grid().stored(), {});
  std::vector<PointFields> between_nodes;
  for (const NodalField& beta : beta_.axes.empty() ? std::span(&beta_, 1) : std::span(beta_.axes)) {
    // A ghost's coefficient may have been continued from another material.
    jump_cells = unite(jump_cells, spread_field(comm_, *level_, domain(), pieces(), beta, Allowed::positive,
                                                material_nodes_.empty())
                                       .jump_cells);
    between_nodes.push_back(beta.between_nodes);
  }
  if (!beta_.axes.empty()) take_largest(beta_);
  if (balance_)
    comm_.agree([&] {
      conductivities_.emplace(grid(), *pieces_, coefficients, domain(), jump_cells, between_nodes);
    });
  else
    conductivities_.emplace(coefficients);
  return known_fluxes();
}

Fluxes Discretization::known_fluxes() const {
  return {grid(), *pieces_, level_->coefficients, *conductivities_, conditions_, domain()};
}

std::vector<Discretization::PieceSource> Discretization::spread_source(const NodalField& source) const {
  const Pieces& all = pieces();
  std::vector<PieceSource> result(all.all().size());
  if (source.values.empty()) return result;
  const SpreadField spread = spread_field(comm_, *level_, domain(), all, source, Allowed::finite, false);
  const auto spread_to = [&](int piece) {
    const Volume volume = all.volume(piece);
    if (volume.entry < 0) return;
    const double value = result[piece].value = source.values[volume.entry];
    for (int a = 0; a < grid().lattice.dim && !spread.is_mean[piece]; ++a) {
      const double way = all.all()[piece].centroid[a];
      if (const auto link = all.widest_link(volume, 2 * a + (way > 0 ? 1 : 0));
          link && !spread.jump_cells.contains(link->other.node))
        result[piece].shift += std::abs(way) * (source.values[link->other.entry] - value);
    }
  };
  Threads().for_each(all.divide(),
                     [&](const Items& part) { all.for_each_in(grid().owned, part, spread_to); });
  return result;
}

void Discretization::set_source(NodalField source) {
  if (!balance_) source.between_nodes.forget_jumps();
  const bool now = balance_ && (has_pieces() || source.between_nodes.may_jump());
  auto on_pieces = now ? std::optional(spread_source(source)) : std::nullopt;
  if (!problem_.point_sources.empty()) add_point_sources(source.values, *on_pieces);
  piece_sources_ = std::move(on_pieces);
  source_ = std::move(source);
}

// A reaction acts on the node's value, so where there is one the source is taken at the node too.
PieceSources Discretization::piece_sources() const {
  if (!piece_sources_) piece_sources_ = spread_source(source_);
  return [this](int piece) {
    const PieceSource& source = (*piece_sources_)[piece];
    const int entry = pieces_->all()[piece].entry;
    return source.value + source.points - (flow_divergences_.empty() ? 0 : flow_divergences_[piece]) +
           (entry >= 0 && level_->coefficients.reaction_of(entry) == 0 ? source.shift : 0);
  };
}

NodeSet Discretization::low_order_ghosts(const BoundaryRowList& rows) const {
  std::vector<LineSpan> spans;
  for (const Index& node : rows.low_order()) spans.push_back({node, 1});
  return share(comm_, NodeSet(grid().owned, spans), grid().owned, level_->partition, margin);
}

RightSideSizes Discretization::right_hand_side(const BoundaryData& data, const Array<double>& b) const {
  const BoundaryRows& rows = level_->rows;
  RightSideSizes sizes{};
  comm_.agree([&] {
    sizes = fill_bulk_and_ghosts(grid(), level_->coefficients, rows, data.given ? source() : Array<double>(),
                                 data, conditions_.threads(domain()), b);
  });
  fill_other_rows(data, b);
  for (std::size_t n = 0; n < rows.rows.size(); ++n)
    sizes.largest = std::max(sizes.largest, std::abs(b[rows.rows.target[n]]));
  return sizes;
}

// The surface passes between an inside node and an outside one, or through a cut link or a cut cell.
void Discretization::distances(const Index& first, std::span<double> values) const {
  constexpr int reach = 3;  // of Domain::distance
  if (!deep_) {
    const Classification& nodes = geometry_.nodes;
    const IndexBox around = grow(grid().owned, reach, grid().lattice.dim);
    std::vector<LineSpan> walls;
    for (const CutLink& cut : nodes.cuts)
      walls.insert(walls.end(), {{cut.node, 1}, {step(cut.node, cut.axis, 1), 1}});
    const NodeSet open = unite(clip(nodes.inside, around), nodes.on_faces);
    const NodeSet rim = unite(
        unite(subtract(dilate_star(nodes.inside, around), open), NodeSet(around, walls)), grid().cut_cells);
    deep_ = subtract(inside_, dilate_cube(rim, grid().owned,
                                          minus(window({}, reach, grid().lattice.dim).upper, {1, 1, 1})));
  }
  std::fill(values.begin(), values.end(), -reach);
  const int end = first[0] + static_cast<int>(values.size());
  int next = first[0];
  const auto measure_up_to = [&](int stop) {
    for (; next < std::min(stop, end); ++next)
      values[next - first[0]] = domain().distance({next, first[1], first[2]});
  };
  for (const Span& deep : deep_->line_from(first[0], first[1], first[2])) {
    measure_up_to(deep.begin);
    next = std::max(next, deep.end);
  }
  measure_up_to(end);
}

int Discretization::condition_at(const Index& node) const {
  if (const Ghost* ghost = grid().ghost_at(node)) return ghost->point.condition;
  const std::vector<Crossing>& found = crossings_->of(node);
  return found.empty() ? BoundaryPoint::on_axis : found[0].point.condition;
}

NodeSet Discretization::conditioned_nodes() const {
  const LocalGrid& local = grid();
  std::vector<LineSpan> spans;
  unite(clip(local.ghost_numbers.nodes(), local.owned), local.irregular_nodes(local.owned))
      .for_each_node([&](const Index& node) {
        if (condition_at(node) != BoundaryPoint::on_axis) append_node(spans, node);
      });
  return {local.owned, spans};
}

/// At a node on the box that has no row, such as one on an edge: a face's given value, or else the fitted
/// one.
double Discretization::face_value(const Reconstruction& solution, const BoundaryData& data, const Index& node,
                                  double guess) const {
  const Lattice& lattice = grid().lattice;
  for (int d = 0; d < 2 * lattice.dim; ++d) {
    const int a = axis_of(d);
    if (lattice.periodic[a] || node[a] != (side_of(d) < 0 ? 0 : lattice.cells[a])) continue;
    const auto point =
        conditions_.find({lattice.position(node), to_point(neighbour({}, d)), conditions_.face(d)}, node);
    if (point && point->is_dirichlet()) return data(*point);
  }
  const auto value = solution.at(node, {});
  return value ? value->u : guess;
}

void Discretization::set_face_values(const NodeSet& nodes, const BoundaryData& data,
                                     const Array<double>& u) const {
  comm_.agree([&] {
    const auto solution = reconstruct(u, data);
    grid().layout.for_each_of(
        nodes, [&](const Index& node, int entry) { u[entry] = face_value(*solution, data, node, u[entry]); });
  });
}

void Discretization::add_rise(const Point& rise, const Array<double>& u) const {
  detail::add_rise(grid(), rise, u);
}

// Nodes without a row have entries in the solution vector that no row reads; their values are kept there.
Array<double> Discretization::complete(const Array<double>& x, const BoundaryData& data) const {
  const LocalGrid& local = grid();
  const NodeSet without_row = subtract(valued_, local.unknowns(local.owned));
  // The iteration's vector must stay periodic, so one that rises is a copy.
  const Point rise = data.given ? problem_.periodic_rise : Point{};
  Array<double> u = rise == Point{} ? x.in(Space::host) : new_vector(Space::host);
  u.assign(x);
  const auto fill_margin = [&] {
    level_->whole_margin(comm_).exchange(u);
    add_rise(rise, u);
  };
  fill_margin();
  extrapolate(local, without_row, u);
  fill_margin();
  set_face_values(intersect(without_row, closure_), data, u);
  fill_margin();
  return u;
}

NodeSet Discretization::read_cut_cells(const Array<double>& u, const BoundaryData& data,
                                       const Reconstruction& /*solution*/, bool at_nodes,
                                       const PieceVisitor& visit_piece,
                                       const FacetVisitor& visit_facet) const {
  for_each_facet(u, data, false, visit_facet);
  if (has_voxels(problem_)) return inside_;
  const Fluxes cut = fluxes();
  const PieceSources sources = piece_sources();
  const double unit = grid().lattice.largest_volume();
  const auto read = [&](const Items& part, std::vector<PieceValues>& found) {
    std::vector<RowTerm> terms;
    cut.pieces.for_each_in(grid().owned, part, [&](int number) {
      const Piece& piece = cut.pieces.all()[number];
      const Volume volume = piece.as_volume(number);
      if (volume.entry < 0)
        return found.push_back({piece.material, unit * cut.size(volume), std::nan(""), 0, 0, {}});
      terms.clear();
      cut.add_value(volume, at_nodes ? Point{} : piece.centroid, 1, terms);
      double mean = 0;
      for (const RowTerm& term : terms) mean += term.weight * u[term.entry];
      found.push_back({piece.material, unit * cut.size(volume), mean, sources(number),
                       cut.coefficients.reaction_of(volume.entry) * u[volume.entry],
                       cut.coefficients.beta_by_axis(volume.entry)});
    });
  };
  Threads().stream<PieceValues>(cut.pieces.divide(), read, visit_piece);
  return subtract(inside_, cut.pieces.nodes());
}

Point Discretization::seam_fluxes(const Array<double>& u, const BoundaryData& /*data*/) const {
  return detail::seam_fluxes(fluxes(), u);
}

const char* needs_balance_rows(const Problem& problem) {
  return !problem.materials.empty()           ? "materials"
         : !problem.axis_coefficients.empty() ? "a coefficient for each axis"
         : !problem.point_sources.empty()     ? "point sources"
                                              : nullptr;
}

std::unique_ptr<Discretization> discretize(const Comm& comm, const Problem& problem, const Options& options,
                                           const Partition* previous) {
  if (options.order == 4)
    return std::make_unique<FourthOrderDiscretization>(
        std::make_unique<BalanceDiscretization>(comm, problem, previous));
  if (has_voxels(problem)) return std::make_unique<VoxelDiscretization>(comm, problem);
  if (options.scheme == Scheme::pointwise || follows_paper(options))
    return std::make_unique<PointwiseDiscretization>(comm, problem, previous);
  return std::make_unique<BalanceDiscretization>(comm, problem, previous);
}

}  // namespace ghostmg::detail

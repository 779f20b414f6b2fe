// With q the flux density from a into b, and s the source, the interface's condition is
//   mismatch = u_a - u_b - jump - resistance q = 0
// Each side's value is carried from the node to the interface along the normal, where q gives the derivative:
//   mismatch = U_a - U_b - jump + d s / beta_b - rho q        rho = resistance + d (1 / beta_a - 1 / beta_b)
// Both pieces are valued at the same node, at a signed distance d, so rho may be zero or negative. Where it
// is large enough, this gives q. Elsewhere the two pieces are *tied*: q is what the weaker one's balance
// leaves over, plus a conductance times the mismatch. The weaker one's row is then the interface's condition,
// and the other's is the sum of both balances (Coco and Russo 2018).
//
// That takes a gradient on each side. Where materials meet, or a layer turns, there is none, and a negative
// rho or a derivative along the interface makes the rows unstable. Such a cell is a network of resistors.
#include <ghostmg/core/discretization/balance/joints.hpp>

#include <numeric>

#include <ghostmg/core/discretization/balance/interface_fits.hpp>
#include <ghostmg/core/grid/disjoint_sets.hpp>

namespace ghostmg::detail {

namespace {

double resistance_of(const Fluxes& fluxes, const Contact& contact) {
  if (contact.entry == Contact::plain) return 0;
  const Point x = fluxes.grid.lattice.position(fluxes.pieces.all()[contact.piece].node, contact.offset);
  return fluxes.conditions.interface_value(contact.entry, &Interface::resistance, "resistance", x,
                                           contact.normal, 0);
}

/// A cell's extent along a normal.
double thickness(const Lattice& lattice, const Point& normal) { return 1 / norm(over(normal, lattice.h)); }

/// The largest of a piece's facets that impose its value; negative if none does.
int imposing_facet(const Fluxes& fluxes, int piece) {
  const auto facets = fluxes.pieces.facets(piece);
  int largest = -1;
  for (int n = 0; n < std::ssize(facets); ++n)
    if (fluxes.is_imposed(fluxes.pieces.volume(piece), facets[n]) &&
        (largest < 0 || facets[n].area > facets[largest].area))
      largest = n;
  return largest;
}

Point normal_out_of(const Joint& joint, int piece) { return joint.out_of(piece) * joint.normal; }

/// Whether a piece has further joints, and all on the side of this one. A sliver that tangent planes left,
/// and that does not close, has no say in a true piece's joint.
bool is_one_sided(const Pieces& pieces, std::span<const Joint> joints, const Joint& joint, int piece) {
  const auto is_true = [&](const Joint& any) { return pieces.all()[any.beyond(piece)].closed; };
  bool further = false;
  for (const Joint& next : joints) {
    if (&next == &joint || !next.joins(piece) || (is_true(joint) && !is_true(next))) continue;
    if (dot(normal_out_of(joint, piece), normal_out_of(next, piece)) < 0) return false;
    further = true;
  }
  return further;
}

class JointFluxes {
 public:
  JointFluxes(const Fluxes& fluxes, const std::pair<int, int>& cell, bool for_solution,
              std::span<Joint> joints)
      : fluxes_(fluxes),
        lattice_(fluxes.grid.lattice),
        first_(cell.first),
        for_solution_(for_solution),
        fitted_(is_fitted(fluxes, joints)),
        layered_(fitted_ || is_layered(fluxes, cell, joints)),
        joints_(joints),
        states_(joints.size()) {
    for (int piece = cell.first; piece < cell.second; ++piece) sides_.push_back(side(piece));
  }

  void run() {
    for (std::size_t n = 0; n < joints_.size(); ++n) states_[n].rho = two_point(joints_[n], nullptr);
    const std::vector<int> roots = tie();
    for (std::size_t n = 0; n < joints_.size(); ++n)
      if (!states_[n].tied) set_direct(joints_[n], states_[n]);
    for (const int root : roots) set_ties_below(root, nullptr);
  }

 private:
  struct Side {
    Volume volume;
    double strength;  ///< the conductance of its links; infinite if its value is imposed
    int wall;         ///< then the largest facet that imposes it
  };
  struct State {
    double rho = 0;
    bool tied = false;
    bool barred = false;  ///< from being a tie, or as good as one
  };

  Side side(int piece) const {
    const Volume volume = fluxes_.pieces.volume(piece);
    const int wall = imposing_facet(fluxes_, piece);
    return {volume, wall < 0 ? link_conductance(fluxes_, volume) : std::numeric_limits<double>::infinity(),
            wall};
  }
  const Side& side_of_piece(int piece) const { return sides_[piece - first_]; }
  double beta(int piece, const Point& normal) const {
    return fluxes_.coefficients.beta_across(side_of_piece(piece).volume.entry, normal);
  }
  double beta(int piece) const { return fluxes_.coefficients.beta_of(side_of_piece(piece).volume.entry); }
  double rank(int piece) const {
    return side_of_piece(piece).wall >= 0 ? side_of_piece(piece).strength : rank_of(fluxes_, piece);
  }
  int poorer_of(const Joint& joint) const {
    return beta(joint.piece) < beta(joint.other) ? joint.piece : joint.other;
  }
  double lower_beta(const Joint& joint) const { return beta(poorer_of(joint)); }
  /// That of half a cell of each material.
  double nominal_rho(const Joint& joint) const {
    const Point& normal = fluxes_.pieces.contacts()[joint.contacts[0]].normal;
    return joint.resistance +
           thickness(lattice_, normal) * (1 / beta(joint.piece, normal) + 1 / beta(joint.other, normal)) / 2;
  }
  bool has(const Contact& contact, BoundaryField Interface::*field) const {
    return contact.entry != Contact::plain &&
           (fluxes_.conditions.interfaces()[contact.entry].*field).constant() != 0;
  }

  /// Where a piece's value is known, in the grid's units from the node: at the node, or on the wall that
  /// imposes it.
  Point anchor(const Side& side) const {
    return side.wall < 0
               ? Point{}
               : times(fluxes_.pieces.facets(side.volume.piece)[side.wall].point.offset, lattice_.h);
  }
  double depth(const Side& side, const Contact& contact) const {
    return dot(times(contact.offset, lattice_.h) - anchor(side), contact.normal);
  }
  /// The point of the interface that the conormal from the anchor leads to.
  Point foot(const Side& side, const Contact& contact) const {
    return anchor(side) +
           depth(side, contact) * fluxes_.coefficients.conormal(side.volume.entry, contact.normal);
  }

  /// The point of the interface at which the two values are compared. At a foot one of them needs no
  /// derivative along the interface, which a thin layer may lack; but the data are taken at the centroid, so
  /// the point moves there as far as they matter.
  Point meeting_point(const Contact& contact, const Joint& joint) const {
    const Side& a = side_of_piece(contact.piece);
    const Side& b = side_of_piece(contact.other);
    const bool by_a = a.wall >= 0 ? b.wall < 0 || beta(contact.piece) < beta(contact.other)
                                  : b.wall < 0 && a.strength < b.strength;
    const Point start = foot(by_a ? a : b, contact);
    if (contact.entry == Contact::plain || a.wall >= 0 || b.wall >= 0) return start;
    const bool varies = !fluxes_.conditions.interfaces()[contact.entry].jump.constant();
    const Point moved = start + (varies ? 1 : joint.resistance / nominal_rho(joint)) *
                                    (times(contact.offset, lattice_.h) - start);
    const auto reaches = [&](const Side& side) {
      return fluxes_.reaches(side.volume, over(moved - foot(side, contact), lattice_.h));
    };
    return reaches(a) && reaches(b) ? moved : start;
  }

  /// Where the two values count as known, from the node. In a network, a piece keeps two better conductors
  /// apart by its body: by its thickness if they face each other, and else by its length.
  Point origin(const Joint& joint) const {
    if (layered_) return {};
    const int poorer = poorer_of(joint);
    const Point outwards = normal_out_of(joint, poorer);
    bool parts = false;
    bool faces = false;
    for (const Joint& next : joints_) {
      if (&next == &joint || !next.joins(poorer) || beta(next.beyond(poorer)) <= beta(poorer)) continue;
      parts = true;
      faces = faces || dot(normal_out_of(next, poorer), outwards) < 0;
    }
    if (!parts) return {};
    const Point centroid = times(fluxes_.pieces.all()[poorer].centroid, lattice_.h);
    const Point middle = times(joint.offset, lattice_.h);
    return faces ? centroid : middle - norm(middle - centroid) * outwards;
  }

  /// Returns rho; and adds the mismatch without its last term to `form`, if there is one.
  double two_point(const Joint& joint, Form* form) const {
    const Point from = origin(joint);
    double rho = 0;
    for (const int number : joint.contacts) {
      const Contact& contact = fluxes_.pieces.contacts()[number];
      const double area = fluxes_.area(sides_[0].volume.node, contact);
      const double share = area / joint.area;
      const Point meeting = form != nullptr && layered_ ? meeting_point(contact, joint) : Point{};
      for (const int sign : {1, -1}) {
        const Side& side = side_of_piece(sign > 0 ? contact.piece : contact.other);
        const double k = side.wall < 0 ? BoundaryPoint::dirichlet
                                       : fluxes_.pieces.facets(side.volume.piece)[side.wall].point.k;
        const double way = depth(side, contact) - (side.wall < 0 ? dot(from, contact.normal) : 0);
        const double own = sign * way / beta(side.volume.piece, contact.normal) + 1 / k;
        rho += share * own;
        if (form == nullptr) continue;
        if (side.wall >= 0) {
          form->loads.push_back(
              {DataTerm::Kind::value, side.volume.piece, sign * share / (std::isinf(k) ? 1 : k), side.wall});
        } else {
          form->terms.push_back({side.volume.entry, sign * share});
          form->sum += sign * share;
        }
        if (layered_)
          fluxes_.add_change(side.volume, over(meeting - foot(side, contact), lattice_.h), sign * share,
                             form->terms);
        if (sign < 0 && has(contact, &Interface::source))
          form->loads.push_back({DataTerm::Kind::contact, number, -share * own / area});
      }
      if (form != nullptr && has(contact, &Interface::jump))
        form->loads.push_back({DataTerm::Kind::jump, number, -share});
    }
    return joint.resistance + (layered_ ? rho : std::max(rho, 0.0));
  }

  /// The same by fits; nothing, and no change to `form`, if they fail.
  std::optional<double> by_fits(const Joint& joint, int weaker, Form& form) const {
    const Point normal = normalized(joint.normal);
    auto a = fit_interface_value(fluxes_, side_of_piece(joint.piece).volume, weaker == joint.piece,
                                 joint.offset, normal);
    auto b = a ? fit_interface_value(fluxes_, side_of_piece(joint.other).volume, weaker == joint.other,
                                     joint.offset, -1 * normal)
               : std::nullopt;
    if (!b) return std::nullopt;
    form.terms = std::move(a->terms);
    form.add(-1, {std::move(b->terms), {}});
    for (const int number : joint.contacts)
      if (has(fluxes_.pieces.contacts()[number], &Interface::source))
        form.loads.push_back({DataTerm::Kind::contact, number, -b->resistance / joint.area});
    for (const int number : joint.contacts)
      if (const Contact& contact = fluxes_.pieces.contacts()[number]; has(contact, &Interface::jump))
        form.loads.push_back(
            {DataTerm::Kind::jump, number, -fluxes_.area(sides_[0].volume.node, contact) / joint.area});
    return joint.resistance + a->resistance + b->resistance;
  }

  /// Gathers the pieces into trees of ties, and returns their roots. Good conductors are joined first. A poor
  /// one never ties two good ones together, as its row would then hold their large fluxes; nor does it lend a
  /// small rho to two on one side of it, which would short them.
  std::vector<int> tie() {
    std::vector<int> order(joints_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int m, int n) {
      return std::pair(-lower_beta(joints_[m]), states_[m].rho) <
             std::pair(-lower_beta(joints_[n]), states_[n].rho);
    });
    DisjointSets trees(sides_.size());
    std::vector<int> root(sides_.size());  // by tree: its strongest piece, and its best coefficient
    std::vector<double> best(sides_.size());
    for (int n = 0; n < std::ssize(sides_); ++n) {
      root[n] = first_ + n;
      best[n] = sides_[n].wall >= 0 ? sides_[n].strength : beta(first_ + n);
    }
    for (const int n : order) {
      const Joint& joint = joints_[n];
      State& state = states_[n];
      const int a = trees.find(joint.piece - first_);
      const int b = trees.find(joint.other - first_);
      const auto [weak, strong] = std::minmax(
          {root[a], root[b]}, [&](int p, int q) { return std::pair(rank(p), -p) < std::pair(rank(q), -q); });
      state.barred = a == b || side_of_piece(weak).wall >= 0 ||
                     (layered_ && is_one_sided(fluxes_.pieces, joints_, joint, poorer_of(joint)));
      const double higher_beta = std::max(beta(joint.piece), beta(joint.other));
      state.tied =
          !state.barred &&
          (fitted_ || (state.rho > 0 ? state.rho * side_of_piece(weak).strength < joint.area
                                     : std::min(best[a], best[b]) <=
                                           jump_ratio * (state.rho < 0 ? lower_beta(joint) : higher_beta)));
      if (!state.tied) continue;
      trees.join(a, b);
      root[trees.find(a)] = strong;
      best[trees.find(a)] = std::max(best[a], best[b]);
    }
    std::vector<int> roots;
    for (int n = 0; n < std::ssize(sides_); ++n)
      if (trees.find(n) == n) roots.push_back(root[n]);
    return roots;
  }

  /// For a joint that is no tie, where the piece `from` gives the gradient.
  double least_rho(const Joint& joint, const State& state, int from) const {
    // Two given values may lie far apart along the interface, so the poorer side's gradient is the better
    // guide. The other's is not, as its error may be many times the flux.
    if (side_of_piece(joint.piece).wall >= 0 && side_of_piece(joint.other).wall >= 0)
      return beta(from) > lower_beta(joint)
                 ? thickness(lattice_, fluxes_.pieces.contacts()[joint.contacts[0]].normal) / (2 * beta(from))
                 : std::numeric_limits<double>::infinity();
    // In a network any positive rho is stable; a hundredth is as good as none, and costs little precision.
    const double share = layered_ ? 1 : 0.01;
    return state.barred || state.rho <= 0 ? share * nominal_rho(joint) : 0;
  }

  /// Where three materials meet, or two pieces have given values, rho may be too small for a joint that
  /// cannot be a tie. The rest of the nominal rho is then made up with the flux that a gradient gives: the
  /// poorer side's, unless that is too thin to have one.
  void set_direct(Joint& joint, const State& state) const {
    const Volume& a = side_of_piece(joint.piece).volume;
    const Volume& b = side_of_piece(joint.other).volume;
    const bool by_a = fluxes_.reaches(a, joint.normal) == fluxes_.reaches(b, joint.normal)
                          ? beta(joint.piece) <= beta(joint.other)
                          : fluxes_.reaches(a, joint.normal);
    const Volume& from = by_a ? a : b;
    const double rho = std::max(state.rho, least_rho(joint, state, from.piece));
    if (std::isfinite(rho)) {
      Form mismatch;
      two_point(joint, &mismatch);
      joint.flux.add(joint.area / rho, mismatch);
    }
    // The area of a sliver that does not close is not to be trusted with a gradient's flux.
    if (rho == state.rho || !fluxes_.pieces.all()[joint.piece].closed ||
        !fluxes_.pieces.all()[joint.other].closed)
      return;
    for (int axis = 0; axis < lattice_.dim; ++axis)
      if (const double n = joint.normal[axis]; n != 0)
        fluxes_.add_slope(from, axis,
                          (state.rho / rho - 1) * joint.area * n *
                              fluxes_.coefficients.beta_along(from.entry, axis) / lattice_.h[axis],
                          by_a ? -n : n, joint.flux.terms);
  }

  /// Sets the ties that hang on a piece, and then the one that it hangs on, if any.
  void set_ties_below(int piece, Joint* above) {
    for (std::size_t n = 0; n < joints_.size(); ++n)
      if (Joint& joint = joints_[n]; states_[n].tied && &joint != above && joint.joins(piece))
        set_ties_below(joint.beyond(piece), &joint);
    if (above == nullptr) return;

    const Volume& volume = side_of_piece(piece).volume;
    Form inner;
    add_inner_deficit(fluxes_, volume, inner);
    Form deficit = inner;
    add_wall_deficit(fluxes_, volume, deficit);
    for (const Joint& joint : joints_) add_joint_outflow(fluxes_, joint, piece, deficit);
    const double sign = -above->out_of(piece);
    above->flux.add(sign, deficit);
    above->tied = piece;
    if (for_solution_) return;

    Form mismatch;
    const std::optional<double> fitted = fitted_ ? by_fits(*above, piece, mismatch) : std::nullopt;
    const double rho = fitted ? *fitted : two_point(*above, &mismatch);
    mismatch.add(-rho / above->area, above->flux);
    if (rho < 0) mismatch.add(-sign * rho / above->area, uniform_less_actual(volume, std::move(inner)));
    above->condition.add(std::min(two_point_conductance(fluxes_, *above), above->area / nominal_rho(*above)),
                         mismatch);
  }

  /// What a piece would lose in a uniform gradient, less what it does, apart from its contacts.
  /// Through a negative rho, what it conducts along the interface would enter its condition with the sign of
  /// an instability. That is a second difference, so taking it out costs no order. What passes its walls goes
  /// too, where the links give the gradient without them: a wall may be far larger than the joint.
  /// The same holds for the apertures of a sliver that does not close.
  /// `actual` is its inner deficit.
  Form uniform_less_actual(const Volume& volume, Form actual) const {
    Point behind_contacts{};
    for (const Joint& joint : joints_)
      if (joint.joins(volume.piece))
        behind_contacts = behind_contacts - joint.area * over(normal_out_of(joint, volume.piece), lattice_.h);
    const bool without_walls =
        !fluxes_.pieces.all()[volume.piece].closed || (!fluxes_.pieces.facets(volume.piece).empty() &&
                                                       fluxes_.reaches(volume, normalized(behind_contacts)));
    if (without_walls) add_wall_deficit(fluxes_, volume, actual);
    Form form;
    form.add(-1, actual);
    fluxes_.add_net_outflow(volume, without_walls ? behind_contacts : fluxes_.net_opening(volume),
                            form.terms);
    return form;
  }

  const Fluxes& fluxes_;
  const Lattice& lattice_;
  int first_;
  bool for_solution_;
  bool fitted_;
  bool layered_;
  std::span<Joint> joints_;
  std::vector<State> states_;
  std::vector<Side> sides_;
};

}  // namespace

std::vector<Joint> joints_of(const Fluxes& fluxes, const std::pair<int, int>& cell) {
  std::vector<Joint> joints;
  for (const Contact& contact : fluxes.pieces.contacts(cell)) {
    const double area = fluxes.area(fluxes.pieces.all()[contact.piece].node, contact);
    if (!(area > 0)) continue;
    auto joint = std::find_if(joints.begin(), joints.end(), [&](const Joint& known) {
      return known.piece == contact.piece && known.other == contact.other;
    });
    if (joint == joints.end())
      joint = joints.insert(joint, {contact.piece, contact.other, contact.entry, {}});
    joint->contacts.push_back(static_cast<int>(&contact - fluxes.pieces.contacts().data()));
    const double share = area / (joint->area += area);
    joint->offset = joint->offset + share * (contact.offset - joint->offset);
    joint->normal = joint->normal + share * (contact.normal - joint->normal);
    joint->resistance += share * (resistance_of(fluxes, contact) - joint->resistance);
  }
  return joints;
}

double two_point_conductance(const Fluxes& fluxes, const Joint& joint) {
  constexpr double thinnest =
      1e-4;  // in cells: a better conductance makes no difference, and costs precision
  const Lattice& lattice = fluxes.grid.lattice;
  double sum = 0;
  for (const int number : joint.contacts) {
    const Contact& contact = fluxes.pieces.contacts()[number];
    double rho = joint.resistance;
    for (const int side : {contact.piece, contact.other}) {
      const Piece& piece = fluxes.pieces.all()[side];
      const int wall = imposing_facet(fluxes, side);
      const Point from = wall < 0 ? piece.centroid : fluxes.pieces.facets(side)[wall].point.offset;
      const double way = std::abs(dot(times(contact.offset - from, lattice.h), contact.normal));
      if (wall >= 0) rho += 1 / fluxes.pieces.facets(side)[wall].point.k;
      rho += std::max(way, thinnest * thickness(lattice, contact.normal)) /
             fluxes.coefficients.beta_across(piece.entry, contact.normal);
    }
    sum += fluxes.area(fluxes.pieces.all()[contact.piece].node, contact) / rho;
  }
  return sum;
}

double link_conductance(const Fluxes& fluxes, const Volume& volume) {
  double sum = 0;
  fluxes.pieces.for_each_link(volume, [&](const Link& link) {
    sum += fluxes.shape_factor(volume, link) *
           fluxes.coefficients.beta_along(volume.entry, axis_of(link.direction));
  });
  return sum;
}

double rank_of(const Fluxes& fluxes, int piece) {
  const Volume volume = fluxes.pieces.volume(piece);
  const double h = fluxes.grid.lattice.h[0];
  return link_conductance(fluxes, volume) +
         fluxes.coefficients.beta_of(volume.entry) * fluxes.row_weight(volume.node) / (h * h);
}

// Across a plane that is aligned with the grid, the two-point condition's error is smooth, and so the
// gradient is of second order without fits.
bool is_fitted(const Fluxes& fluxes, std::span<const Joint> joints) {
  if (joints.size() != 1) return false;
  const Joint& joint = joints[0];
  const Contact& first = fluxes.pieces.contacts()[joint.contacts[0]];
  if (first.spread == 0 && std::abs(joint.normal[largest_axis(joint.normal)]) > 1 - 1e-12) return false;
  return std::all_of(joint.contacts.begin(), joint.contacts.end(),
                     [&](int number) {
                       const Contact& contact = fluxes.pieces.contacts()[number];
                       return contact.spread + norm(contact.normal - joint.normal) < 2 * tight_spread;
                     }) &&
         !fluxes.is_imposed(fluxes.pieces.volume(joint.piece)) &&
         !fluxes.is_imposed(fluxes.pieces.volume(joint.other));
}

bool is_layered(const Fluxes& fluxes, const std::pair<int, int>& cell, std::span<const Joint> joints) {
  if (joints.size() == 1) return true;
  DisjointSets chains(cell.second - cell.first);
  for (const Joint& joint : joints) {
    if (chains.find(joint.piece - cell.first) == chains.find(joint.other - cell.first)) return false;
    chains.join(joint.piece - cell.first, joint.other - cell.first);

    const Point across = (dot(joint.normal, joints[0].normal) < 0 ? -1 : 1) * joints[0].normal;
    for (const int number : joint.contacts)
      if (norm(fluxes.pieces.contacts()[number].normal - across) > 2 * tight_spread) return false;
  }
  return true;
}

void find_fluxes(const Fluxes& fluxes, const std::pair<int, int>& cell, bool for_solution,
                 std::span<Joint> joints) {
  if (!joints.empty()) JointFluxes(fluxes, cell, for_solution, joints).run();
}

void add_joint_outflow(const Fluxes& fluxes, const Joint& joint, int piece, Form& form) {
  add_joint_leftover(fluxes, joint, piece, form);
  if (joint.joins(piece)) form.add(joint.out_of(piece), joint.condition);
}

void add_joint_leftover(const Fluxes& fluxes, const Joint& joint, int piece, Form& form) {
  if (piece == joint.piece) form.add(1, joint.flux);
  if (piece != joint.other) return;
  form.add(-1, joint.flux);
  if (joint.entry != Contact::plain && fluxes.conditions.interfaces()[joint.entry].source.constant() != 0)
    for (const int contact : joint.contacts) form.loads.push_back({DataTerm::Kind::contact, contact, -1});
}

}  // namespace ghostmg::detail

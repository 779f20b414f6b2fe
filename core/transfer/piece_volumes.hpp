#pragma once

#include <ghostmg/core/discretization/balance/joints.hpp>
#include <ghostmg/core/transfer/control_volumes.hpp>

namespace ghostmg::detail {

/// A level of the balance scheme as control volumes joined by conductances, with the members of GridVolumes.
/// The fluxes are the two-point ones. Rows that impose a value are eliminated to first order, and become
/// sinks.
class PieceVolumes {
 public:
  explicit PieceVolumes(const Fluxes& fluxes);

  const Lattice& lattice() const { return grid_.lattice; }
  const IndexBox& owned() const { return grid_.owned; }
  const NodeSet& occupied() const { return occupied_; }
  std::size_t size() const { return grid_.layout.size(); }

  template <class Visit>
  void for_each_in(const IndexBox& box, Visit&& visit) const {
    grid_.layout.for_each_in(box, [&](const Index& node, int entry) {
      if (grid_.balances(entry)) visit(node, entry);
      if (grid_.extras.empty() || (grid_.flags(entry) & flag::piece) == 0) return;
      const auto [first, end] = fluxes_.pieces.in_cell(node);
      for (int piece = first + 1; piece < end; ++piece)
        if (const int extra = fluxes_.pieces.all()[piece].entry; grid_.balances(extra)) visit(node, extra);
    });
  }

  template <class Visit>
  void for_each_above(const Index& node, int entry, int axis, Visit&& visit) const {
    if (axis == Edge::within_block) {
      for (const Bond& bond : bonds_of(entry))
        visit(
            bond.other, [&] { return bond.conductance; }, bond.conductivity, 1.0F);
      return;
    }
    const auto offer = [&](int other, double shape_factor) {
      if (!grid_.balances(other)) return;
      if (is_uniform_)
        return visit(
            other, [&] { return shape_factor * fluxes_.coefficients.beta * inverse_scale_; }, 1.0F, 1.0F);
      const double beta = fluxes_.conductivities.between(entry, other, axis);
      const double share =
          fluxes_.coefficients.is_isotropic()
              ? 1
              : fluxes_.coefficients.beta_along(entry, axis) / fluxes_.coefficients.beta_of(entry);
      visit(
          other, [&] { return shape_factor * beta * inverse_scale_; }, relative(beta / share),
          static_cast<float>(share));
    };
    if ((grid_.flags(entry) & flag::piece) == 0)
      return offer(axis == 0 ? entry + 1 : grid_.layout.find(step(node, axis, 1)),
                   whole_shape_factor(node, 2 * axis + 1));
    const Volume from = volume(node, entry);
    fluxes_.pieces.for_each_link(from, 2 * axis + 1, [&](const Link& link) {
      offer(link.other.entry, fluxes_.shape_factor(from, link));
    });
  }
  /// Whether an entry is a whole cell with the bulk's row, on a Cartesian grid, whose links all lead to
  /// balances. No jump touches it, so they are all strong.
  bool is_plain(int entry) const {
    return has_plain_cells_ && grid_.flags(entry) == flag::inside && !next_to_imposed_[entry];
  }
  int entry_of(const Index& node) const { return grid_.layout.find(node); }
  /// Whether an entry is a volume whose centre is its node.
  bool is_centred(int entry) const {
    return grid_.balances(entry) && (bonds_.empty() || (grid_.flags(entry) & flag::piece) == 0);
  }
  bool has_reaction() const {
    return fluxes_.coefficients.reaction > 0 || !fluxes_.coefficients.reaction_at.empty();
  }
  /// Of a plain cell: its reaction's sink, and the coefficient on a link.
  double plain_sink(int entry) const { return fluxes_.coefficients.reaction_of(entry) * inverse_scale_; }
  double plain_beta(int entry, int other) const {
    return (fluxes_.coefficients.beta_of(entry) + fluxes_.coefficients.beta_of(other)) / 2;
  }
  /// A whole face's conductance for a coefficient of 1.
  double face_conductance(int axis) const { return whole_shape_factor({}, 2 * axis + 1) * inverse_scale_; }
  /// As a conductivity.
  float relative(double beta) const {
    return std::max(static_cast<float>(beta / fluxes_.coefficients.beta), std::numeric_limits<float>::min());
  }

  float conductivity(int entry) const {
    return is_uniform_ ? 1 : relative(fluxes_.coefficients.beta_of(entry));
  }

  /// The pieces of one cell's materials are told apart by their centroids.
  Point center(const Index& node, int entry) const {
    if (!bonds_.empty() && (grid_.flags(entry) & flag::piece) != 0 &&
        !fluxes_.pieces.contacts_beside(piece_[entry]).empty())
      return lattice().position(lattice().wrap(node), fluxes_.pieces.all()[piece_[entry]].centroid);
    return lattice().position(lattice().wrap(node));
  }
  double mass(const Index& node, int entry) const {
    constexpr double least = 1e-12;  // so that a sliver alone still has a centre
    return std::max(fluxes_.size(volume(node, entry)), least);
  }
  double defect_weight(const Index& node, int) const { return lattice().row_weight(node); }
  Sinks sinks(const Index& node, int entry) const;
  double conductance(const Index& node, int entry, int direction) const;
  template <class Visit>
  void for_each_ghost(const Index&, int entry, const Visit& visit) const {
    if (next_to_imposed_[entry])
      for (const Feed& feed : feeds_of(entry)) visit(feed.imposed, feed.weight);
  }
  void attach_ghosts(Aggregation& aggregation) const { detail::attach_ghosts(grid_, aggregation); }

 private:
  /// A link from a balanced volume to an unknown whose value is imposed.
  struct Feed {
    int entry;
    int imposed;
    int direction;
    float sink;
    float weight;  ///< on the imposed row's defect, as a source
  };

  /// The joint from a balanced piece to another.
  struct Bond {
    int entry;
    int other;
    float conductance;
    float conductivity;
  };

  double whole_shape_factor(const Index& node, int direction) const {
    return fluxes_.shape_factor({node, 0, Volume::whole}, {{}, direction, 1, {}});
  }
  Volume volume(const Index& node, int entry) const {
    return {node, entry, (grid_.flags(entry) & flag::piece) != 0 ? piece_[entry] : Volume::whole};
  }
  void add_feed(const Volume& imposed, const Link& link, const BoundaryPoint& point);
  void add_joint(const Joint& joint, double conductance);
  std::span<const Feed> feeds_of(int entry) const;
  std::span<const Bond> bonds_of(int entry) const;

  const Fluxes& fluxes_;
  const LocalGrid& grid_;
  double inverse_scale_;  ///< of the rows
  bool is_uniform_;       ///< the coefficient is one constant
  bool has_plain_cells_;
  Array<int> piece_;  ///< by the entries that are flagged as pieces
  NodeSet occupied_;
  std::vector<Feed> feeds_;  ///< by entry
  std::vector<bool> next_to_imposed_;
  std::vector<Bond> bonds_;  ///< by entry
  std::vector<bool> has_bonds_;
};

}  // namespace ghostmg::detail

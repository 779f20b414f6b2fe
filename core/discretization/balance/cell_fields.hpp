// The equation's fields on control volumes.
#pragma once

#include <unordered_map>

#include <ghostmg/core/discretization/balance/pieces.hpp>
#include <ghostmg/core/discretization/coefficients.hpp>

namespace ghostmg::detail {

/// Nodal values that differ by more than this factor are taken to have a jump between them. Below it the
/// arithmetic and the harmonic mean differ by 11% at most.
constexpr double jump_ratio = 2;

/// A field that can be evaluated anywhere in the domain.
struct PointField {
  std::function<double(const Point&)> value;  ///< throws InputError on a value that is not allowed
  Field::Jumps may_jump;                      ///< empty unless the field is piecewise
};

struct Continuation {
  bool keep_sign;    ///< a value changes by a factor of 2 at most
  bool needs_slope;  ///< a piece waits until two values lie in line with it
};

/// One round of continuing nodal values, by entry, to the owned pieces whose entries are NaN: linearly along
/// the links, with the slope limited so that a jump is not amplified. Returns how many pieces it reached.
int continue_to_pieces(const Pieces& pieces, const IndexBox& owned, Continuation how,
                       const Array<double>& values);

/// At a piece's centroid.
double centroid_value(const Domain& domain, const Lattice& lattice, const Piece& piece,
                      const PointField& field);

/// A piecewise field's mean over a volume.
double volume_mean(const Domain& domain, const Lattice& lattice, const Pieces& pieces, const Volume& volume,
                   const PointField& field);

/// Whether the coefficient jumps between any two stored inside nodes.
bool has_nodal_jumps(const LocalGrid& grid, const Coefficients& coefficients);

/// The coefficient on the links. It is the mean of the two ends, except across a jump.
class Conductivities {
 public:
  struct OnLink {
    double beta;
    bool jumps;  ///< so the gradient is not smooth there
  };

  /// The mean on every link.
  explicit Conductivities(const Coefficients& coefficients) : coefficients_(&coefficients) {}
  /// `jump_cells` are the stored nodes in whose cells `field` may jump. The coefficients must cover the
  /// margin.
  Conductivities(const LocalGrid& grid, const Pieces& pieces, const Coefficients& coefficients,
                 const Domain& domain, const NodeSet& jump_cells, const PointField& field);

  OnLink between(int entry, int other) const {
    if (!special_.empty())
      if (const auto found = special_.find(key(entry, other)); found != special_.end()) return found->second;
    return {(coefficients_->beta_of(entry) + coefficients_->beta_of(other)) / 2, false};
  }
  /// The stored nodes with a link that the bulk stencil would get wrong.
  const NodeSet& special_nodes() const { return special_nodes_; }
  /// On this rank.
  bool has_jumps() const { return has_jumps_; }

 private:
  static std::uint64_t key(int a, int b) {
    return static_cast<std::uint64_t>(std::min(a, b)) << 32 | static_cast<std::uint32_t>(std::max(a, b));
  }

  const Coefficients* coefficients_ = nullptr;
  std::unordered_map<std::uint64_t, OnLink> special_;
  NodeSet special_nodes_;
  bool has_jumps_ = false;
};

}  // namespace ghostmg::detail

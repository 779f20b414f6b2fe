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
  bool is_constant = false;
};

/// A field in each material, and then in the background; or one for the whole domain.
struct PointFields {
  std::vector<PointField> by_material{PointField{}};

  const PointField& of(int material) const { return by_material[by_material.size() > 1 ? material : 0]; }
  bool may_jump() const {
    return std::any_of(by_material.begin(), by_material.end(),
                       [](const PointField& field) { return bool(field.may_jump); });
  }
  bool constant_by_material() const {
    return std::all_of(by_material.begin(), by_material.end(),
                       [](const PointField& field) { return field.is_constant; });
  }
  /// Makes them count as continuous.
  void forget_jumps() {
    for (PointField& field : by_material) field.may_jump = nullptr;
  }
};

/// The lesser of two slopes; none if they differ in sign.
inline double minmod(double a, double b) { return a * b <= 0 ? 0 : std::abs(a) < std::abs(b) ? a : b; }

struct Continuation {
  bool keep_sign;    ///< a value changes by a factor of 2 at most
  bool needs_slope;  ///< a piece waits until two values lie in line with it
};

/// One round of continuing nodal values, by entry, to the owned pieces whose entries are NaN: linearly along
/// the links, with the slope limited so that a jump is not amplified. Returns how many pieces it reached.
int continue_to_pieces(const Pieces& pieces, const IndexBox& owned, Continuation how,
                       const Array<double>& values);

/// At a piece's centroid; NaN if that lies outside its material.
double centroid_value(const Domain& domain, const Lattice& lattice, const Piece& piece,
                      const PointField& field);

/// A piecewise field's mean over a volume.
double volume_mean(const Domain& domain, const LocalGrid& grid, const Pieces& pieces, const Volume& volume,
                   const PointField& field);

/// The lower ends of the links between stored inside nodes across which the coefficient jumps.
std::vector<Index> nodal_jumps(const LocalGrid& grid, const Coefficients& coefficients);

/// The coefficient on the links. It is the mean of the two ends, except across a jump.
class Conductivities {
 public:
  /// The mean on every link.
  explicit Conductivities(const Coefficients& coefficients) : coefficients_(&coefficients) {}
  /// `jump_cells` are the stored nodes in whose cells the coefficient may jump; `fields` give it along each
  /// axis, or along all. The coefficients must cover the margin.
  Conductivities(const LocalGrid& grid, const Pieces& pieces, const Coefficients& coefficients,
                 const Domain& domain, const NodeSet& jump_cells, const std::vector<PointFields>& fields);

  double between(int entry, int other, int axis) const {
    const OnLink* link = special(entry, other);
    return link != nullptr
               ? link->beta
               : (coefficients_->beta_along(entry, axis) + coefficients_->beta_along(other, axis)) / 2;
  }
  /// If so, the gradient is not smooth there.
  bool jumps_between(int entry, int other) const {
    const OnLink* link = special(entry, other);
    return link != nullptr && link->jumps;
  }
  /// The stored nodes with a link that the bulk stencil would get wrong.
  const NodeSet& special_nodes() const { return special_nodes_; }
  /// On this rank.
  bool has_jumps() const { return has_jumps_; }

 private:
  struct OnLink {
    double beta;
    bool jumps;
  };

  const OnLink* special(int entry, int other) const {
    if (special_.empty()) return nullptr;
    const auto found = special_.find(key(entry, other));
    return found == special_.end() ? nullptr : &found->second;
  }
  static std::uint64_t key(int a, int b) {
    return static_cast<std::uint64_t>(std::min(a, b)) << 32 | static_cast<std::uint32_t>(std::max(a, b));
  }

  const Coefficients* coefficients_ = nullptr;
  std::unordered_map<std::uint64_t, OnLink> special_;
  NodeSet special_nodes_;
  bool has_jumps_ = false;
};

}  // namespace ghostmg::detail

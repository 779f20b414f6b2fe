// The fluxes between the pieces of one cell. Each is one function of the unknowns, which leaves one piece and
// enters the other, so flux is conserved whatever its accuracy.
#pragma once

#include <ghostmg/core/discretization/balance/form.hpp>

namespace ghostmg::detail {

/// All contacts between two pieces.
struct Joint {
  int piece;  ///< as in Contact
  int other;
  int entry;
  std::vector<int> contacts;  ///< their places in Pieces::contacts
  double area = 0;            ///< as Fluxes::area gives it
  Point offset{};             ///< means over the area
  Point normal{};
  double resistance = 0;
  /// The flux from `piece` into `other`, without the interface's source, is the sum of these two.
  Form flux{};
  Form condition{};  ///< of a tie: a conductance times the mismatch, which vanishes on a solution
  int tied = -1;     ///< the piece whose row is that condition, if any

  bool joins(int one) const { return one == piece || one == other; }
  int beyond(int one) const { return piece + other - one; }
  /// The factor that makes a flux one that leaves the piece.
  double out_of(int one) const { return one == piece ? 1 : -1; }
};

/// A cell's joints, without their fluxes. Throws InputError on a senseless resistance.
std::vector<Joint> joints_of(const Fluxes& fluxes, const std::pair<int, int>& cell);

/// The conductance between the two pieces' centroids, or from one to the wall that imposes the other's value.
double two_point_conductance(const Fluxes& fluxes, const Joint& joint);

/// Of all its links.
double link_conductance(const Fluxes& fluxes, const Volume& volume);

/// Of two tied pieces, the higher in rank keeps its balance. It is the conductance of its links, and of one
/// more, so that a good conductor's sliver outranks a poor conductor, whose balance would not bear the
/// sliver's errors.
double rank_of(const Fluxes& fluxes, int piece);

/// Whether the cell's pieces share a gently curved or a tilted interface that is resolved by fits on both
/// sides.
bool is_fitted(const Fluxes& fluxes, std::span<const Joint> joints);

/// Whether the cell has one joint, or its pieces lie on each other like layers: in a chain, with all contacts
/// near parallel. Else materials meet in it, or a layer turns a corner.
bool is_layered(const Fluxes& fluxes, const std::pair<int, int>& cell, std::span<const Joint> joints);

/// Sets the fluxes of a cell's joints. `for_solution` leaves out the terms that vanish on a solution, and
/// with them the costly fits.
void find_fluxes(const Fluxes& fluxes, const std::pair<int, int>& cell, bool for_solution,
                 std::span<Joint> joints);

/// Adds what a piece loses through a joint, if it has a part in it.
void add_joint_outflow(const Fluxes& fluxes, const Joint& joint, int piece, Form& form);
/// The same without a tie's condition.
void add_joint_leftover(const Fluxes& fluxes, const Joint& joint, int piece, Form& form);

}  // namespace ghostmg::detail

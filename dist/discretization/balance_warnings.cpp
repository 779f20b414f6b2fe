// What the balance scheme fails to resolve.

#include <fmt/format.h>

#include <ghostmg/core/discretization/balance/small_features.hpp>
#include <ghostmg/core/discretization/balance/small_grains.hpp>
#include <ghostmg/dist/discretization/balance.hpp>
#include <ghostmg/dist/discretization/warnings.hpp>

namespace ghostmg::detail {

std::vector<std::string> BalanceDiscretization::warnings() const {
  const Lattice& lattice = grid().lattice;
  Usage usage(*this);
  Sightings gaps;
  Sightings bodies;
  Sightings details;
  Sightings droplets;
  Sightings unmatched;
  Sightings grains;
  Sightings touches;
  struct OfCondition {
    Sightings patch;
    Sightings junction;
    Sightings material;
  };
  std::vector<OfCondition> of(problem().boundaries.size());

  if (has_piece_rows_) {
    const Fluxes cut = known_fluxes();
    cut.pieces.for_each_in(grid().owned, [&](int piece) {
      for (const Facet& facet : cut.pieces.facets(piece)) usage.add(facet.point);
    });
    for (const Contact& contact : cut.pieces.contacts()) usage.add_interface(contact.entry);
    const bool has_source =
        !source().empty() || cut.coefficients.reaction > 0 || !cut.coefficients.reaction_at.empty();
    for (const auto& [kind, condition, node, width] : small_features(cut, has_source))
      (kind == SmallFeature::Kind::gap        ? gaps
       : kind == SmallFeature::Kind::body     ? bodies
       : kind == SmallFeature::Kind::patch    ? of[condition].patch
       : kind == SmallFeature::Kind::junction ? of[condition].junction
                                              : of[condition].material)
          .add(node, width);
    for (const auto& [kind, node, width] : small_grains(cut))
      (kind == SmallGrain::Kind::grain ? grains : touches).add(node, width);
    for (const auto& [kind, node, width] : cut.pieces.flaws())
      (kind == Flaw::Kind::detail    ? details
       : kind == Flaw::Kind::droplet ? droplets
                                     : unmatched)
          .add(node, width);
  }

  std::vector<std::string> warnings = domain().warnings();
  gaps.report(comm(), lattice, "a narrow gap between given values", warnings);
  bodies.report(comm(), lattice, "a small body", warnings);
  for (int condition = 0; condition < std::ssize(of); ++condition) {
    const std::string name = conditions().condition_name(condition);
    of[condition].patch.report(comm(), lattice, "the patch of " + name, warnings);
    of[condition].junction.report(comm(), lattice, "the steep change of u at the edge of " + name, warnings);
    of[condition].material.report(comm(), lattice, "a change of material at " + name, warnings);
  }
  grains.report(comm(), lattice, "a grain of a material", warnings);
  touches.report(
      comm(), lattice, "the point or edge at which two good conductors touch", warnings,
      "the flux between them depends on the grid until they have a gap or an overlap of a few cells");
  droplets.report(comm(), lattice, "a separate part of the domain, which is left out,", warnings);
  details.report(comm(), lattice, "the shape's detail", warnings);
  unmatched.report(comm(), lattice,
                   "a strip of the boundary that no entry matches, which is taken as insulated,", warnings);
  usage.report(warnings);
  return warnings;
}

}  // namespace ghostmg::detail

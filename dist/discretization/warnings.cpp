#include <ghostmg/dist/discretization/warnings.hpp>

#include <fmt/format.h>

namespace ghostmg::detail {

void Sightings::add(const Summary& other) {
  if (summary_.count == 0) summary_ = {0, other.first, other.width};
  summary_ = {summary_.count + other.count, std::min(summary_.first, other.first, precedes),
              std::min(summary_.width, other.width)};
}

Sightings::Summary Sightings::gathered(const Comm& comm) const {
  Sightings all;
  for (const Summary& one :
       comm.gather_all(summary_.count > 0 ? std::vector{summary_} : std::vector<Summary>()))
    all.add(one);
  return all.summary_;
}

std::string Sightings::Summary::place(const Lattice& lattice) const {
  return count == 0 ? ""
                    : fmt::format("near {} ({:.0f} node{} in all)", lattice.describe(lattice.position(first)),
                                  count, count > 1 ? "s" : "");
}

void Sightings::report(const Comm& comm, const Lattice& lattice, const std::string& what,
                       std::vector<std::string>& warnings, std::string advice) const {
  // A cusp has no width, and no spacing resolves its very tip.
  constexpr double narrowest = 1e-3;
  const Summary all = gathered(comm);
  if (all.count == 0) return;
  const double h = *std::min_element(lattice.h.begin(), lattice.h.begin() + lattice.dim);
  if (advice.empty())
    advice = fmt::format("a spacing of {:.2g} or less would resolve it",
                         h * std::max(all.width, narrowest) / resolved_);
  warnings.push_back(fmt::format("the grid does not resolve {} {}, so the error may be larger there; {}",
                                 what, all.place(lattice), advice));
}

Usage::Usage(const Discretization& scheme)
    : scheme_(scheme),
      used_(scheme.problem().boundaries.size() + scheme.problem().regions.size() +
            scheme.problem().interfaces.size()) {
  for (const Ghost& ghost : scheme.grid().ghosts)
    if (contains(scheme.grid().owned, ghost.node)) add(ghost.point);
}

void Usage::add(const BoundaryPoint& point) {
  if (point.condition != BoundaryPoint::on_axis) used_[point.condition] = 1;
  if (point.surface < scheme_.conditions().face(0))
    used_[scheme_.problem().boundaries.size() + point.surface] = 1;
}

void Usage::add_interface(int entry) {
  if (entry >= 0) used_[used_.size() - scheme_.problem().interfaces.size() + entry] = 1;
}

void Usage::report(std::vector<std::string>& warnings) {
  const Problem& problem = scheme_.problem();
  const Conditions& conditions = scheme_.conditions();
  const Lattice& lattice = scheme_.grid().lattice;
  scheme_.comm().reduce(used_, MPI_MAX);

  for (int condition = 0; condition < std::ssize(problem.boundaries); ++condition)
    if (used_[condition] == 0)
      warnings.push_back(fmt::format(
          "{} matches no boundary point: check `on` and `where`, and that no earlier entry takes its points",
          conditions.condition_name(condition)));
  for (int region = 0; region < conditions.face(0); ++region) {
    if (used_[problem.boundaries.size() + region] != 0) continue;
    std::string text = conditions.surface_name(region) + " bounds the domain nowhere on this grid";
    if (const auto bounds = problem.regions[region].shape.bounds()) {
      const Point size = bounds->upper - bounds->lower;
      text += fmt::format(
          ": it lies between {} and {}; if it is too small to be seen, a spacing of {:.2g} or less would "
          "resolve it",
          lattice.describe(bounds->lower), lattice.describe(bounds->upper),
          *std::min_element(size.begin(), size.begin() + lattice.dim) / 3);
    } else {
      text += ": it misses the domain, or is smaller than a cell and needs a finer spacing";
    }
    warnings.push_back(text);
  }
  for (int material = 0; material < std::ssize(problem.materials); ++material)
    if (!scheme_.has_material(material))
      warnings.push_back(
          fmt::format("material \"{}\" has no part in the domain on this grid: check its shape, its units, "
                      "and that no earlier material covers it",
                      problem.materials[material].name));
  for (int entry = 0; entry < std::ssize(problem.interfaces); ++entry)
    if (used_[used_.size() - problem.interfaces.size() + entry] == 0)
      warnings.push_back(fmt::format("{} plays no part: \"{}\" and \"{}\" touch nowhere",
                                     conditions.interface_name(entry), problem.interfaces[entry].between[0],
                                     problem.interfaces[entry].between[1]));
}

}  // namespace ghostmg::detail

// What the schemes' warnings share.
#pragma once

#include <ghostmg/dist/discretization/discretization.hpp>

namespace ghostmg::detail {

/// Places where one kind of thing is too small for the grid.
class Sightings {
 public:
  /// `resolved` is the width, in cells, that the advised spacing gives the narrowest of them.
  explicit Sightings(double resolved = 3) : resolved_(resolved) {}

  /// `width` is in cells.
  void add(const Index& node, double width) { add({1, node, width}); }
  /// Collective: "near" the first place in storage order, with the count of all; empty if there is none.
  std::string place(const Comm& comm, const Lattice& lattice) const { return gathered(comm).place(lattice); }
  /// Collective: appends a warning that names the first place in storage order, if there is any. It ends in
  /// `advice`, or else with a spacing.
  void report(const Comm& comm, const Lattice& lattice, const std::string& what,
              std::vector<std::string>& warnings, std::string advice = {}) const;

 private:
  struct Summary {
    double count = 0;
    Index first{};
    double width = 0;

    std::string place(const Lattice& lattice) const;
  };
  Summary gathered(const Comm& comm) const;
  void add(const Summary& other);

  double resolved_;
  Summary summary_;
};

/// The conditions, shapes, materials and interfaces that play a part.
class Usage {
 public:
  /// Begins with the ghosts' points.
  explicit Usage(const Discretization& scheme);

  void add(const BoundaryPoint& point);
  /// `entry` is negative where none applies.
  void add_interface(int entry);
  /// Collective: appends a warning for each that none uses.
  void report(std::vector<std::string>& warnings);

 private:
  const Discretization& scheme_;
  std::vector<double> used_;  ///< the conditions, then the shapes, then the interfaces
};

}  // namespace ghostmg::detail

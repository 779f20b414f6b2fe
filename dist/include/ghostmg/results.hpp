#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <ghostmg/grid.hpp>

namespace ghostmg {

/// What `Solver::get` copies out. Nodes at which a quantity has no value are left untouched.
enum class Quantity {
  solution,    ///< in the domain, and continued to the nodes just outside it
  gradient_x,  ///< in the domain
  gradient_y,
  gradient_z,
  inside,      ///< 1 in the domain, its nodes on the box's faces included
  distance,    ///< signed distance to the regions' surface in cells, where `solution` has a value
  condition,   ///< at the nodes next to the boundary, the number of the entry that applies there
  unknown,     ///< 1 at the nodes that have a row: those strictly inside and, at order 2, the ghosts
  right_side,  ///< at those nodes, what `apply_operator` gives for the solution
  material,    ///< in the domain, the number in Problem::materials; their count for the background

  // These need a cell-centred grid, and are zero outside the domain. Faces are numbered as in FaceBlocks.
  volume_fraction,  ///< the share of each cell that is in the domain
  aperture_x,       ///< the open share of each face
  aperture_y,
  aperture_z,
  flux_x,  ///< through each face, the integral of -coefficient du/dx; after `project`, that of the velocity
  flux_y,
  flux_z,
  wall_flux,  ///< likewise, what leaves each cell through the regions' surfaces
};

enum class Status { converged, iteration_limit, round_off, diverged, interrupted };

/// The outcome of one solve, equal on all ranks.
struct Result {
  Status status = Status::converged;
  std::string reason;  ///< why the solve ended, as a sentence
  int iterations = 0;
  double residual = 0;
  std::vector<double> history;         ///< the relative residual of the guess, then of each iterate
  std::vector<double> removed_source;  ///< for each part that is fixed only up to a constant
  std::vector<std::string> warnings;

  bool converged() const { return status == Status::converged; }
};

struct LevelInfo {
  Index cells{};
  std::int64_t unknowns = 0;
  int ranks = 0;
  double imbalance = 1;              ///< the largest rank's work over the mean
  int neighbours = 0;                ///< the most that a rank exchanges with
  std::int64_t exchanged_bytes = 0;  ///< the most that a rank receives in one halo exchange
  bool aggregated = false;           ///< a graph of aggregates, where the grid no longer resolves the shape
};

/// What the set-up built, or what `estimate` expects it to build.
struct SetupInfo {
  std::int64_t unknowns = 0;
  std::int64_t ghosts = 0;
  std::vector<LevelInfo> levels;
  std::vector<std::string> warnings;
};

struct Estimate {
  SetupInfo setup;
  std::int64_t bytes_per_rank = 0;  ///< peak of the largest rank, above an idle process
  std::int64_t bytes_total = 0;
};

struct BoundaryIntegrals {
  double area = 0;
  double flux = 0;  ///< the integral of coefficient du/dn
  double mean = 0;  ///< the surface mean of u
};

struct Integrals {
  double volume = 0;
  std::vector<BoundaryIntegrals> boundaries;  ///< in the order of Problem::boundaries
};

/// The solution in one material. All but the volume are NaN if it has none.
struct MaterialStatistics {
  double volume = 0;
  double min = 0;
  double max = 0;
  double mean = 0;
  Point coefficient{};  ///< its mean, for each axis
};

struct InterfaceIntegrals {
  double area = 0;
  double flux = 0;  ///< the integral of q, which leaves the first of its materials
};

/// The terms of the equation, integrated over the domain: source - reaction + boundaries = 0.
struct Balance {
  double source = 0;    ///< as applied: less what was removed from parts that are fixed only up to a constant
  double reaction = 0;  ///< the integral of reaction u
  double boundaries = 0;  ///< the sum of all boundaries' fluxes
  double imbalance = 0;   ///< |source - reaction + boundaries| over the sum of the sizes of all its terms
  std::vector<std::string> warnings;
};

/// The solution in a few numbers.
struct Statistics {
  double min = 0;  ///< over the domain's nodes and its boundary
  double max = 0;
  double mean = 0;  ///< over the volume
  double integral = 0;
  double energy = 0;  ///< the integral of coefficient |grad u|^2
};

/// The solution at a point; NaN outside the domain.
struct Probe {
  double value = 0;
  Point gradient{};
};

/// Differences from an exact solution over the nodes of the domain.
struct Errors {
  double max = 0;
  double mean = 0;
  double gradient_max = 0;
};

struct Factor {
  double factor = 0;
  bool settled = false;        ///< the ratios had stopped changing
  std::vector<double> ratios;  ///< of successive defects, in the maximum norm
};

struct Timing {
  int level = 0;
  std::string operation;
  std::int64_t calls = 0;
  double min_seconds = 0;  ///< over the ranks that ran it
  double max_seconds = 0;
};

}  // namespace ghostmg

#pragma once

#include <ghostmg/core/discretization/balance/form.hpp>
#include <ghostmg/core/discretization/polynomial_fit.hpp>
#include <ghostmg/core/discretization/reconstruction.hpp>

namespace ghostmg::detail {

/// Reads a solution of the balance scheme, along the links between its volumes.
class PieceReconstruction final : public Reconstruction {
 public:
  /// `u` is on the host, and current in the whole margin. `data` are the boundary values that it satisfies.
  PieceReconstruction(const Fluxes& fluxes, PieceSources sources, Array<double> u, BoundaryData data)
      : fluxes_(fluxes), sources_(std::move(sources)), u_(std::move(u)), data_(std::move(data)) {}

  std::optional<Value> at(const Index& home, const Point& offset) const override;
  double derivative(const Index& node, int entry, int axis) const override;

 private:
  std::optional<Value> from_block(const Index& node, const Point& offset) const;
  void add_joint_fluxes(const Volume& volume, const Point& place, std::vector<Datum>& data,
                        std::vector<double>& values) const;
  Value from_fit(const Volume& volume, const Point& offset) const;
  double reliability(const Volume& volume) const;
  std::optional<Volume> next(const Volume& from, int direction) const;

  Fluxes fluxes_;
  PieceSources sources_;
  Array<double> u_;
  BoundaryData data_;
};

}  // namespace ghostmg::detail

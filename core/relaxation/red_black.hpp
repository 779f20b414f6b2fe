#pragma once

#include <ghostmg/core/relaxation/smoother.hpp>

namespace ghostmg::detail {

/// Jacobi on the boundary rows and red-black Gauss-Seidel inside, so that no result depends on the partition:
/// boundary, red, black; then `band_sweeps` times the same on the band alone. Boundary rows from
/// `first_black` on are relaxed after the others.
template <class T>
class RedBlack final : public Relaxation<T> {
 public:
  RedBlack(GridOperator<T> a, RowSteps<T> steps, std::optional<int> first_black, SweepOrder bulk,
           SweepOrder band, int band_sweeps, int first_band_sweeps, double omega)
      : a_(std::move(a)),
        steps_(std::move(steps)),
        work_(steps_.own.size()),
        red_{0, first_black.value_or(static_cast<int>(steps_.own.size()))},
        has_black_(first_black.has_value()),
        bulk_(std::move(bulk)),
        band_(std::move(band)),
        band_sweeps_(band_sweeps),
        first_band_sweeps_(first_band_sweeps),
        omega_(static_cast<T>(omega)) {}

  void sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) override {
    relax_rows(a_.boundary, red_, steps_, f, u, work_);
    finish_sweep(f, u, halo, band_sweeps_);
  }

  void first_sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) override {
    relax_rows_from_zero(a_.boundary, red_, steps_, f, u);
    finish_sweep(f, u, halo, first_band_sweeps_);
  }

 private:
  void finish_boundary(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) {
    halo.update_band(u);
    if (!has_black_) return;
    relax_rows(a_.boundary, {red_.end, static_cast<int>(steps_.own.size())}, steps_, f, u, work_);
    halo.update_band(u);
  }

  void finish_sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo, int band_sweeps) {
    finish_boundary(f, u, halo);
    relax_first(a_.stencil, bulk_, omega_, f, u);
    halo.update(u);
    relax_colour(a_.stencil, bulk_.late, Colour::black, omega_, f, u);
    halo.update(u);
    for (int extra = 0; extra < band_sweeps; ++extra) {
      relax_rows(a_.boundary, red_, steps_, f, u, work_);
      finish_boundary(f, u, halo);
      relax_first(a_.stencil, band_, omega_, f, u);
      halo.update_band(u);
      relax_colour(a_.stencil, band_.late, Colour::black, omega_, f, u);
      halo.update_band(u);
    }
  }

  GridOperator<T> a_;
  RowSteps<T> steps_;
  Array<T> work_;
  RowRange red_;
  bool has_black_;
  SweepOrder bulk_;
  SweepOrder band_;
  int band_sweeps_;
  int first_band_sweeps_;  ///< in the sweep from zero
  T omega_;
};

}  // namespace ghostmg::detail

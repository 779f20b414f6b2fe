#pragma once

#include <ghostmg/core/relaxation/smoother.hpp>

namespace ghostmg::detail {

/// Jacobi on the boundary rows and red-black Gauss-Seidel inside, so that no result depends on the partition:
/// boundary, red, black; then `band_sweeps` times the same on the band alone.
template <class T>
class RedBlack final : public Relaxation<T> {
 public:
  RedBlack(GridOperator<T> a, Array<T> steps, Runs<4> band, int band_sweeps, double omega)
      : a_(std::move(a)),
        steps_(std::move(steps)),
        work_(steps_.size()),
        band_(std::move(band)),
        band_sweeps_(band_sweeps),
        omega_(static_cast<T>(omega)) {}

  void sweep(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) override {
    relax_boundary(f, u, halo);
    for (const Colour colour : {Colour::red, Colour::black}) {
      relax_colour(a_.stencil, a_.bulk, colour, omega_, f, u);
      halo.update(u);
    }
    for (int extra = 0; extra < band_sweeps_; ++extra) {
      relax_boundary(f, u, halo);
      for (const Colour colour : {Colour::red, Colour::black}) {
        relax_colour(a_.stencil, band_, colour, T{1}, f, u);
        halo.update_band(u);
      }
    }
  }

 private:
  void relax_boundary(const Array<T>& f, const Array<T>& u, const Halo<T>& halo) {
    relax_rows(a_.boundary, steps_, f, u, work_);
    halo.update_band(u);
  }

  GridOperator<T> a_;
  Array<T> steps_;
  Array<T> work_;
  Runs<4> band_;
  int band_sweeps_;
  T omega_;
};

}  // namespace ghostmg::detail

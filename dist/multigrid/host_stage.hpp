#pragma once

#include <ghostmg/dist/multigrid/cycle.hpp>

namespace ghostmg::detail {

/// Solves a level, and all below it, on the host.
template <class T>
class HostStage final : public Stage<T> {
 public:
  HostStage(std::unique_ptr<Stage<T>> stage, std::size_t size)
      : stage_(std::move(stage)), f_(size, Space::host), u_(size, Space::host) {}

  void solve(const Array<T>& f, const Array<T>& u, Visit visit) override {
    f_.assign(f);
    {
      const OnHost scope;
      stage_->solve(f_, u_, visit);
    }
    u.assign(u_);
  }

 private:
  std::unique_ptr<Stage<T>> stage_;
  Array<T> f_;
  Array<T> u_;
};

/// The stage that build() makes for a coarse level, whose vectors have `size` entries here and whose ranks
/// have `share` unknowns each. On a small level a device would only wait, so the host takes it.
template <class T, class Build>
std::unique_ptr<Stage<T>> place_stage(double share, std::size_t size, const Build& build) {
  // A visit has some 50 launches and 14 fences, which are taken to last a millisecond: as long as one core
  // needs for this many unknowns.
  constexpr double least_for_device = 50'000;
  if (!has_device_form() || OnHost::is_active() || share >= least_for_device) return build();
  const OnHost scope;
  return std::make_unique<HostStage<T>>(build(), size);
}

}  // namespace ghostmg::detail

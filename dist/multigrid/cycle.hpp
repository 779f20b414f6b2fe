// The multigrid cycle, over levels of any kind. Every call is collective among the level's ranks.
#pragma once

#include <memory>

#include <ghostmg/core/relaxation/smoother.hpp>
#include <ghostmg/dist/comm/timers.hpp>
#include <ghostmg/dist/exchange/plan.hpp>

namespace ghostmg::detail {

/// How a coarse problem is solved.
enum class Visit {
  v,      ///< one V-cycle
  w,      ///< two W-cycles
  f,      ///< an F-cycle, then a V-cycle
  nested  ///< full multigrid
};

/// Solves a level's problem approximately, from a zero guess, and leaves the halo of u current.
template <class T>
class Stage {
 public:
  virtual ~Stage() = default;
  virtual void solve(const Array<T>& f, const Array<T>& u, Visit visit) = 0;
  /// As the finest level: a single cycle that solves its coarse problem by `visit`.
  virtual void precondition(const Array<T>& f, const Array<T>& u, Visit visit) { solve(f, u, visit); }
};

/// Restricts a defect, solves on the next level, and adds the interpolated result to u.
template <class T>
class Correction {
 public:
  virtual ~Correction() = default;
  virtual void apply(const Array<T>& r, const Array<T>& u, Visit visit) = 0;
};

template <class T>
class PlannedHalo final : public Halo<T> {
 public:
  PlannedHalo(std::shared_ptr<const Plan> all, std::shared_ptr<const Plan> band, Timers& timers, int depth)
      : all_(std::move(all)), band_(std::move(band)), timers_(timers), depth_(depth) {}
  void update(const Array<T>& u) const override { run(*all_, u); }
  void update_band(const Array<T>& u) const override { run(*band_, u); }
  Timers::Scope time(Operation operation) const { return {timers_, depth_, operation}; }

 private:
  void run(const Plan& plan, const Array<T>& u) const {
    const auto timed = time(Operation::halo);
    plan.exchange(u);
  }

  std::shared_ptr<const Plan> all_;
  std::shared_ptr<const Plan> band_;
  Timers& timers_;
  int depth_;
};

template <class T>
class Level final : public Stage<T> {
 public:
  using Defect = std::function<void(const Array<T>& f, const Array<T>& u, const Array<T>& r)>;
  struct Schedule {
    int pre_sweeps;
    int post_sweeps;
    int least_cycles = 1;  ///< as a coarse level
  };

  /// Without a correction the level is only relaxed.
  Level(std::size_t size, PlannedHalo<T> halo, std::unique_ptr<Relaxation<T>> relaxation, Defect defect,
        std::unique_ptr<Correction<T>> correction, Schedule schedule)
      : r_(schedule.pre_sweeps > 0 ? touched_array<T>(size) : Array<T>(size)),
        halo_(std::move(halo)),
        relaxation_(std::move(relaxation)),
        defect_(std::move(defect)),
        correction_(std::move(correction)),
        schedule_(schedule) {}

  void precondition(const Array<T>& f, const Array<T>& u, Visit visit) override {
    {
      const auto timed = halo_.time(Operation::relax);
      fill_zero(u);
    }
    if (visit != Visit::nested) return cycle(f, u, visit, true);
    halo_.update(f);
    correct(f, u, visit);
    cycle(f, u, Visit::v);
  }

  void solve(const Array<T>& f, const Array<T>& u, Visit visit) override {
    precondition(f, u, visit);
    const int cycles = std::max(visit == Visit::w || visit == Visit::f ? 2 : 1, schedule_.least_cycles);
    for (int again = 1; again < cycles; ++again) cycle(f, u, visit == Visit::w ? visit : Visit::v);
  }

 private:
  void relax(const Array<T>& f, const Array<T>& u, int sweeps, bool from_zero = false) {
    const auto timed = halo_.time(Operation::relax);
    for (int sweep = 0; sweep < sweeps; ++sweep)
      if (from_zero && sweep == 0)
        relaxation_->first_sweep(f, u, halo_);
      else
        relaxation_->sweep(f, u, halo_);
  }

  void cycle(const Array<T>& f, const Array<T>& u, Visit visit, bool from_zero = false) {
    relax(f, u, schedule_.pre_sweeps, from_zero);
    const bool is_zero = from_zero && schedule_.pre_sweeps == 0;  // so that the defect is f
    if (correction_) {
      const auto timed = halo_.time(Operation::defect);
      if (!is_zero) defect_(f, u, r_);
      halo_.update(is_zero ? f : r_);
    }
    correct(is_zero ? f : r_, u, visit);
    relax(f, u, schedule_.post_sweeps);
  }

  void correct(const Array<T>& r, const Array<T>& u, Visit visit) {
    if (!correction_) return;
    correction_->apply(r, u, visit);
    halo_.update(u);
  }

  Array<T> r_;
  PlannedHalo<T> halo_;
  std::unique_ptr<Relaxation<T>> relaxation_;
  Defect defect_;
  std::unique_ptr<Correction<T>> correction_;
  Schedule schedule_;
};

/// `Transfer` has restrict(fine, coarse) and interpolate(coarse, fine); C is the coarse precision.
template <class T, class C, class Transfer>
class CoarseCorrection final : public Correction<T> {
 public:
  CoarseCorrection(Transfer transfer, std::size_t size, std::unique_ptr<Stage<C>> coarse, Timers& timers,
                   int depth)
      : transfer_(std::move(transfer)),
        f_(size),
        u_(size),
        coarse_(std::move(coarse)),
        timers_(timers),
        depth_(depth) {}

  void apply(const Array<T>& r, const Array<T>& u, Visit visit) override {
    {
      const Timers::Scope timed(timers_, depth_, Operation::restrict);
      transfer_.restrict(r, f_);
    }
    coarse_->solve(f_, u_, visit);
    const Timers::Scope timed(timers_, depth_, Operation::interpolate);
    transfer_.interpolate(u_, u);
  }

 private:
  Transfer transfer_;
  Array<C> f_;
  Array<C> u_;
  std::unique_ptr<Stage<C>> coarse_;
  Timers& timers_;
  int depth_;
};

/// Solves a level on fewer ranks. `there` brings the owned values, and `back` returns those of the halo too.
template <class T>
class MovedStage final : public Stage<T> {
 public:
  /// `moved` is null on the ranks that sit the level out.
  MovedStage(Plan there, Plan back, std::size_t size, std::unique_ptr<Stage<T>> moved, Timers& timers,
             int depth)
      : there_(std::move(there)),
        back_(std::move(back)),
        f_(size),
        u_(size),
        moved_(std::move(moved)),
        timers_(timers),
        depth_(depth) {}

  void solve(const Array<T>& f, const Array<T>& u, Visit visit) override {
    const Timers::Scope timed(timers_, depth_, Operation::move);
    there_.copy(f, f_);
    if (moved_) moved_->solve(f_, u_, visit);
    back_.copy(u_, u);
  }

 private:
  Plan there_;
  Plan back_;
  Array<T> f_;
  Array<T> u_;
  std::unique_ptr<Stage<T>> moved_;
  Timers& timers_;
  int depth_;
};

}  // namespace ghostmg::detail

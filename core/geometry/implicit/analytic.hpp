#pragma once

#include <ghostmg/core/geometry/implicit/implicit.hpp>
#include <ghostmg/shape.hpp>

// Sheets given by a formula. `to_own` maps cell coordinates to those in which the formula is written.
namespace ghostmg::detail {

/// normal . p = offset, with a unit normal.
class Plane final : public Implicit {
 public:
  Plane(const Frame& frame, const Point& normal, double offset)
      : Implicit(frame), normal_(normal), offset_(offset) {}
  using Implicit::side;
  double value(const Point& p) const override { return dot(normal_, p) - offset_; }
  void values(std::span<const Point> points, std::span<double> f) const override;
  Side side(const Bounds& box) const override;
  void roots(const Point& p, const Point& q, std::vector<double>& t) const override;
  Point normal(const Point& /*x*/) const override { return normal_; }
  std::optional<Foot> project(const Point& p, double radius) const override;
  double distance(const Point& p) const override { return value(p); }
  Fit planes(const Bounds& /*box*/, bool /*last*/, std::vector<HalfSpace>& out) const override {
    out.assign(1, {normal_, offset_});
    return Fit::exact;
  }
  Texture texture() const override { return Texture::flat; }

 private:
  Point normal_;
  double offset_;
};

/// |to_own(p)| = 1: a sphere or an ellipsoid, or an endless cylinder if the map is singular.
class Round final : public Implicit {
 public:
  Round(const Frame& frame, const Affine& to_own)
      : Implicit(frame), to_own_(to_own), stretch_(to_own.stretch()) {}
  using Implicit::side;
  double value(const Point& p) const override { return norm(to_own_(p)) - 1; }
  void values(std::span<const Point> points, std::span<double> f) const override;
  Side side(const Bounds& box) const override;
  void roots(const Point& p, const Point& q, std::vector<double>& t) const override;
  Point normal(const Point& x) const override;
  std::optional<Foot> project(const Point& p, double radius) const override;

 private:
  Affine to_own_;
  double stretch_;
};

/// A torus around its own z axis, with major radius 1.
class Ring final : public Implicit {
 public:
  Ring(const Frame& frame, const Affine& to_own, double minor)
      : Implicit(frame), to_own_(to_own), stretch_(to_own.stretch()), minor_(minor) {}
  using Implicit::side;
  double value(const Point& p) const override;
  Side side(const Bounds& box) const override;
  Point normal(const Point& x) const override;

 private:
  Affine to_own_;
  double stretch_;
  double minor_;
};

/// A user's level set.
class Formula final : public Implicit {
 public:
  using Values = std::function<void(std::span<const Point>, std::span<double>)>;
  using Enclosure = std::function<Range(const Bounds&)>;
  /// The functions must outlive the sheet. They are not copied, since they may be large.
  Formula(const Frame& frame, const Affine& to_own, const Values& fill, const Enclosure& range)
      : Implicit(frame), to_own_(to_own), fill_(&fill), range_(&range) {}
  using Implicit::side;
  double value(const Point& p) const override;
  void values(std::span<const Point> points, std::span<double> f) const override;
  Side side(const Bounds& box) const override;
  bool bounded() const override { return static_cast<bool>(*range_); }
  bool costly_bound() const override { return bounded(); }
  Texture texture() const override { return Texture::creased; }

 private:
  Affine to_own_;
  const Values* fill_;
  const Enclosure* range_;
};

}  // namespace ghostmg::detail

#pragma once

#include <ghostmg/core/geometry/implicit/root.hpp>
#include <ghostmg/core/geometry/sheet.hpp>

namespace ghostmg::detail {

/// The sheet on which a function changes sign. The function need be neither a distance nor smooth, nor even
/// continuous, and no result depends on its scale.
class Implicit : public Sheet {
 public:
  using Sheet::Sheet;
  using Sheet::side;

  /// Negative on the inner side.
  virtual double value(const Point& p) const = 0;
  /// At many points, which a formula does several times as fast.
  virtual void values(std::span<const Point> points, std::span<double> f) const {
    for (std::size_t n = 0; n < points.size(); ++n) f[n] = value(points[n]);
  }

  Side side(const Point& p) const final {
    const double f = value(p);
    return f < 0 ? Side::in : f >= 0 ? Side::out : Side::unknown;
  }
  void roots(const Point& p, const Point& q, std::vector<double>& t) const override;
  Point normal(const Point& x) const override;
  /// At many points, none of them near a kink.
  void normals(std::span<const Point> points, std::span<Point> n) const;
  std::optional<Foot> project(const Point& p, double radius) const override;
  double distance(const Point& p) const override;
  void survey(const IndexBox& block, bool negate, std::span<std::uint8_t> marks) const final;
  std::unique_ptr<SheetBlock> in_block(const CellPlanes& planes, const IndexBox& nodes,
                                       bool negate) const final;
  Fit planes(const Bounds& box, bool last, std::vector<HalfSpace>& out) const override;

  /// A point of the box that is not on the `usual` side, if a search of bounded cost finds one.
  std::optional<Point> find_other_side(const Bounds& box, Side usual) const;

  /// Whether five samples along each diagonal of the box look like those of a kink or a step. A tight curve's
  /// may.
  bool may_kink(const Bounds& box) const;
  /// Whether the function changes sign by a jump between two of the box's corners.
  bool has_step(const Bounds& box) const;

  /// What to expect of the sheet between the points at which it is evaluated.
  enum class Texture {
    flat,
    smooth,
    creased,  ///< it may hold edges, thin walls and small bodies
    noisy     ///< as a smoothed mask is
  };
  virtual Texture texture() const { return Texture::smooth; }

 private:
  double difference_step() const;
  virtual Point rough_gradient(const Point& p, double f) const;
  std::optional<Point> smooth_normal(const Point& x) const;
  Point normal_from_roots(const Point& x) const;
  std::optional<Point> shoot(const Point& p, double f, const Point& direction, double first,
                             double last) const;
  std::optional<Point> search_around(const Point& p, double f, double radius) const;
  std::optional<Reading> hidden_peak(const Point& p, const Point& d, Side ends) const;
};

/// Evaluates a sheet at the points that are added, a batch at a time.
class PointBatch {
 public:
  /// `f` gets the values, in order, and holds all of them after `finish`.
  PointBatch(const Implicit& sheet, std::span<double> f) : sheet_(sheet), rest_(f) {}

  void add(const Point& p) {
    if (count_ == points_.size()) finish();
    points_[count_++] = p;
  }
  void finish() {
    sheet_.values(std::span(points_).first(count_), rest_.first(count_));
    rest_ = rest_.subspan(count_);
    count_ = 0;
  }

 private:
  const Implicit& sheet_;
  std::span<double> rest_;
  std::array<Point, 128> points_;  ///< as many as a block of cells has corners
  std::size_t count_ = 0;
};

}  // namespace ghostmg::detail

#pragma once

#include <unordered_map>

#include <ghostmg/core/discretization/fourth_order/setting.hpp>
#include <ghostmg/core/discretization/reconstruction.hpp>

namespace ghostmg::detail {

/// The inside node whose polynomials serve points near `home`: the nearest, and of the first layer if one
/// will do. Nothing if none is in sight within two cells of it.
std::optional<Index> host_of(const Surroundings& around, const Domain& domain, const Index& home,
                             const Point& offset);

/// The value at a node next to the inside, from the cubic along the shortest lattice direction that has four
/// inside nodes in a row, or else from as many as any has.
double continued_value(const Surroundings& around, const Array<double>& u, const Index& node);

/// Reads a solution of fourth order: from the grid lines where they are whole, and else from the fit around a
/// node next to the boundary. Several threads may ask.
class FourthOrderReconstruction final : public Reconstruction {
 public:
  /// The fields around an inside node. Those that are constant have no polynomial.
  struct Local {
    Terms u;
    std::optional<Terms> source;
    std::optional<Terms> reaction;
    std::vector<Terms> log_beta;  ///< as in FourthOrderSetting
  };

  /// The arrays cover the margin and the far nodes; `source` may be empty.
  FourthOrderReconstruction(const FourthOrderSetting& setting, Array<double> u, Array<double> source,
                            BoundaryData data)
      : s_(setting),
        u_(std::move(u)),
        source_(data.given ? std::move(source) : Array<double>()),
        data_(std::move(data)) {}

  std::optional<Value> at(const Index& home, const Point& offset) const override;
  double derivative(const Index& node, int entry, int axis) const override;
  /// The same at a span of them, from `first` on.
  void derivatives(const Index& first, int entry, int axis, std::span<double> values) const;

  const FourthOrderSetting& setting() const { return s_; }
  const Array<double>& u() const { return u_; }
  const Array<double>& source() const { return source_; }
  const BoundaryData& data() const { return data_; }

  /// For a node of the first layer, or one within the margin of it. Kept from the first call.
  const Local& around(const Index& host) const;
  /// `values` are the monomials at a point.
  Point beta(const Local& local, const Terms& values) const {
    return s_.beta_from([&](int axis) { return inner(local.log_beta[axis], values); });
  }

 private:
  Local fit_around(const Index& host) const;
  std::optional<Value> between_lines(const Index& home, const Point& offset) const;

  FourthOrderSetting s_;
  Array<double> u_;
  Array<double> source_;
  BoundaryData data_;
  mutable WindowFits fits_;
  mutable std::mutex guard_;
  mutable std::unordered_map<int, Local> known_;  ///< by entry
};

}  // namespace ghostmg::detail

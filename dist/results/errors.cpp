// A solution's differences from an exact one.

#include <fmt/format.h>

#include <numeric>

#include <ghostmg/core/grid/lane_loops.hpp>
#include <ghostmg/core/kernels/wide_stencil.hpp>
#include <ghostmg/dist/results/solution.hpp>

namespace ghostmg::detail {

namespace {

/// One of the exact solutions, with the nodes at which it holds.
struct ExactPart {
  const Field& field;
  std::string name;
  NodeSet nodes;
};

std::vector<ExactPart> exact_parts(const Discretization& scheme, const std::vector<Field>& exact,
                                   const NodeSet& nodes) {
  if (exact.size() == 1) return {{exact[0], "equation.exact", nodes}};
  std::vector<NodeSet> sets = scheme.grid().by_material(nodes, exact.size());
  std::vector<ExactPart> parts;
  parts.reserve(exact.size());
  for (std::size_t m = 0; m < exact.size(); ++m)
    parts.push_back({exact[m],
                     m + 1 < exact.size() ? fmt::format("the exact solution of material \"{}\"",
                                                        scheme.problem().materials[m].name)
                                          : "equation.exact",
                     std::move(sets[m])});
  return parts;
}

/// Collective: by entry, the mean error over each set of components that is fixed only up to a constant;
/// empty if there is none.
Array<double> free_constants(const Discretization& scheme, NullSpaces& spaces, const Array<double>& u,
                             const std::vector<Field>& exact) {
  if (spaces.free.count() + spaces.floating.count() == 0) return {};
  const LocalGrid& grid = scheme.grid();
  // A free component's mean also counts the ghosts that lie on its surface.
  std::vector<LineSpan> on_surface;
  for (const Ghost& ghost : grid.ghosts)
    if (ghost.point.offset == Point{}) append_node(on_surface, ghost.node);
  const Array<double> error = scheme.new_vector(Space::host);
  const Array<double> known = scheme.new_vector(Space::host);
  for (const ExactPart& part :
       exact_parts(scheme, exact, unite(NodeSet(grid.owned, on_surface), scheme.closure())))
    part.nodes.for_each_span([&](const Index& first, int length) {
      const int entry = grid.layout.find(first);
      evaluate_line(part.field, grid.lattice, {first, length}, {},
                    {&error[entry], static_cast<std::size_t>(length)});
      for (int i = entry; i < entry + length; ++i) {
        known[i] = std::isfinite(error[i]) ? 1 : 0;
        error[i] = std::isfinite(error[i]) ? u[i] - error[i] : 0;
      }
    });

  const Array<double> on_device = scheme.new_vector();
  for (NullSpace* space : {&spaces.free, &spaces.floating}) {
    const std::vector<double> shares = space->mean(known.in(Space::device));
    std::vector<double> means = space->mean(error.in(Space::device));
    for (std::size_t set = 0; set < means.size(); ++set) means[set] /= shares[set] > 0 ? shares[set] : 1;
    if (!means.empty()) space->select(means);
    space->add_constant(1, on_device);
  }
  Array<double> constants = on_device.in(Space::host);

  // A node on the box that has no row goes with an inside node in sight.
  scheme.level().halo->exchange(constants);
  grid.layout.for_each_of(
      subtract(scheme.closure(), grid.unknowns(grid.owned)), [&](const Index& node, int entry) {
        grid.layout.for_each_in(window(node, 1, grid.lattice.dim), [&](const Index& other, int from) {
          if ((grid.flags(from) & flag::inside) != 0 &&
              scheme.domain().visible(grid.lattice.position(other), grid.lattice.position(node)))
            constants[entry] = constants[from];
        });
      });
  return constants;
}

/// Sums the sizes of differences, and keeps the largest. Those that are not finite are left out: a formula
/// may be singular on a face, at the axis say.
struct Sizes {
  double largest = 0;
  double sum = 0;

  /// Of difference(i) for 0 <= i < count. Returns whether all were finite.
  template <class Difference>
  bool add(std::size_t count, const Difference& difference) {
    std::array<double, chunk> left_out{};
    std::array<double, chunk> most{};
    std::array<double, chunk> sums{};
    for_each_lane(static_cast<std::ptrdiff_t>(count), [&](std::ptrdiff_t i, int lane) {
      const double found = std::abs(difference(i));
      const double size = found <= std::numeric_limits<double>::max() ? found : 0;
      left_out[lane] = size == found ? left_out[lane] : 1;
      most[lane] = size > most[lane] ? size : most[lane];
      sums[lane] += size;
    });
    add({*std::max_element(most.begin(), most.end()), std::accumulate(sums.begin(), sums.end(), 0.0)});
    return left_out == std::array<double, chunk>{};
  }
  void add(const Sizes& other) { *this = {std::max(largest, other.largest), sum + other.sum}; }
};

/// Compares many lines at a time, since a formula remembers its terms in x from one line to the next.
class Comparison {
 public:
  Comparison(const Solution& solution, const LocalGrid& grid, const Array<double>& constants, int order)
      : solution_(solution), grid_(grid), constants_(constants), fourth_order_(order == 4) {}

  /// The nodes of a batch, whose three arrays stay in the cache.
  static constexpr int batch_nodes = 1 << 13;

  void add(const ExactPart& part, const Items& batch) {
    part.nodes.for_each_span(batch, [&](const Index& first, int length) {
      lines_.push_back({{first, length}, grid_.layout.find(first), size_});
      size_ += length;
    });
    compare(part);
  }

  Sizes values;
  Sizes slopes;

 private:
  struct Line {
    LineSpan span;
    int entry;
    std::size_t start;  ///< in the batch
  };

  void evaluate(const Field& field, const Point& shift, std::vector<double>& out) const {
    out.resize(size_);
    for (const Line& line : lines_)
      evaluate_line(field, grid_.lattice, line.span, shift,
                    std::span(out).subspan(line.start, line.span.length));
  }

  void compare(const ExactPart& part) {
    evaluate(part.field, {}, above_);
    found_.resize(size_);
    for (const auto& [span, entry, start] : lines_) {
      for (int i = 0; i < span.length; ++i)
        found_[start + i] = solution_.values()[entry + i] - above_[start + i];
      for (int i = 0; i < span.length && !constants_.empty(); ++i) found_[start + i] -= constants_[entry + i];
    }
    if (!values.add(size_, [&](std::ptrdiff_t i) { return found_[i]; }))
      for (const auto& [span, entry, start] : lines_)
        for (int i = 0; i < span.length; ++i)
          if ((grid_.flags(entry + i) & flag::inside) != 0)
            check_at(grid_.lattice, step(span.first, 0, i), above_[start + i], part.name, Allowed::finite);

    for (int a = 0; a < grid_.lattice.dim; ++a) {
      // A power of two, so that the differences' abscissae are exact far from the origin too.
      // Differences of fourth order can take a longer step, which rounds less.
      const double delta = std::exp2(std::ilogb(grid_.lattice.h[a]) - (fourth_order_ ? 4 : 9));
      for (const auto& [span, entry, start] : lines_)
        solution_.derivatives(span.first, entry, a, std::span(found_).subspan(start, span.length));
      const auto evaluate_around = [&](double way) {
        evaluate(part.field, unit(a, way), above_);
        evaluate(part.field, unit(a, -way), below_);
      };
      if (fourth_order_) {
        evaluate_around(2 * delta);
        for (std::size_t i = 0; i < size_; ++i) found_[i] -= central_slope(0, above_[i] - below_[i]) / delta;
      }
      evaluate_around(delta);
      slopes.add(size_, [&, scale = (fourth_order_ ? central_slope(1, 0) : 0.5) / delta](std::ptrdiff_t i) {
        return found_[i] - (above_[i] - below_[i]) * scale;
      });
    }
    lines_.clear();
    size_ = 0;
  }

  const Solution& solution_;
  const LocalGrid& grid_;
  const Array<double>& constants_;
  bool fourth_order_;
  std::vector<Line> lines_;
  std::size_t size_ = 0;
  std::vector<double> above_, below_, found_;
};

}  // namespace

Errors Solution::errors(const std::vector<Field>& exact) const {
  const Comm& comm = scheme_.comm();
  const Array<double> constants = free_constants(scheme_, system_.null_spaces(), u_, exact);
  Sizes values;
  Sizes slopes;
  for (const ExactPart& part : exact_parts(scheme_, exact, scheme_.closure()))
    Threads(scheme_.problem().thread_safe)
        .in_order(
            part.nodes.divide(Comparison::batch_nodes),
            Comparison(*this, scheme_.grid(), constants, system_.context().options.order),
            [&](const Items& batch, Comparison& own) { own.add(part, batch); },
            [&](Comparison& own) {
              values.add(std::exchange(own.values, {}));
              slopes.add(std::exchange(own.slopes, {}));
            });

  double largest[]{values.largest, slopes.largest};
  comm.reduce(largest, MPI_MAX);
  return {largest[0], comm.sum(values.sum) / comm.sum(static_cast<double>(scheme_.closure().size())),
          largest[1]};
}

}  // namespace ghostmg::detail

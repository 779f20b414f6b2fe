// A solution's differences from an exact one.

#include <fmt/format.h>

#include <numeric>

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
  const LocalGrid& grid = scheme.grid();
  std::vector<std::vector<LineSpan>> spans(exact.size());
  grid.layout.for_each_of(
      nodes, [&](const Index& node, int entry) { append_node(spans[grid.material_of(entry)], node); });
  std::vector<ExactPart> parts;
  parts.reserve(exact.size());
  for (std::size_t m = 0; m < exact.size(); ++m)
    parts.push_back({exact[m],
                     m + 1 < exact.size() ? fmt::format("the exact solution of material \"{}\"",
                                                        scheme.problem().materials[m].name)
                                          : "equation.exact",
                     NodeSet(grid.owned, spans[m])});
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
class Sizes {
 public:
  /// Returns whether all were finite.
  bool add(std::span<const double> differences) {
    // A lane for each node of a chunk lets the loop vectorise.
    std::array<double, chunk> left_out{};
    const auto take = [&](double difference, int lane) {
      const bool finite = std::abs(difference) <= std::numeric_limits<double>::max();
      const double size = finite ? std::abs(difference) : 0;
      left_out[lane] += finite ? 0 : 1;
      largest_[lane] = size > largest_[lane] ? size : largest_[lane];
      sum_[lane] += size;
    };
    std::size_t i = 0;
    for (; i + chunk <= differences.size(); i += chunk)
      for (int lane = 0; lane < chunk; ++lane) take(differences[i + lane], lane);
    for (; i < differences.size(); ++i) take(differences[i], 0);
    return left_out == std::array<double, chunk>{};
  }
  double largest() const { return *std::max_element(largest_.begin(), largest_.end()); }
  double sum() const { return std::accumulate(sum_.begin(), sum_.end(), 0.0); }

 private:
  std::array<double, chunk> largest_{};
  std::array<double, chunk> sum_{};
};

/// Compares many lines at a time, since a formula remembers its terms in x from one line to the next.
class Comparison {
 public:
  Comparison(const Solution& solution, const LocalGrid& grid, const Array<double>& constants)
      : solution_(solution), grid_(grid), constants_(constants) {}

  void add(const ExactPart& part) {
    constexpr std::size_t batch_nodes = 1 << 14;  // its three arrays stay in the cache
    part.nodes.for_each_span([&](const Index& first, int length) {
      lines_.push_back({{first, length}, grid_.layout.find(first), size_});
      if ((size_ += length) >= batch_nodes) compare(part);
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
    if (!values.add(found_))
      for (const auto& [span, entry, start] : lines_)
        for (int i = 0; i < span.length; ++i)
          if ((grid_.flags(entry + i) & flag::inside) != 0)
            check_at(grid_.lattice, step(span.first, 0, i), above_[start + i], part.name, Allowed::finite);

    for (int a = 0; a < grid_.lattice.dim; ++a) {
      // A power of two, so that the differences' abscissae are exact far from the origin too.
      const double delta = std::exp2(std::ilogb(grid_.lattice.h[a]) - 9);
      evaluate(part.field, unit(a, delta), above_);
      evaluate(part.field, unit(a, -delta), below_);
      for (const auto& [span, entry, start] : lines_)
        solution_.derivatives(span.first, entry, a, std::span(found_).subspan(start, span.length));
      for (std::size_t i = 0; i < found_.size(); ++i) found_[i] -= (above_[i] - below_[i]) * (0.5 / delta);
      slopes.add(found_);
    }
    lines_.clear();
    size_ = 0;
  }

  const Solution& solution_;
  const LocalGrid& grid_;
  const Array<double>& constants_;
  std::vector<Line> lines_;
  std::size_t size_ = 0;
  std::vector<double> above_, below_, found_;
};

}  // namespace

Errors Solution::errors(const std::vector<Field>& exact) const {
  const Comm& comm = scheme_.comm();
  const Array<double> constants = free_constants(scheme_, system_.null_spaces(), u_, exact);
  Comparison comparison(*this, scheme_.grid(), constants);
  for (const ExactPart& part : exact_parts(scheme_, exact, scheme_.closure())) comparison.add(part);

  double largest[]{comparison.values.largest(), comparison.slopes.largest()};
  comm.reduce(largest, MPI_MAX);
  return {largest[0],
          comm.sum(comparison.values.sum()) / comm.sum(static_cast<double>(scheme_.closure().size())),
          largest[1]};
}

}  // namespace ghostmg::detail

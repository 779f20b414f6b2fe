#include <ghostmg/core/discretization/balance/jump_quadrature.hpp>

#include <ghostmg/core/discretization/balance/peel.hpp>

namespace ghostmg::detail {

namespace {

/// Lines along each axis across a curved jump. The midpoint rule's error is then about 1% of the cell in 3D
/// and 0.1% in 2D, and has no bias along a surface.
int lines_across(int dim) { return dim == 3 ? 4 : 12; }
/// Bisections on one line: enough for four jumps.
constexpr int line_budget = 64;
/// A feature that lies within a cell is the whole of its integral, and gets 4^d times the lines.
constexpr int small_feature_halvings = 2;

double volume_of(const Bounds& box, int dim) {
  double volume = 1;
  for (int a = 0; a < dim; ++a) volume *= box.upper[a] - box.lower[a];
  return volume;
}

}  // namespace

NodeSet cells_with_jumps(const Lattice& lattice, const IndexBox& box, const Field::Jumps& may_jump) {
  std::vector<LineSpan> spans;
  const auto search = [&](const auto& self, const IndexBox& part) -> void {
    Bounds cells{};
    for (int a = 0; a < lattice.dim; ++a) {
      const bool ends = !lattice.periodic[a];
      cells.lower[a] = part.lower[a] - (ends && part.lower[a] == 0 ? 0 : 0.5);
      cells.upper[a] =
          part.upper[a] - (ends && !lattice.centred && part.upper[a] > lattice.cells[a] ? 1 : 0.5);
    }
    if (part.size() == 0 || !lattice.may_jump({}, cells, may_jump)) return;
    if (part.size() == 1) return spans.push_back({part.lower, 1});
    const int a = largest_axis(to_point(minus(part.upper, part.lower)));
    IndexBox lower = part;
    IndexBox upper = part;
    lower.upper[a] = upper.lower[a] = part.lower[a] + part.extent(a) / 2;
    self(self, lower);
    self(self, upper);
  };
  search(search, intersect(box, lattice.given_nodes()));
  return {box, spans};
}

void JumpQuadrature::add_sample(const Point& x, double weight, Sums& sums) {
  const double value = value_(x);
  if (std::isnan(value)) return;
  least_ = std::min(least_, value);
  largest_ = std::max(largest_, value);
  sums = {sums.size + weight, sums.value + weight * value, sums.inverse + (value != 0 ? weight / value : 0)};
}

void JumpQuadrature::add_line(const Bounds& line, int axis, double weight, Sums& sums) {
  // Breadth first, so that a bound that never decides leaves evenly spaced samples.
  std::array<std::array<double, 2>, 2 * line_budget + 1> queue;
  queue[0] = {line.lower[axis], line.upper[axis]};
  const double longest = partial_ ? 0.25 : 1;
  for (std::size_t next = 0, end = 1; next < end; ++next) {
    Bounds part = line;
    const double from = part.lower[axis] = queue[next][0];
    const double to = part.upper[axis] = queue[next][1];
    if (end < queue.size() && to - from > jump_resolution && (to - from > longest || may_jump(part))) {
      queue[end++] = {from, (from + to) / 2};
      queue[end++] = {(from + to) / 2, to};
    } else {
      add_sample(center(part), weight * (to - from) * lattice_.volume(node_, center(part)[0]), sums);
    }
  }
}

template <class Visit>
void JumpQuadrature::for_each_line(const Bounds& box, int axis, int count, const Visit& visit) const {
  IndexBox lines{{}, {1, 1, 1}};
  for (int a = 0; a < lattice_.dim; ++a)
    if (a != axis && box.upper[a] - box.lower[a] > 2 * jump_resolution) lines.upper[a] = count;
  for_each_node(lines, [&](const Index& number) {
    Bounds line = box;
    double section = 1;
    for (int a = 0; a < lattice_.dim; ++a) {
      if (a == axis) continue;
      const double width = (box.upper[a] - box.lower[a]) / lines.upper[a];
      line.lower[a] = line.upper[a] = box.lower[a] + (number[a] + 0.5) * width;
      section *= width;
    }
    visit(line, section);
  });
}

void JumpQuadrature::add_box(Bounds box, int halvings, Sums& sums) {
  const int dim = lattice_.dim;
  const auto add_lines = [&](const Bounds& part, int axis, int count) {
    for_each_line(part, axis, count,
                  [&](const Bounds& line, double section) { add_line(line, axis, section, sums); });
  };
  const auto add_slab = [&](const Bounds& slab) { add_lines(slab, 0, partial_ ? lines_across(3) : 1); };
  if (!may_jump(box)) return add_slab(box);
  const bool small = peel(
      box, (1U << dim) - 1, [this](const Bounds& slab) { return may_jump(slab); }, add_slab);

  if (halvings < 0)
    halvings = small && volume_of(box, dim) > 4 * jump_resolution ? small_feature_halvings : 0;
  if (halvings > 0) {
    for (int c = 0; c < 1 << dim; ++c) add_box(child(box, c, dim), halvings - 1, sums);
    return;
  }
  // Peeling leaves the box shortest across the jump.
  int across = 0;
  for (int a = 1; a < dim; ++a)
    if (box.upper[a] - box.lower[a] < box.upper[across] - box.lower[across]) across = a;
  add_lines(box, across, volume_of(box, dim) > 4 * jump_resolution ? lines_across(dim) : 1);
}

double JumpQuadrature::mean(const Bounds& box) {
  Sums sums;
  add_box(box, -1, sums);
  return sums.value / sums.size;
}

double JumpQuadrature::conductivity(const Bounds& whole, int axis) {
  double sum = 0;
  double total = 0;
  const auto add_lines = [&](const Bounds& part, int count) {
    for_each_line(part, axis, count, [&](const Bounds& line, double section) {
      Sums sums;
      add_line(line, axis, 1, sums);
      const double weight = sums.size > 0 ? section * lattice_.volume(node_, center(line)[0]) : 0;
      sum += weight > 0 ? weight * sums.size / sums.inverse : 0;
      total += weight;
    });
  };
  Bounds box = whole;
  const auto add_slab = [&](const Bounds& slab) { add_lines(slab, partial_ ? lines_across(3) : 1); };
  if (!may_jump(box)) {
    add_slab(box);
  } else {
    peel(
        box, ((1U << lattice_.dim) - 1) ^ 1U << axis, [this](const Bounds& slab) { return may_jump(slab); },
        add_slab);
    add_lines(box, lines_across(lattice_.dim));
  }
  return sum / total;
}

}  // namespace ghostmg::detail

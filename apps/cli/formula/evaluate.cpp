// Evaluates a program at a point, at a batch of points, and along a grid line.
#include <algorithm>
#include <bit>
#include <cstring>
#include <list>
#include <memory>

#include "formula/formula.hpp"

namespace ghostmg::cli {
namespace {

[[gnu::always_inline]] inline double run(const Program& program, const Point& x, const Point& normal,
                                         double* values) {
  for (int a = 0; a < 3; ++a) {
    values[a] = x[a];
    values[3 + a] = normal[a];
  }
  double* next = values + Program::variables;
  // They are few, so a call of memcpy would cost more than the copy; the volatile read prevents one.
  for (const volatile double& constant : program.constants) *next++ = constant;
  for (const Program::Instruction& step : program.code) {
    const double a = values[step.a], b = values[step.b];
    // The commonest operations skip the jump table, which costs more than they do.
    *next++ = step.op == Op::multiply || step.op == Op::square ? a * b
              : step.op == Op::add                             ? a + b
              : step.op == Op::subtract                        ? a - b
                                                               : apply(step.op, a, b, values[step.c]);
  }
  return values[program.result];
}

/// One loop for each operation, so that the arithmetic ones vectorise.
void apply_to_row(Op op, const double* a, const double* b, const double* c, double* out, std::size_t count) {
  switch (op) {
#define GHOSTMG_ROW(name)                                                               \
  case Op::name:                                                                        \
    for (std::size_t i = 0; i < count; ++i) out[i] = apply(Op::name, a[i], b[i], c[i]); \
    break;
    GHOSTMG_OPERATIONS(GHOSTMG_ROW)
#undef GHOSTMG_ROW
  }
}

/// Points that are evaluated together: two vector registers' worth.
constexpr std::size_t lanes = 8;
using Lanes = std::array<double, lanes>;

/// Whether an operation calls the maths library, and so takes its lanes one by one. `Op` lists most of those
/// last.
constexpr bool is_call(Op op) { return op == Op::power || op == Op::atan2 || op >= Op::exp; }

/// The first `count` lanes are wanted.
void run_lanes(const Program& program, std::size_t count, Lanes* values) {
  Lanes* next = values + program.first_computed();
  for (const Program::Instruction& step : program.code) {
    const Lanes &a = values[step.a], &b = values[step.b], &c = values[step.c];
    double* out = next++->data();
    switch (step.op) {
#define GHOSTMG_LANES(name)                                                                            \
  case Op::name:                                                                                       \
    _Pragma("omp simd") for (std::size_t i = 0; i < (is_call(Op::name) ? count : lanes); ++i) out[i] = \
        apply(Op::name, a[i], b[i], c[i]);                                                             \
    break;
      GHOSTMG_OPERATIONS(GHOSTMG_LANES)
#undef GHOSTMG_LANES
    }
    if (is_call(step.op)) std::fill(out + count, out + lanes, 0);
  }
}

void run_batch(const Program& program, std::span<const Point> points, std::span<double> out, Lanes* values) {
  for (int a = 3; a < Program::variables; ++a) values[a].fill(0);
  for (std::size_t n = 0; n < program.constants.size(); ++n)
    values[Program::variables + n].fill(program.constants[n]);
  for (std::size_t done = 0; done < points.size(); done += lanes) {
    const std::size_t count = std::min(lanes, points.size() - done);
    const auto point = [&](std::size_t i) -> const Point& { return points[done + std::min(i, count - 1)]; };
    for (int a = 0; a < 3; ++a)
      values[a] = {point(0)[a], point(1)[a], point(2)[a], point(3)[a],
                   point(4)[a], point(5)[a], point(6)[a], point(7)[a]};
    run_lanes(program, count, values);
    if (count == lanes)
      std::copy_n(values[program.result].begin(), lanes, &out[done]);
    else
      std::copy_n(values[program.result].begin(), count, &out[done]);
  }
}

/// Splits the work by what it depends on: values without x are computed once a line, values of x alone are
/// remembered from line to line, and only the rest is computed at every node.
class LineEvaluator {
 public:
  LineEvaluator(Program program, const Grid& grid)
      : program_(std::move(program)), origin_(grid.lower[0]), spacing_(grid.spacing(0)) {
    scalars_.resize(program_.size());
    std::copy(program_.constants.begin(), program_.constants.end(), scalars_.begin() + Program::variables);
    uses_.assign(program_.size(), 0);
    uses_[0] = along;
    uses_[1] = uses_[2] = across;
    std::vector<bool> spread(program_.size());
    for (int i = program_.first_computed(); i < program_.size(); ++i) {
      const Program::Instruction& step = instruction(i);
      uses_[i] = uses_[step.a] | uses_[step.b] | uses_[step.c];
      (uses_[i] == along ? of_x_ : uses_[i] == (along | across) ? of_node_ : of_line_).push_back(i);
      if ((uses_[i] & along) != 0) spread[step.a] = spread[step.b] = spread[step.c] = true;
    }
    spread[program_.result] = true;
    for (int i = 0; i < program_.size(); ++i)
      if (spread[i] && (uses_[i] & along) == 0) spread_.push_back(i);

    const std::size_t nodes = static_cast<std::size_t>(grid.cells[0]) + 1;
    if (grid.dimension > 1 && nodes * (of_x_.size() + 1) <= max_remembered) width_ = nodes + chunk;
  }

  void operator()(std::span<const double> x, double y, double z, std::span<double> values) {
    // A lone point gains nothing from the rows, and between nodes it would displace what they remember.
    if (x.size() == 1) {
      values[0] = run(program_, {x[0], y, z}, {}, scalars_.data());
      return;
    }
    if (rows_.empty()) allocate();
    scalars_[1] = y;
    scalars_[2] = z;
    for (const int i : of_line_) {
      const Program::Instruction& step = instruction(i);
      scalars_[i] = apply(step.op, scalars_[step.a], scalars_[step.b], scalars_[step.c]);
    }
    for (const int i : spread_) std::fill_n(row(i, 0), std::min(chunk, x.size()), scalars_[i]);
    for (std::size_t done = 0; done < x.size(); done += chunk)
      piece(&x[done], &values[done], std::min(chunk, x.size() - done));
  }

 private:
  static constexpr unsigned along = 1, across = 2;
  static constexpr std::size_t chunk = 256, max_remembered = std::size_t{1} << 20;

  const Program::Instruction& instruction(int value) const {
    return program_.code[value - program_.first_computed()];
  }
  double* row(int value, std::size_t slot) {
    return &rows_[start_[value] + (uses_[value] == along ? slot : 0)];
  }

  void allocate() {
    std::size_t size = 0;
    for (const unsigned use : uses_) {
      start_.push_back(size);
      size += use == along ? width_ : chunk;
    }
    rows_.assign(size, std::numeric_limits<double>::quiet_NaN());
  }

  void compute(const std::vector<int>& list, std::size_t slot, std::size_t count) {
    for (const int i : list) {
      const Program::Instruction& step = instruction(i);
      apply_to_row(step.op, row(step.a, slot), row(step.b, slot), row(step.c, slot), row(i, slot), count);
    }
  }

  void piece(const double* x, double* values, std::size_t count) {
    // The node's number only chooses a slot; the comparison makes this right for any x.
    const double node = std::round((x[0] - origin_) / spacing_);
    const std::size_t slot =
        node > 0 && node <= static_cast<double>(width_ - chunk) ? static_cast<std::size_t>(node) : 0;
    const double* known = row(0, slot);
    if (std::memcmp(known, x, count * sizeof(double)) != 0)
      for (std::size_t first = 0, end = 0; first < count; first = end + 1) {
        for (end = first;
             end < count && std::bit_cast<std::uint64_t>(known[end]) != std::bit_cast<std::uint64_t>(x[end]);)
          ++end;
        if (end == first) continue;
        std::copy(x + first, x + end, row(0, slot + first));
        compute(of_x_, slot + first, end - first);
      }
    compute(of_node_, slot, count);
    std::copy_n(row(program_.result, slot), count, values);
  }

  Program program_;
  double origin_, spacing_;
  std::size_t width_ = chunk;  ///< of the rows that depend on x alone
  std::vector<unsigned> uses_;
  std::vector<int> of_line_, of_x_, of_node_;
  std::vector<int> spread_;  ///< values without x that a row operation reads
  std::vector<std::size_t> start_;
  std::vector<double> scalars_, rows_;
};

/// Gives each thread its own copy of an evaluator. A thread keeps those that it has used last.
Field::Line on_any_thread(LineEvaluator evaluator) {
  return [original = std::make_shared<const LineEvaluator>(std::move(evaluator))](
             std::span<const double> x, double y, double z, std::span<double> values) {
    constexpr std::size_t kept = 16;  // more formulas than one loop takes turns with
    thread_local std::list<std::pair<std::shared_ptr<const LineEvaluator>, LineEvaluator>> copies;
    auto own =
        std::find_if(copies.begin(), copies.end(), [&](const auto& copy) { return copy.first == original; });
    if (own == copies.end()) own = copies.emplace(own, original, *original);
    copies.splice(copies.begin(), copies, own);
    if (copies.size() > kept) copies.pop_back();
    own->second(x, y, z, values);
  };
}

}  // namespace

Formula::Formula(double value) : program_{{value}, {}, Program::variables} {}

std::optional<double> Formula::constant() const {
  if (program_.result < Program::variables || !program_.code.empty()) return std::nullopt;
  return program_.constants.front();
}

double Formula::operator()(const Point& x, const Point& normal) const {
  constexpr int small = 256;
  if (program_.size() > small) return run(program_, x, normal, std::vector<double>(program_.size()).data());
  std::array<double, small> values;
  return run(program_, x, normal, values.data());
}

void Formula::operator()(std::span<const Point> points, std::span<double> values) const {
  constexpr int small = 128;
  if (program_.size() > small)
    return run_batch(program_, points, values, std::vector<Lanes>(program_.size()).data());
  alignas(sizeof(Lanes)) std::array<Lanes, small> room;
  run_batch(program_, points, values, room.data());
}

bool Formula::is_piecewise() const {
  return std::any_of(program_.code.begin(), program_.code.end(),
                     [](const Program::Instruction& step) { return is_switch(step.op); });
}

Field Formula::nodal_field(const Grid& grid) const {
  if (const std::optional<double> value = constant()) return *value;
  return Field::by_line(on_any_thread({program_, grid}));
}

Field Formula::field(const Grid& grid) const {
  if (!is_piecewise()) return nodal_field(grid);
  return Field::piecewise(on_any_thread({program_, grid}),
                          [formula = *this](const Bounds& box) { return formula.may_jump(box); });
}

Shape Formula::level_set() const {
  const auto shared = std::make_shared<const Formula>(*this);
  const auto fill = [shared](std::span<const Point> points, std::span<double> values) {
    if (points.size() == 1)
      values[0] = (*shared)(points[0]);
    else
      (*shared)(points, values);
  };
  return Shape::level_set_in_batches(fill, [shared](const Bounds& box) { return shared->range(box); });
}

BoundaryField Formula::boundary_field() const {
  if (const std::optional<double> value = constant()) return *value;
  BoundaryField values = [formula = *this](const Point& x, const Point& normal) {
    return formula(x, normal);
  };
  if (!is_piecewise()) return values;
  return BoundaryField::piecewise(std::move(values),
                                  [formula = *this](const Bounds& points, const Bounds& normals) {
                                    return formula.may_jump(points, normals);
                                  });
}

}  // namespace ghostmg::cli

#include <ghostmg/dist/discretization/fields.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ghostmg/dist/exchange/block_routes.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// Reads boxes of a modest size, each just large enough for the nodes in it.
void read_by_box(const Field::Reader& reader, const LocalGrid& grid, const NodeSet& nodes,
                 const Array<double>& values) {
  constexpr std::int64_t most_nodes = 1 << 20;
  std::vector<LineSpan> spans;
  std::vector<double> buffer;
  IndexBox box;
  const auto flush = [&] {
    if (spans.empty()) return;
    buffer.resize(box.size());
    reader(shift(box, minus({}, grid.lattice.first)), buffer);
    for (const LineSpan& span : spans)
      std::copy_n(&buffer[offset_in(box, span.first)], span.length, &values[grid.layout.find(span.first)]);
    spans.clear();
  };
  nodes.for_each_span([&](const Index& first, int length) {
    const IndexBox line{first, plus(first, {length, 1, 1})};
    const IndexBox both = hull(box, line);
    if (both.size() > most_nodes) flush();
    box = spans.empty() ? line : both;
    spans.push_back({first, length});
  });
  flush();
}

[[noreturn]] void refuse(const std::string& name, double value, const std::string& place, Allowed allowed) {
  throw InputError(fmt::format("{} is {}{}; it must be {}", name,
                               std::isnan(value) ? "NaN" : fmt::format("{:.6g}", value),
                               place.empty() ? "" : " at " + place,
                               allowed == Allowed::finite     ? "finite"
                               : allowed == Allowed::positive ? "finite and positive"
                                                              : "finite and not negative"));
}

constexpr double huge = std::numeric_limits<double>::max();

double least_allowed(Allowed allowed) {
  return allowed == Allowed::finite     ? -huge
         : allowed == Allowed::positive ? std::numeric_limits<double>::min()
                                        : 0;
}

void check_values(const LocalGrid& grid, const NodeSet& nodes, const Items& part, const std::string& name,
                  Allowed allowed, const Array<double>& values) {
  const double least = least_allowed(allowed);
  const auto is_bad = [least](double value) {
    return static_cast<int>(!(value >= least)) | static_cast<int>(value > huge);
  };
  nodes.for_each_span(part, [&](const Index& first, int length) {
    const double* line = &values[grid.layout.find(first)];
    int any_bad = 0;
    for (int i = 0; i < length; ++i) any_bad |= is_bad(line[i]);
    for (int i = 0; i < length && any_bad != 0; ++i)
      check_at(grid.lattice, step(first, 0, i), line[i], name, allowed);
  });
}

}  // namespace

void take_largest(const NodalField& coefficient) {
  for (std::size_t i = 0; i < coefficient.values.size(); ++i) {
    coefficient.values[i] = 0;
    for (const NodalField& axis : coefficient.axes)
      coefficient.values[i] = std::max(coefficient.values[i], axis.values[i]);
  }
}

bool is_allowed(double value, Allowed allowed) { return value >= least_allowed(allowed) && value <= huge; }

void check_constant(double value, const std::string& name, Allowed allowed) {
  if (!is_allowed(value, allowed)) refuse(name, value, "", allowed);
}

void check_at(const Lattice& lattice, const Index& node, double value, const std::string& name,
              Allowed allowed) {
  if (!is_allowed(value, allowed)) refuse(name, value, lattice.describe(lattice.position(node)), allowed);
}

PointField point_field(const Field& field, const Lattice& lattice, const std::string& name, Allowed allowed) {
  if (const double* constant = std::get_if<double>(&field.source()))
    return {[value = *constant](const Point&) { return value; }, {}, true};
  const auto* line = std::get_if<Field::Line>(&field.source());
  if (line == nullptr) return {};
  const auto value_at = [line = *line, lattice, name, allowed](const Point& x) {
    double value = 0;
    line({x.data(), 1}, x[1], x[2], {&value, 1});
    if (!is_allowed(value, allowed)) refuse(name, value, lattice.describe(x), allowed);
    return value;
  };
  return {value_at, field.may_jump()};
}

void evaluate_line(const Field& field, const Lattice& lattice, const LineSpan& span, const Point& shift,
                   std::span<double> values) {
  if (const double* constant = std::get_if<double>(&field.source()))
    return std::fill(values.begin(), values.end(), *constant);
  const auto* line = std::get_if<Field::Line>(&field.source());
  if (line == nullptr) throw InputError("this field must be a constant or a callable");
  constexpr int batch = 512;
  const Point start = lattice.position(span.first) + shift;
  std::array<double, batch> x;
  for (int done = 0; done < span.length; done += batch) {
    const int count = std::min(batch, span.length - done);
    for (int i = 0; i < count; ++i)
      x[i] = lattice.origin[0] + (span.first[0] + done + i) * lattice.h[0] + shift[0];
    (*line)(std::span(x).first(count), start[1], start[2], values.subspan(done, count));
  }
}

void load_field(const Comm& comm, const GridLevel& level, const Field& field, const NodeSet& nodes,
                const NodeSet& required, const std::string& name, Allowed allowed, const Threads& threads,
                const Array<double>& values) {
  const LocalGrid& grid = level.grid;
  const auto* blocks = std::get_if<Field::Blocks>(&field.source());
  std::vector<LineSpan> given;
  const bool distributed = comm.any(blocks != nullptr);
  if (distributed) {
    const BlockRoutes routes(comm, level.partition, nodes, blocks != nullptr ? *blocks : Field::Blocks());
    routes.read(locate_in(grid.layout), values);
    given = routes.spans();
  }
  comm.agree([&] {
    if (distributed)
      subtract(required, NodeSet(grid.owned, given)).for_each_span([&](const Index& missing, int) {
        const Index node = minus(missing, grid.lattice.first);
        throw InputError(fmt::format("the blocks given for {} leave out node ({}), which is in the domain",
                                     name, fmt::join(node.begin(), node.begin() + grid.lattice.dim, ", ")));
      });
    else if (const auto* reader = std::get_if<Field::Reader>(&field.source()))
      read_by_box(*reader, grid, nodes, values);
    else
      threads.for_each(nodes.divide(page_grain), [&](const Items& part) {
        nodes.for_each_span(part, [&](const Index& first, int length) {
          evaluate_line(field, grid.lattice, {first, length}, {},
                        {&values[grid.layout.find(first)], static_cast<std::size_t>(length)});
        });
      });
    Threads().for_each(required.divide(cheap_grain),
                       [&](const Items& part) { check_values(grid, required, part, name, allowed, values); });
  });
}

}  // namespace ghostmg::detail

#pragma once

#include <cstdint>

#include <ghostmg/core/grid/array.hpp>
#include <ghostmg/core/grid/layout.hpp>

namespace ghostmg::detail {

/// Consecutive chunks of a grid line, with where to find the `Lines` other lines that a kernel reads.
template <int Lines>
struct Run {
  int base;  ///< node i of this line is entry base + i
  int x;     ///< the first node, a multiple of `chunk`
  int mask;  ///< where the chunks' masks start
  std::int16_t chunks;
  std::int16_t parity;  ///< of j + k
  int line[Lines];      ///< like `base`, possibly in another level's layout
};

/// A set of nodes in the form that vector kernels sweep. Bit i of a chunk's mask selects its node i.
template <int Lines>
struct Runs {
  Array<Run<Lines>> runs;
  Array<std::uint8_t> masks;
};

/// Calls lines(first node of a span, int* line) to fill Run::line. Runs hold at most `longest` chunks.
template <int Lines, class FindLines>
Runs<Lines> make_runs(const NodeSet& nodes, const Layout& layout, int longest, FindLines&& lines) {
  PageVector<Run<Lines>> runs;
  std::vector<std::uint8_t> masks;
  runs.reserve(2 * nodes.spans().size() + nodes.size() / (std::int64_t{chunk} * longest));
  int last_entry = -1;  // of the last chunk added
  nodes.for_each_span([&](const Index& first, int length) {
    Run<Lines> run{
        layout.find(first) - first[0], 0, 0, 0, static_cast<std::int16_t>((first[1] + first[2]) & 1), {}};
    lines(first, run.line);
    const int end = first[0] + length;
    bool open = false;  // the last run belongs to this span
    for (int x = floor_div(first[0], chunk) * chunk; x < end; x += chunk) {
      if (run.base + x != last_entry) {
        if (!open || runs.back().chunks == longest) {
          run.x = x;
          run.mask = static_cast<int>(masks.size());
          runs.push_back(run);
        }
        open = true;
        ++runs.back().chunks;
        masks.push_back(0);
        last_entry = run.base + x;
      }
      masks.back() |= (1U << std::min(end - x, chunk)) - (1U << std::max(first[0] - x, 0));
    }
  });
  return {to_device(std::move(runs)), to_device(std::move(masks))};
}

/// Long enough to hide a run's overhead, short enough to share a line among threads.
constexpr int longest_run = 128;

/// For kernels that read no other line.
inline Runs<1> make_runs(const NodeSet& nodes, const Layout& layout) {
  return make_runs<1>(nodes, layout, longest_run, [](const Index&, int*) {});
}

}  // namespace ghostmg::detail

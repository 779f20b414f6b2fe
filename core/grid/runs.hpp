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
    int x = floor_div(first[0], chunk) * chunk;
    const unsigned head = 0xFFU << (first[0] - x);
    const unsigned tail = 0xFFU >> (ceil_div(end, chunk) * chunk - end);
    // A span may begin in the chunk in which the last one ended.
    const bool shared = run.base + x == last_entry;
    if (shared) {
      masks.back() |= head & (end <= x + chunk ? tail : 0xFFU);
      x += chunk;
    }
    if (x >= end) return;
    const std::size_t first_mask = masks.size();
    const int chunks = ceil_div(end - x, chunk);
    masks.resize(first_mask + chunks, 0xFF);
    if (!shared) masks[first_mask] &= head;
    masks.back() &= tail;
    for (int done = 0; done < chunks; done += longest) {
      run.x = x + done * chunk;
      run.mask = static_cast<int>(first_mask) + done;
      run.chunks = static_cast<std::int16_t>(std::min(longest, chunks - done));
      runs.push_back(run);
    }
    last_entry = run.base + x + (chunks - 1) * chunk;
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

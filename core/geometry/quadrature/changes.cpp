#include <ghostmg/core/geometry/quadrature/changes.hpp>

#include <limits>

#include <ghostmg/core/geometry/quadrature/line_roots.hpp>

namespace ghostmg::detail {
namespace {

constexpr std::size_t all_traits = std::numeric_limits<std::size_t>::max();
/// More on one line through a cell is detail that no solution resolves, or noise.
constexpr std::size_t most_stretches = 16;

struct TraitProbe {
  double t;
  Traits traits;
};

/// The first trait that differs, or `all_traits`.
std::size_t first_difference(const Traits& a, const Traits& b) {
  const auto [in_a, in_b] =
      std::mismatch(a.begin(), a.end(), b.begin(), b.end(), [](const Trait& p, const Trait& q) {
        return p.code == q.code || p.code == Trait::faint || q.code == Trait::faint;
      });
  return in_a == a.end() && in_b == b.end() ? all_traits : in_a - a.begin();
}

std::uint64_t hash_codes(const Traits& traits) {
  constexpr std::uint64_t mixer = 0x9e3779b97f4a7c15;  // 2^64 over the golden ratio
  std::uint64_t hash = 1;
  for (const Trait& trait : traits) hash = ((hash ^ hash >> 32) + trait.code) * mixer;
  return hash;
}

/// Between two probes that differ, the root of a margin that counts as negative while the codes up to it are
/// a's.
double locate_change(const ChangeSearch& search, const TraitProbe& a, const TraitProbe& b) {
  const std::size_t changed = first_difference(a.traits, b.traits);
  const auto signed_margin = [&](const Traits& traits) {
    const double margin = changed < traits.size() ? traits[changed].margin : 1;
    return first_difference(a.traits, traits) > changed ? -margin - std::numeric_limits<double>::min()
                                                        : margin;
  };
  Traits traits;
  const auto at = [&](double t) {
    traits.clear();
    search.read(t, changed + 1, traits);
    return signed_margin(traits);
  };
  return find_root(at, {a.t, signed_margin(a.traits)}, {b.t, signed_margin(b.traits)}, search.tolerance);
}

}  // namespace

void ChangeSearch::divide(double from, double to, std::vector<Stretch>& stretches) const {
  std::vector<double> ends{to};  // of the stretches still to be tried, the next one last
  TraitProbe first{};
  TraitProbe middle{};
  TraitProbe last{};
  TraitProbe next{};
  while (!ends.empty()) {
    const double span = std::max(ends.back() - from - 2 * inset, 0.0);
    const double start = (from + ends.back() - span) / 2;
    const auto take = [&](double part, TraitProbe& probe) {
      probe.t = start + part * span;
      probe.traits.clear();
      read(probe.t, all_traits, probe.traits);
    };
    const auto differs = [&](double part) {
      take(part, next);
      if (first_difference(first.traits, next.traits) != all_traits) return true;
      for (std::size_t n = 0; n < next.traits.size(); ++n)
        first.traits[n].code = next.traits[n].code = std::min(first.traits[n].code, next.traits[n].code);
      return false;
    };
    const auto finds_change = [&] {
      last = first;
      for (int i = 1; i <= probes; ++i) {
        if (differs(static_cast<double>(i) / probes)) return true;
        if (2 * i == probes) middle = next;
        std::swap(last, next);
      }
      for (std::size_t n = 0; n < first.traits.size(); ++n)
        if (const auto dip = find_dip(first.traits[n].margin, middle.traits[n].margin, last.traits[n].margin))
          if (differs(*dip)) return true;
      return false;
    };
    take(0, first);
    if (span > 0 && stretches.size() + ends.size() < most_stretches && finds_change()) {
      ends.push_back(locate_change(*this, last, next));
    } else {
      from = ends.back();
      ends.pop_back();
      stretches.push_back({from, hash_codes(first.traits)});
    }
  }
}

}  // namespace ghostmg::detail

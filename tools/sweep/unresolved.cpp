#include "unresolved.hpp"

#include <cmath>
#include <sstream>
#include <utility>

namespace sweep {
namespace {

/// A row's fits take nodes from this many cells around it.
constexpr int row_reach = 2;

std::string kind_of(const std::string& what) {
  for (const auto& [words, kind] :
       {std::pair("a narrow gap", "gap"), std::pair("a small body", "body"), std::pair("the patch", "patch"),
        std::pair("a separate part", "part"), std::pair("the shape's detail", "detail"),
        std::pair("a strip", "strip"), std::pair("the steep change", "junction"),
        std::pair("a change of material", "material")})
    if (what.starts_with(words)) return kind;
  return "other";
}

}  // namespace

bool Unresolved::is_near(const ghostmg::Bounds& box, const ghostmg::Grid& grid) const {
  for (int a = 0; a < grid.dimension; ++a) {
    const double off_centre = place[a] - (box.lower[a] + box.upper[a]) / 2;
    const double apart =
        std::abs(grid.periodic[a] ? std::remainder(off_centre, grid.upper[a] - grid.lower[a]) : off_centre);
    if (apart - (box.upper[a] - box.lower[a]) / 2 > (nodes + row_reach) * grid.spacing(a)) return false;
  }
  return true;
}

std::vector<Unresolved> unresolved(const std::vector<std::string>& warnings) {
  const std::string opening = "the grid does not resolve ";
  const std::string near = " near (";
  std::vector<Unresolved> found;
  for (const std::string& warning : warnings) {
    const std::size_t place = warning.find(near);
    if (!warning.starts_with(opening) || place == std::string::npos) continue;
    const std::string what = warning.substr(opening.size(), place - opening.size());
    Unresolved& one = found.emplace_back();
    one.kind = kind_of(what);
    if (const std::size_t quote = what.find('"'); quote != std::string::npos)
      one.boundary = what.substr(quote + 1, what.rfind('"') - quote - 1);
    // What follows reads "x, y) (3 nodes".
    std::istringstream rest(warning.substr(place + near.size()));
    char mark = ',';
    for (int a = 0; a < 3 && mark == ','; ++a) rest >> one.place[a] >> mark;
    rest >> mark >> one.nodes;
  }
  return found;
}

}  // namespace sweep

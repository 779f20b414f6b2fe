#include <ghostmg/core/geometry/sheet.hpp>

#include <limits>

namespace ghostmg::detail {

Frame::Frame(const Grid& grid) : dim(grid.dimension) {
  double farthest = 1;
  for (int a = 0; a < dim; ++a)
    farthest = std::max(farthest, (std::abs(grid.lower[a]) + std::abs(grid.upper[a])) / grid.spacing(a));
  double least = grid.spacing(0);
  for (int a = 0; a < dim; ++a) least = std::min(least, grid.spacing(a));
  for (int a = 0; a < dim; ++a) aspect[a] = grid.spacing(a) / least;
  round_off = std::numeric_limits<double>::epsilon() * farthest;
  touch = std::max(1e-9, 16 * round_off);

  // The diagonals and the axes, each a little askew. Unused components dropped, the first few serve 1D and
  // 2D.
  constexpr std::array<Point, 7> directions{{{1.0, 0.7853, 0.5772},
                                             {0.7071, -1.0, 0.8415},
                                             {1.0, -0.1234, 0.0731},
                                             {0.0917, 1.0, -0.1379},
                                             {-0.8862, 0.6931, 1.0},
                                             {0.9159, 0.8241, -1.0},
                                             {0.1123, -0.0819, 1.0}}};
  for (int i = 0; i < 3 * dim - 2; ++i) {
    Point d = touch * directions[i];
    for (int a = dim; a < 3; ++a) d[a] = 0;
    nudges_[count_++] = d;
    nudges_[count_++] = -1 * d;
  }
}

}  // namespace ghostmg::detail

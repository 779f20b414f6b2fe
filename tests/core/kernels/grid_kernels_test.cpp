// The kernels that sweep runs of nodes, against node-by-node references.
#include <ghostmg/core/kernels/stencil.hpp>
#include <ghostmg/core/kernels/transfer.hpp>
#include <ghostmg/core/kernels/vectors.hpp>
#include <ghostmg/core/relaxation/sweep_order.hpp>

#include "samples.hpp"

namespace ghostmg::detail {
namespace {

enum class Kind { constant, variable, variable_reaction, axisymmetric, even_links };

struct PlainStencil {
  int dim;
  NodeSet nodes;
  LocalGrid grid;
  const Layout& layout = grid.layout;
  Values weight;
  double reaction = 0.375;
  Values beta;
  Values reaction_at;
  Values skew;
  bool even_links;

  PlainStencil(Random& random, int dimension, Kind kind)
      : dim(dimension), nodes(random_nodes(random, dim)), even_links(kind == Kind::even_links) {
    if (kind == Kind::axisymmetric) nodes = clip(nodes, {{1, -10, 0}, {200, 20, 1}});
    Lattice lattice;
    lattice.dim = dim;
    grid = LocalGrid(lattice, nodes.box(), nodes, {}, dilate_star(nodes, grow(nodes.box(), 1, dim)));
    weight = random_values(random, dim, 0.2, 1);
    if (kind != Kind::constant) beta = random_values(random, layout.size(), 0.1, 2);
    if (even_links) beta.assign(layout.size(), beta[0]);
    if (kind == Kind::variable_reaction || (even_links && random.integer(0, 1) == 0))
      reaction_at = random_values(random, layout.size(), 0, 1);
    if (kind == Kind::axisymmetric) skew = random_values(random, 1024, 0, 0.5);
  }

  /// f - A u at a node, and the diagonal.
  std::pair<double, double> row(const Index& node, const Values& f, const Values& u) const {
    const int p = layout.find(node);
    double diagonal = reaction_at.empty() ? reaction : reaction_at[p];
    double defect = f[p] - diagonal * u[p];
    for (int d = 0; d < 2 * dim; ++d) {
      const int q = layout.find(neighbour(node, d));
      double link = weight[axis_of(d)] * (beta.empty() ? 1 : (beta[p] + beta[q]) / 2);
      if (!skew.empty() && axis_of(d) == 0) link *= 1 + side_of(d) * skew[node[0]];
      defect -= link * (u[p] - u[q]);
      diagonal += link;
    }
    return {defect, diagonal};
  }

  template <class T>
  Stencil<T> tuned() const {
    const auto optional = [](const Values& values) {
      return values.empty() ? Array<T>() : upload<T>(values);
    };
    Stencil<T> a{
        dim,       {}, static_cast<T>(reaction), optional(beta), {}, optional(reaction_at), optional(skew),
        even_links};
    for (int axis = 0; axis < dim; ++axis) a.weight[axis] = static_cast<T>(weight[axis]);
    return a;
  }
};

template <class T>
void check_stencil(const PlainStencil& plain, Random& random) {
  constexpr double size = 8;
  const Runs<4> runs = make_runs<4>(plain.nodes, plain.layout, random.integer(0, 1) == 0 ? longest_run : 2,
                                    [&](const Index& first, int* line) {
                                      for (int d = 2; d < plain.grid.directions(); ++d)
                                        line[d - 2] = plain.layout.find(neighbour(first, d)) - first[0];
                                    });
  const Values f = random_values(random, plain.layout.size());
  const Values u = random_values(random, plain.layout.size());
  const Values old = random_values(random, plain.layout.size());

  constexpr double scale = 0.75;
  Values defect = old;
  Values residual(old.size());
  double squares = 0;
  plain.layout.for_each_of(plain.nodes, [&](const Index& node, int entry) {
    const auto [value, diagonal] = plain.row(node, f, u);
    defect[entry] = value;
    residual[entry] = scale * value;
    squares += std::pow(scale * value / diagonal, 2);
  });
  const Array<T> r = upload<T>(old);
  stencil_defect(plain.tuned<T>(), runs, upload<T>(f), upload<T>(u), r);
  check_equal(r, defect, size);

  const Array<T> scaled(old.size());
  const double sum =
      stencil_residual(plain.tuned<double>(), runs, upload<double>(f), upload<double>(u), scale, scaled);
  check_equal(scaled, residual, size);
  CHECK(sum == doctest::Approx(squares).epsilon(1e-12));

  constexpr double omega = 1.125;
  Values expected = u;
  const Array<T> relaxed = upload<T>(u);
  for (const Colour colour : {Colour::red, Colour::black}) {
    plain.layout.for_each_of(plain.nodes, [&](const Index& node, int entry) {
      if (((node[0] + node[1] + node[2]) % 2 == 0) != (colour == Colour::red)) return;
      const auto [value, diagonal] = plain.row(node, f, expected);
      expected[entry] += omega * value / diagonal;
    });
    relax_colour(plain.tuned<T>(), runs, colour, static_cast<T>(omega), upload<T>(f), relaxed);
    check_equal(relaxed, expected, size);
  }
  const SweepOrder order = sweep_order(plain.grid, plain.nodes);
  const Array<T> fused = upload<T>(u);
  relax_first(plain.tuned<T>(), order, static_cast<T>(omega), upload<T>(f), fused);
  relax_colour(plain.tuned<T>(), order.late, Colour::black, static_cast<T>(omega), upload<T>(f), fused);
  check_equal(fused, expected, size);
}

/// Calls visit(dimension, ratio, random numbers) for every way to coarsen, several times.
template <class Visit>
void for_each_ratio(const Visit& visit) {
  Random random(11);
  for (int dim = 1; dim <= 3; ++dim)
    for (int axes = 1; axes < 1 << dim; ++axes)
      for (int trial = 0; trial < 8; ++trial) {
        INFO("dimension ", dim, ", coarsened axes (bits) ", axes, ", trial ", trial);
        visit(dim, Index{1 + (axes & 1), 1 + (axes >> 1 & 1), 1 + (axes >> 2 & 1)}, random);
      }
}

/// A layout that stores the box around each of the nodes.
template <class Around>
Layout layout_around(const NodeSet& nodes, const Around& around) {
  std::vector<LineSpan> spans;
  nodes.for_each_node([&](const Index& node) {
    for_each_node(around(node), [&](const Index& other) { append_node(spans, other); });
  });
  return Layout::padded(NodeSet({around(nodes.box().lower).lower, around(nodes.box().upper).upper}, spans));
}

}  // namespace

TEST_CASE_TEMPLATE("the stencil's defect, residual and relaxation, by colours and fused", T, float, double) {
  Random random(1);
  for (int dim = 1; dim <= 3; ++dim)
    for (const Kind kind :
         {Kind::constant, Kind::variable, Kind::variable_reaction, Kind::axisymmetric, Kind::even_links})
      for (int trial = 0; trial < 10 && (dim == 2 || kind != Kind::axisymmetric); ++trial) {
        INFO("dimension ", dim, ", kind ", static_cast<int>(kind), ", trial ", trial);
        check_stencil<T>(PlainStencil(random, dim, kind), random);
      }
}

TEST_CASE_TEMPLATE("full weighting", T, float, double) {
  for_each_ratio([](int dim, const Index& ratio, Random& random) {
    const auto under = [&](const Index& node) {
      IndexBox box;
      for (int a = 0; a < 3; ++a) {
        box.lower[a] = ratio[a] * (node[a] - 1) + 1;
        box.upper[a] = ratio[a] * (node[a] + 1);
      }
      return box;
    };
    const NodeSet nodes = random_nodes(random, dim);
    const Layout coarse = Layout::padded(nodes);
    const Layout fine = layout_around(nodes, under);
    const Runs<9> runs = make_runs<9>(nodes, coarse, longest_run, [&](const Index& first, int* line) {
      const int x = first[0] * ratio[0];
      for (int k = -1; k <= 1; ++k)
        for (int j = -1; j <= 1; ++j)
          *line++ = fine.line(first[1] * ratio[1] + j * (ratio[1] - 1),
                              first[2] * ratio[2] + k * (ratio[2] - 1), x, x + 1);
    });
    const Values from = random_values(random, fine.size());
    Values expected = random_values(random, coarse.size());
    const Array<T> found = upload<T>(expected);
    coarse.for_each_of(nodes, [&](const Index& node, int entry) {
      expected[entry] = 0;
      for_each_node(under(node), [&](const Index& other) {
        double weight = 3;
        for (int a = 0; a < 3; ++a) weight *= (other[a] == ratio[a] * node[a] ? 1 : 0.5) / ratio[a];
        expected[entry] += weight * from[fine.find(other)];
      });
    });
    full_weighting(runs, ratio, T{3}, upload<T>(from), found);
    check_equal(found, expected, 3);
  });
}

TEST_CASE_TEMPLATE("multilinear interpolation", T, float, double) {
  for_each_ratio([](int dim, const Index& ratio, Random& random) {
    const auto corners = [&](const Index& node) {
      IndexBox box;
      for (int a = 0; a < 3; ++a) {
        box.lower[a] = floor_div(node[a], ratio[a]);
        box.upper[a] = ceil_div(node[a], ratio[a]) + 1;
      }
      return box;
    };
    const NodeSet nodes = random_nodes(random, dim);
    const Layout fine = Layout::padded(nodes);
    const Layout coarse = layout_around(nodes, corners);
    const Runs<4> runs = make_runs<4>(nodes, fine, longest_run, [&](const Index& first, int* line) {
      const IndexBox box = corners(first);
      for (const int k : {box.lower[2], box.upper[2] - 1})
        for (const int j : {box.lower[1], box.upper[1] - 1})
          *line++ = coarse.line(j, k, box.lower[0], box.lower[0] + 1);
    });
    const Values from = random_values(random, coarse.size());
    Values expected = random_values(random, fine.size());
    const Array<T> found = upload<T>(expected);
    fine.for_each_of(nodes, [&](const Index& node, int entry) {
      const IndexBox box = corners(node);
      for_each_node(box, [&](const Index& other) {
        expected[entry] += from[coarse.find(other)] / static_cast<double>(box.size());
      });
    });
    add_interpolant(runs, ratio, upload<T>(from), found);
    check_equal(found, expected);
  });
}

TEST_CASE_TEMPLATE("the dot product and the maximum norm see only their nodes", T, float, double) {
  Random random(2);
  for (int trial = 0; trial < 30; ++trial) {
    CAPTURE(trial);
    const NodeSet nodes = random_nodes(random, 1 + trial % 3);
    const Layout layout = Layout::padded(nodes);
    const Runs<1> runs = make_runs(nodes, layout);
    Values a(layout.size(), std::nan(""));
    const Values b = random_values(random, layout.size());
    double product = 0;
    double largest = 0;
    layout.for_each_of(nodes, [&](const Index&, int entry) {
      a[entry] = static_cast<float>(random.real(-2, 1));
      product += a[entry] * b[entry];
      largest = std::max(largest, std::abs(a[entry]));
    });
    const double rounding = 4 * static_cast<double>(nodes.size()) * std::numeric_limits<T>::epsilon();
    CHECK(std::abs(dot(runs, upload<T>(a), upload<T>(b)) - product) <= rounding);
    const Array<T> left = upload<T>(a);
    const Array<T> right = upload<T>(b);
    const std::array<const T*, 2> others{right.data(), left.data()};
    std::array<double, 2> products{7, 7};
    dots<T>(runs, left, others, products);
    CHECK(std::abs(products[0] - product) <= rounding);
    CHECK(std::abs(products[1] - dot(runs, left, left)) <= rounding);
    CHECK(max_norm(runs, upload<T>(a)) == largest);
    CHECK(std::isinf(max_norm(runs, upload<T>(Values(a.size(), std::nan(""))))));
  }
}

}  // namespace ghostmg::detail

// The pieces, rows and aggregates of the balance scheme, on seeded random solids.
#include <doctest/doctest.h>

#include <ghostmg/core/discretization/balance/imposed_rows.hpp>
#include <ghostmg/dist/api/session.hpp>
#include <support/problems.hpp>
#include <support/random.hpp>

namespace ghostmg::test {
namespace {

using namespace detail;

/// Calls check(scheme) for a few solids with edges, a thin fin and perhaps a curved side.
template <class Check>
void for_each_solid(const std::vector<Boundary>& boundaries, bool curved, const Check& check) {
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int dim = 2 + seed % 2;
    const int n = random.integer(18, 26);
    std::vector<Shape> parts{Shape::box({-0.3, -0.2, -0.2}, {0.25, 0.1, 0.17}),
                             Shape::box({0, 0, -0.1}, {0.3 / n, 0.35, 0.1})};
    if (curved) parts.push_back(Shape::sphere({-0.1, 0.1, 0}, 0.2));
    const Shape solid =
        Shape::union_of(parts).rotated(dim == 3 ? random.point(3) : Point{0, 0, 1}, random.real(0, 180));
    const Session session(std::make_shared<const Comm>(MPI_COMM_WORLD),
                          {cube(dim, n), {inside(solid)}, boundaries}, {.min_unknowns_per_rank = 1});
    check(session.scheme());
  }
}

double applied(std::span<const RowTerm> terms, const Array<double>& u) {
  double sum = 0;
  for (const RowTerm& term : terms) sum += term.weight * u[term.entry];
  return sum;
}

/// f(position of the node) at each stored unknown.
template <class F>
Array<double> sampled(const Discretization& scheme, const F& f) {
  const LocalGrid& grid = scheme.grid();
  Array<double> u = scheme.new_vector(Space::host);
  grid.layout.for_each_in(grid.stored(),
                          [&](const Index& node, int entry) { u[entry] = f(grid.lattice.position(node)); });
  for (const Piece& piece : scheme.fluxes().pieces.all())
    if (piece.entry >= 0) u[piece.entry] = f(grid.lattice.position(piece.node));
  return u;
}

}  // namespace

TEST_CASE("a uniform gradient passes through every piece of a polyhedron") {
  for_each_solid({neumann()}, false, [](const Discretization& scheme) {
    const Fluxes fluxes = scheme.fluxes();
    const Point slope{0.3, -0.7, fluxes.grid.lattice.dim == 3 ? 0.5 : 0};
    const Array<double> u = sampled(scheme, [&](const Point& x) { return dot(slope, x); });
    double worst = 0;
    fluxes.pieces.for_each_in(fluxes.grid.owned, [&](int piece) {
      const Volume volume = fluxes.pieces.volume(piece);
      std::vector<RowTerm> terms;
      fluxes.add_outflow(volume, terms);
      double excess = applied(terms, u);
      for (const Facet& facet : fluxes.pieces.facets(piece))
        excess -= fluxes.area(volume.node, facet) * dot(slope, facet.point.normal);
      worst = std::max(worst, std::abs(excess) * fluxes.grid.lattice.h[0]);
    });
    CHECK(worst < 1e-6);
  });
}

TEST_CASE("the outflows of all volumes cancel, for any values") {
  for_each_solid({neumann()}, true, [](const Discretization& scheme) {
    const Fluxes fluxes = scheme.fluxes();
    const LocalGrid& grid = fluxes.grid;
    const Array<double> u =
        sampled(scheme, [](const Point& x) { return std::sin(900 * x[0] + 70 * x[1] * x[1] + 500 * x[2]); });
    double sum = 0;
    double size = 0;
    const auto add = [&](const Volume& volume) {
      std::vector<RowTerm> terms;
      fluxes.add_outflow(volume, terms);
      sum += applied(terms, u);
      size += std::abs(applied(terms, u));
    };
    fluxes.pieces.for_each_in(grid.owned, [&](int piece) { add(fluxes.pieces.volume(piece)); });
    grid.layout.for_each_of(subtract(scheme.inside(), fluxes.pieces.nodes()),
                            [&](const Index& node, int entry) {
                              add({node, entry, Volume::whole});
                            });
    CHECK(std::abs(scheme.comm().sum(sum)) < 1e-13 * scheme.comm().sum(size));
  });
}

TEST_CASE("an imposed row keeps a constant, and within the domain has no weight of the wrong sign") {
  for_each_solid({dirichlet()}, true, [](const Discretization& scheme) {
    const Fluxes fluxes = scheme.fluxes();
    double rows = 0;
    double unkept = 0;
    double wrong = 0;
    fluxes.pieces.for_each_in(fluxes.grid.owned, [&](int piece) {
      const Volume volume = fluxes.pieces.volume(piece);
      if ((fluxes.grid.flags(volume.entry) & flag::imposed) == 0) return;
      const ImposedRow row = imposed_row(fluxes, volume, {});
      double sum = 0;
      for (const RowTerm& term : row.terms) sum += term.weight;
      for (const ImposedRow::Datum& datum : row.data) sum -= datum.weight;
      unkept = std::max(unkept, std::abs(sum));
      if ((fluxes.grid.flags(volume.entry) & flag::inside) == 0) return;
      ++rows;
      for (const RowTerm& term : std::span(row.terms).subspan(1))
        wrong = std::max(wrong, term.weight / row.terms[0].weight);
      for (const ImposedRow::Datum& datum : row.data)
        wrong = std::max(wrong, -datum.weight / row.terms[0].weight);
    });
    CHECK(scheme.comm().sum(rows) > 0);
    CHECK(unkept < 1e-9);
    CHECK(wrong <= 1e-3);
  });
}

TEST_CASE("aggregates keep the volume, and restriction keeps the sum of the defects") {
  for_each_solid({neumann()}, true, [](const Discretization& scheme) {
    const Fluxes fluxes = scheme.fluxes();
    const LocalGrid& grid = fluxes.grid;
    const Index ratio = grid.lattice.coarsening();
    const Aggregation coarse =
        scheme.aggregate(ratio, scheme.level().partition.coarsened(ratio).box(scheme.comm().rank()));
    double volume = static_cast<double>(subtract(scheme.inside(), fluxes.pieces.nodes()).size());
    double unknowns = volume;
    fluxes.pieces.for_each_in(grid.owned, [&](int piece) {
      volume += fluxes.size(fluxes.pieces.volume(piece));
      ++unknowns;
    });
    double mass = 0;
    double restricted = 0;
    for (std::size_t n = 0; n < coarse.sums.size(); ++n) {
      mass += coarse.vertices[coarse.sums.target[n]].mass;
      for_each_term(coarse.sums, n, [&](int, double weight) { restricted += weight; });
    }
    for (const CubeRun& run : coarse.cubes)
      for (int i = 0; i < run.length; ++i) {
        mass += coarse.vertices[run.parent + i].mass;
        restricted += 8;
      }
    const Comm& comm = scheme.comm();
    CHECK(comm.sum(mass) == doctest::Approx(comm.sum(volume)).epsilon(1e-6));
    CHECK(comm.sum(restricted) == doctest::Approx(comm.sum(unknowns)).epsilon(1e-12));
  });
}

}  // namespace ghostmg::test

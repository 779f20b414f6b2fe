// The kernels that work on lists and whole vectors, against entry-by-entry references.
#include <ghostmg/core/kernels/graph_rows.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>
#include <ghostmg/core/kernels/transfer.hpp>
#include <ghostmg/core/kernels/vectors.hpp>
#include <support/jet.hpp>

#include "samples.hpp"

namespace ghostmg::detail {
namespace {

/// The 27 weights of a block, from the definition of the Lagrange basis.
std::vector<RowTerm> written_out(const BlockRow<double>& block) {
  std::vector<RowTerm> terms;
  for_each_node({{0, 0, 0}, {3, 3, 3}}, [&](const Index& node) {
    test::Jet basis = 1;
    for (int a = 0; a < 3; ++a) {
      test::Jet t = block.place[a];
      t.first[a] = 1;
      for (int other = 0; other < 3; ++other)
        if (other != node[a]) basis = basis * (t - other) / (node[a] - other);
    }
    double weight = block.value * basis.value;
    for (int a = 0; a < 3; ++a) weight += block.slope[a] * basis.first[a];
    terms.push_back({block.line[3 * node[2] + node[1]] + node[0], weight});
  });
  return terms;
}

/// Rows that read each other's targets: blocks, then lists of terms in any order, some repeated, some empty.
struct PlainRows {
  std::vector<int> targets;
  std::vector<BlockRow<double>> blocks;
  std::vector<std::vector<RowTerm>> terms;

  PlainRows(Random& random, int size) {
    for (int target = 0; target < size; target += random.integer(1, 4)) {
      targets.push_back(target);
      if (target < size / 2 - 4) {
        BlockRow<double>& block =
            blocks.emplace_back(BlockRow<double>{{}, {}, {}, random.integer(0, 4) / 4.0});
        for (int& line : block.line) line = random.integer(0, size - segment);
        for (int a = 0, dim = random.integer(1, 3); a < dim; ++a) {
          block.place[a] = random.integer(0, 32) / 16.0;
          // As in a scaled condition, a value of 1 comes with no slope.
          block.slope[a] = (1 - block.value) * random.integer(-4, 4) / 4;
        }
        terms.push_back(written_out(block));
        continue;
      }
      std::vector<RowTerm>& row = terms.emplace_back(random.integer(0, 30));
      for (RowTerm& term : row)
        term = {std::clamp(target + random.integer(-20, 20), 0, size - segment),
                random.integer(-64, 64) / 64.0};
    }
  }

  double product(std::size_t n, const Values& u) const {
    double sum = 0;
    for (const RowTerm& term : terms[n]) sum += term.weight * u[term.entry];
    return sum;
  }

  SparseRows<double> on_host() const {
    RowList list;
    for (std::size_t n = 0; n < targets.size(); ++n) {
      std::vector<RowTerm> row = terms[n];
      if (n < blocks.size())
        list.add(targets[n], blocks[n]);
      else if (n == blocks.size() || n % 4 != 0)
        list.add(targets[n], row);
      else {
        row.insert(row.end(), terms[n - 1].begin(), terms[n - 1].end());
        list.add(targets[n], row);
        list.subtract_previous();
      }
    }
    return std::move(list).finish();
  }
};

}  // namespace

TEST_CASE_TEMPLATE("sparse rows: product, defect, residual and Jacobi", T, float, double) {
  Random random(3);
  for (const int size : {8, 77, 5000}) {
    CAPTURE(size);
    const PlainRows plain(random, size);
    const std::size_t count = plain.targets.size();
    const Values f = random_values(random, size);
    const Values u = random_values(random, size);
    const Values steps = random_values(random, count, 0.1, 1);
    Values product = f;
    Values defect = u;
    Values residual = u;
    Values relaxed = u;
    Values from_zero(size);
    Values listed = f;
    const SparseRows<double> on_host = plain.on_host();
    double squares = 0;
    for (std::size_t n = 0; n < count; ++n) {
      const int i = plain.targets[n];
      product[i] = plain.product(n, u);
      defect[i] = f[i] - product[i];
      residual[i] = 0.5 * defect[i];
      relaxed[i] += steps[n] * defect[i];
      from_zero[i] = steps[n] * f[i];
      listed[i] = 0;
      for_each_term(on_host, n, [&](int entry, double weight) { listed[i] += weight * u[entry]; });
      squares += std::pow(steps[n] * residual[i], 2);
    }
    check_equal(upload<double>(listed), product, 4);
    const SparseRows<T> rows = to_device_as<T>(on_host);
    Array<T> found = upload<T>(f);
    apply_rows(rows, upload<T>(u), found);
    check_equal(found, product, 4);
    rows_defect(rows, upload<T>(f), upload<T>(u), found = upload<T>(u));
    check_equal(found, defect, 4);
    const double sum = rows_residual(to_device_as<double>(on_host), upload<double>(steps), upload<double>(f),
                                     upload<double>(u), 0.5, found = upload<T>(u));
    check_equal(found, residual, 4);
    CHECK(sum == doctest::Approx(squares).epsilon(1e-12));
    relax_rows(rows, {0, static_cast<int>(count)}, RowSteps<T>{upload<T>(steps)}, upload<T>(f),
               found = upload<T>(u), Array<T>(count));
    check_equal(found, relaxed, 4);
    relax_rows_from_zero(rows, {0, static_cast<int>(count)}, RowSteps<T>{upload<T>(steps)}, upload<T>(f),
                         found = Array<T>(size));
    check_equal(found, from_zero);
  }
}

TEST_CASE("graph rows: defect and Gauss-Seidel") {
  constexpr int size = 600;
  Random random(4);
  const Values f = random_values(random, size);
  const Values u = random_values(random, size);
  std::vector<int> target;
  std::vector<int> first{0};
  std::vector<int> column;
  Values weight;
  Values diagonal;
  Values defect = f;
  Values relaxed = u;
  for (int i = 0; i < size; i += 2) {
    const int edges = random.integer(0, 6);
    double own = i % 3 == 0 ? 0 : random.real(0.5, 1);
    double inflow = f[i];
    for (const double w : random_values(random, edges, 0.5, 1)) {
      column.push_back(2 * random.integer(0, size / 2 - 1) + 1);
      weight.push_back(w);
      own += w;
      inflow += w * u[column.back()];
    }
    target.push_back(i);
    first.push_back(first.back() + edges);
    diagonal.push_back(own);
    defect[i] = inflow - own * u[i];
    relaxed[i] = own > 0 ? inflow / own : 0;
  }
  const GraphRows rows{to_device(target), to_device(first), to_device(column), upload<float>(weight),
                       upload<double>(diagonal)};
  Array<double> found = upload<double>(f);
  graph_defect(rows, upload<double>(f), upload<double>(u), found);
  check_equal(found, defect, 4);
  relax_graph(rows, upload<double>(f), found = upload<double>(u));
  check_equal(found, relaxed, 4);
}

TEST_CASE_TEMPLATE("operations on whole vectors", T, float, double) {
  Random random(5);
  for (const int size : {chunk, 4096, 4096 + chunk, 10000}) {
    CAPTURE(size);
    const Values x = random_values(random, size);
    const Values y = random_values(random, size);
    const auto combined = [&](double a, double b) {
      Values sum(size);
      for (int i = 0; i < size; ++i) sum[i] = a * y[i] + b * x[i];
      return sum;
    };
    Array<T> found = upload<T>(y);
    scale_add(0.3, found, -1.7, upload<float>(x));
    check_equal(found, combined(0.3, -1.7));
    scale_add(0, found = upload<T>(Values(size, std::nan(""))), 1.7, upload<double>(x));
    check_equal(found, combined(0, 1.7));
    fill_zero(found);
    check_equal(found, Values(size), 0);

    std::vector<Child> children;
    Values expected = y;
    for (int i = 0; i < size; i += random.integer(1, 3)) {
      children.push_back({i, random.integer(0, size - 1), static_cast<float>(random_values(random, 1)[0])});
      expected[i] += children.back().share * x[children.back().parent];
    }
    add_from_parents(to_device(children), upload<double>(x), found = upload<T>(y));
    check_equal(found, expected);
  }
}

TEST_CASE_TEMPLATE("runs of cubes sum their nodes, and add to them", T, float, double) {
  Random random(5);
  const std::vector<CubeRun> runs{{2, 1, {0, 5, 9, 12}}, {4, 21, {20, 70, 120, 170}}};
  const Values fine = random_values(random, 220);
  const Values coarse = random_values(random, 30);
  Values sums = coarse;
  Values added = fine;
  for (const CubeRun& run : runs)
    for (int i = 0; i < run.length; ++i) {
      sums[run.parent + i] = 0;
      for (int corner = 0; corner < 8; ++corner) {
        const int entry = run.line[corner / 2] + 2 * i + corner % 2;
        sums[run.parent + i] += fine[entry];
        added[entry] += coarse[run.parent + i];
      }
    }
  const Array<T> found = upload<T>(fine);
  const Array<double> found_sums = upload<double>(coarse);
  sum_cubes(to_device(runs), found, found_sums);
  check_equal(found_sums, sums,
              4 * std::numeric_limits<T>::epsilon() / std::numeric_limits<double>::epsilon());
  add_to_cubes(to_device(runs), upload<double>(coarse), found);
  check_equal(found, added);
}

TEST_CASE("an amount below the last digit is added in the mean") {
  constexpr int size = 4000;
  constexpr double digit = 0x1p-51;  // of 3
  for (const double amount : {0.1 * digit, -0.37 * digit, 5.5 * digit}) {
    const Array<double> u = upload<double>(Values(size, 3));
    add_dithered(to_device(std::vector<ClassSpan>{{0, size / 2, 0}, {size / 2, size / 2, 0}}), amount, u);
    const Array<double> found = u.in(Space::host);
    double sum = 0;
    for (int i = 0; i < size; ++i) {
      REQUIRE(std::abs(found[i] - 3 - amount) < digit);
      sum += found[i] - 3;
    }
    CHECK(std::abs(sum / size - amount) < 0.01 * digit);
  }
}

TEST_CASE_TEMPLATE("a linear combination advances the solution", T, float, double) {
  constexpr int size = 130 * chunk;
  Random random(6);
  for (const int count : {1, 5, longest_combination})
    for (const bool keeps_step : {false, true}) {
      INFO(count, " terms, the step kept: ", keeps_step);
      std::vector<Array<T>> vectors;
      std::vector<Scaled<T>> terms;
      Values step(size);
      for (const double factor : random_values(random, count)) {
        const Values values = random_values(random, size);
        terms.push_back({vectors.emplace_back(upload<T>(values)).data(), static_cast<T>(factor)});
        for (int i = 0; i < size; ++i) step[i] += factor * values[i];
      }
      Values expected = random_values(random, size);
      const Array<double> x = upload<double>(expected);
      for (int i = 0; i < size; ++i) expected[i] += 0.25 * step[i];
      advance<T>(terms, keeps_step ? vectors[0] : Array<T>(), 0.25, x);
      check_equal(x, expected, std::numeric_limits<T>::epsilon() / std::numeric_limits<double>::epsilon());
      if (keeps_step) check_equal(vectors[0], step, 4);
    }
}

TEST_CASE_TEMPLATE("sums and additions by class, and copies of pieces", T, float, double) {
  constexpr int size = 2000;
  Random random(7);
  const Values u = random_values(random, size);
  const Values weight = random_values(random, size);
  const Values amount = random_values(random, 5);
  std::vector<ClassSpan> spans;
  std::vector<StridedCopy> pieces;
  Values sums = amount;
  Values weighted = u;
  Values shifted = u;
  Values copied = weight;
  for (int entry = 0; entry < size - 100; entry += 2 * spans.back().length + random.integer(0, 3)) {
    const ClassSpan span = spans.emplace_back(ClassSpan{entry, random.integer(1, 40), random.integer(0, 4)});
    const StridedCopy piece = pieces.emplace_back(StridedCopy{
        random.integer(50, size - 100), entry, span.length, random.integer(-1, 2), random.integer(1, 2)});
    for (int i = 0; i < span.length; ++i) {
      sums[span.label] += weight[entry + i] * u[entry + i];
      weighted[entry + i] += 2 * amount[span.label] * weight[entry + i];
      shifted[entry + i] += 2 * amount[span.label];
      copied[piece.to + i * piece.to_stride] = u[piece.from + i * piece.from_stride];
    }
  }
  const Array<double> totals = upload<double>(amount);
  sum_by_class(to_device(spans), upload<float>(weight), upload<T>(u), totals);
  check_equal(totals, sums, 100);
  Array<T> found = upload<T>(u);
  add_by_class(to_device(spans), upload<float>(weight), upload<double>(amount), 2, found);
  check_equal(found, weighted);
  add_by_class(to_device(spans), {}, upload<double>(amount), 2, found = upload<T>(u));
  check_equal(found, shifted);
  const Array<T> from = upload<T>(u);
  found = upload<T>(weight);
  copy_pieces<T>(to_device(pieces), from.data(), found.data());
  check_equal(found, copied, 0);
}

}  // namespace ghostmg::detail

#include <doctest/doctest.h>

#include <map>

#include <ghostmg/core/discretization/balance/form.hpp>
#include <support/random.hpp>

namespace ghostmg::detail {

TEST_CASE("rows of any length combine to one term for each entry, in order") {
  test::Random random(6);
  for (int length = 0; length < 700; length += 1 + length / 40) {
    const int spread = random.integer(0, 1) == 0 ? 30 : 3000;
    std::vector<RowTerm> terms;
    std::map<int, double> expected;
    for (int n = 0; n < length; ++n) {
      terms.push_back({257 * random.integer(0, spread), static_cast<double>(random.integer(-3, 3))});
      expected[terms.back().entry] += terms.back().weight;
    }
    combine(terms);
    CAPTURE(length);
    CHECK(std::equal(terms.begin(), terms.end(), expected.begin(), expected.end(),
                     [](const RowTerm& term, const auto& sum) {
                       return term.entry == sum.first && term.weight == sum.second;
                     }));
  }
}

}  // namespace ghostmg::detail

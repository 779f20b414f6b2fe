#include "formula/formula.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <numbers>
#include <numeric>
#include <random>

using namespace ghostmg;
using namespace ghostmg::cli;

namespace {

const Symbols symbols{{"x", "y", "z", "nx", "ny", "nz"}, {{"R", 0.25}}};

std::string refusal(const std::string& text) {
  try {
    const Formula formula(text, symbols);
  } catch (const FormulaError& error) {
    return error.what();
  }
  return "accepted";
}

std::string random_formula(std::mt19937& random, int depth) {
  const auto pick = [&](std::initializer_list<const char*> words) {
    return std::string(words.begin()[random() % words.size()]);
  };
  if (depth == 0)
    return pick({"x", "y", "z", "x", "y", "0", "1", "2", "0.5", "3", "40", "(-1.5)", "pi", "1e300"});
  const auto part = [&] { return random_formula(random, static_cast<int>(random() % depth)); };
  const std::string a = part(), b = part(), c = part();
  const auto kind = random() % 10;
  if (kind < 4) return fmt::format("({}{}{})", a, pick({"+", "-", "*", "/", "^"}), b);
  if (kind < 5)
    return fmt::format("((0+{}){}{})", a, pick({"<", "<=", ">", ">=", "==", "!=", "&&", "||"}), b);
  if (kind < 6) return fmt::format("({}?{}:{})", a, b, c);
  if (kind < 7) return fmt::format("{}({},{})", pick({"min", "max", "atan2"}), a, b);
  return fmt::format("({}({}))",
                     pick({"sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log",
                           "sqrt", "abs", "-"}),
                     a);
}

/// Switches, and operations whose slopes are moderate; only a comparison sees a NaN.
std::string random_piecewise(std::mt19937& random, int depth) {
  const auto pick = [&](std::initializer_list<const char*> words) {
    return std::string(words.begin()[random() % words.size()]);
  };
  if (depth == 0) return pick({"x", "y", "z", "x", "nx", "nz", "0", "1", "0.5", "(-0.3)"});
  const auto part = [&] { return random_piecewise(random, static_cast<int>(random() % depth)); };
  const std::string a = part(), b = part(), c = part();
  const auto kind = random() % 10;
  if (kind < 2) return fmt::format("({}{}{})", a, pick({"+", "-", "*"}), b);
  if (kind < 4) return fmt::format("((0+{}){}{})", a, pick({"<", "<=", ">", ">=", "==", "!="}), b);
  if (kind < 5) return fmt::format("({}{}{})", a, pick({"&&", "||"}), b);
  if (kind < 6) return fmt::format("({}({})<{})", pick({"sqrt", "log", "acos"}), a, b);
  if (kind < 8) return fmt::format("({}?{}:{})", a, b, c);
  if (kind < 9) return fmt::format("{}({},{})", pick({"min", "max"}), a, b);
  return fmt::format("({}({}))", pick({"sin", "cos", "tanh", "abs", "-"}), a);
}

/// Points and normals. Half of the corners are round numbers, where comparisons tie, and many sides are flat.
std::array<Bounds, 2> random_boxes(std::mt19937& random) {
  std::array<Bounds, 2> boxes;
  const unsigned steps = random() % 2 == 0 ? 4 : 997;
  for (Bounds& box : boxes)
    for (int a = 0; a < 3; ++a) {
      box.lower[a] = static_cast<double>(random() % (2 * steps)) / steps - 1;
      box.upper[a] = std::min(1.0, box.lower[a] + static_cast<double>(random() % 3) / 4);
    }
  return boxes;
}

/// Follows the larger change along a random segment in the boxes, until only a jump can be left of it.
bool finds_jump(const Formula& formula, const std::array<Bounds, 2>& boxes, std::mt19937& random) {
  using Place = std::array<Point, 2>;
  const auto value = [&](const Place& at) { return formula(at[0], at[1]); };
  Place from, to, middle;
  for (Place* end : {&from, &to})
    for (int i = 0; i < 6; ++i)
      (*end)[i / 3][i % 3] = std::lerp(boxes[i / 3].lower[i % 3], boxes[i / 3].upper[i % 3],
                                       static_cast<double>(random() % 5) / 4);
  for (int halving = 0; halving < 40; ++halving) {
    for (int i = 0; i < 6; ++i) middle[i / 3][i % 3] = std::midpoint(from[i / 3][i % 3], to[i / 3][i % 3]);
    (std::abs(value(middle) - value(from)) > std::abs(value(middle) - value(to)) ? to : from) = middle;
  }
  return std::abs(value(to) - value(from)) > 1e-6;
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace

TEST_CASE("formulas mean what they do in mathematics") {
  const double x = 0.3, y = -0.7, z = 1.9;
  const std::vector<std::pair<const char*, double>> cases{
      {"-x^2", -(x * x)},
      {"-2^2", -4},
      {"2^-x", std::pow(2, -x)},
      {"2^3^2", 512},
      {"2*-x^2", -2 * x * x},
      {"2^-x^2", std::pow(2, -x * x)},
      {"-x**2 + y ** 3", -x * x + y * y * y},
      {"y^-3", 1 / (y * y * y)},
      {"z^0.5 + z^1.5", std::sqrt(z) * (1 + z)},
      {"1/2*x", x / 2},
      {"x/y/z", x / y / z},
      {"x - y - z", x - y - z},
      {"+x - -y", x + y},
      {"y^0", 1},
      {"x + -y*z", x - y * z},
      {"log(z)", std::log(z)},
      {"atan2(y, x)", std::atan2(y, x)},
      {"sin (pi*R)", std::sqrt(0.5)},
      {"cos(x) + 2*tan(y) + 3*asin(x) + 4*acos(y) + 5*atan(z)",
       std::cos(x) + 2 * std::tan(y) + 3 * std::asin(x) + 4 * std::acos(y) + 5 * std::atan(z)},
      {"sinh(x) + 2*cosh(y) + 3*tanh(z) + 4*exp(x) + abs(y)",
       std::sinh(x) + 2 * std::cosh(y) + 3 * std::tanh(z) + 4 * std::exp(x) - y},
      {"min(x, z, y) + max(x, y) + max(z)", y + x + z},
      {"x > 0 && y > 0 || z >= 1.9", 1},
      {"0.5 && 0.5", 1},
      {"(x < y) + 2*(x <= x) + 4*(x == y) + 8*(x != y)", 10},
      {"x < 0 ? 1 : y < 0 ? 2 : 3", 2},
      {"y > 0 ? log(y) : 5", 5},
      {"1e-3 + .5 + 2. + 1E+2", 102.501},
      {"\u2212x\n\t+\u00a02 \u2013 1", 1 - x},
      {"nx + 2*ny + 4*nz", 17}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(Formula(entry.first, symbols)({x, y, z}, {1, 2, 3}) ==
          doctest::Approx(entry.second).epsilon(1e-14));
  }
}

TEST_CASE("a formula of constants is a number") {
  const Formula formula("R > 0 ? 2*pi*R : x", symbols);
  CHECK(formula.constant() == std::numbers::pi / 2);
  CHECK(std::holds_alternative<double>(formula.field({1, {0}, {1}, {4}}).source()));
  CHECK(!Formula("x", symbols).constant());
}

TEST_CASE("a fault is named and marked") {
  struct Fault {
    std::string text, cause;
    std::size_t column;
  };
  for (const Fault& fault : std::vector<Fault>{{"x = 0", "'=='", 2},
                                               {"1 + sine(x)", "did you mean 'sin'", 4},
                                               {"x + r", "did you mean 'R'", 4},
                                               {"0,5*x", "decimals", 1},
                                               {"2*(0,5)", "decimals", 4},
                                               {"1 + 2x", "'*'", 5},
                                               {"3 sin(x)", "'*'", 2},
                                               {"2(x)", "'*'", 1},
                                               {"(x + 1", "bracket", 6},
                                               {"x +", "ends", 3},
                                               {"x + * y", "not expected", 4},
                                               {"x)", "not expected", 1},
                                               {"0 < x < 1", "chain", 2},
                                               {"sin x", "brackets", 0},
                                               {"x ? 1", "':'", 2},
                                               {"x % 2", "character", 2},
                                               {"atan2(x)", "arguments", 7},
                                               {"", "ends", 0},
                                               {"1e999", "number", 0}}) {
    const std::string message = refusal(fault.text);
    CAPTURE(message);
    CHECK(message.find(fault.cause) != std::string::npos);
    CHECK(message.substr(message.rfind('\n') + 5) == std::string(fault.column, ' ') + "^");
  }
  CHECK(refusal(std::string(Formula::max_length + 1, '1')).find("limit") != std::string::npos);
}

TEST_CASE("random text is refused or evaluates, and the longest formulas work") {
  std::mt19937 random(3);
  const std::array words{"x", "1", ".", "e",  "(",  ")", ",", "?",    ":",    "-",
                         "+", "^", "<", "==", "&&", "!", " ", "sin(", "min(", "R"};
  int accepted = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    std::string text;
    for (auto n = random() % 8; n > 0; --n) text += words[random() % words.size()];
    accepted += refusal(text) == "accepted" ? 1 : 0;
  }
  CHECK(accepted > 100);
  std::string sum = "x";
  for (int i = 1; i < 8000; ++i) sum += "+x";
  CHECK(Formula(sum, symbols)({1}) == 8000);
  CHECK(Formula(std::string(8000, '(') + "x" + std::string(8000, ')'), symbols)({2}) == 2);
}

TEST_CASE("lines give the values of points, on the grid and off it") {
  std::mt19937 random(1);
  const Grid grid{3, {-1, -1, -1}, {2, 1, 1}, {600, 4, 4}};
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = random_formula(random, 5);
    const Formula formula(text, symbols);
    if (formula.constant()) continue;
    const auto line = std::get<Field::Line>(formula.field(grid).source());
    int wrong = 0;
    for (int call = 0; call < 12; ++call) {
      const int first = static_cast<int>(random() % 40) - 5, stride = call % 4 == 3 ? 2 : 1;
      std::vector<double> x(random() % 600), values(x.size());
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] = grid.position({first + stride * static_cast<int>(i), 0, 0})[0];
      const double y = 0.25 * call - 1, z = 0.7 - 0.1 * call;
      line(x, y, z, values);
      for (std::size_t i = 0; i < x.size(); ++i) wrong += same(values[i], formula({x[i], y, z})) ? 0 : 1;
    }
    CAPTURE(text);
    CHECK(wrong == 0);
  }
}

TEST_CASE("batches give the values of points") {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> anywhere(-2, 2);
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 8);
    const Formula formula(text, symbols);
    std::vector<Point> points(random() % 30);
    for (Point& x : points) x = {anywhere(random), anywhere(random), anywhere(random)};
    std::vector<double> values(points.size());
    formula(points, values);
    int wrong = 0;
    for (std::size_t i = 0; i < points.size(); ++i) wrong += same(values[i], formula(points[i])) ? 0 : 1;
    CAPTURE(text);
    CHECK(wrong == 0);
  }
}

TEST_CASE("the range holds every value, and is unbounded where one is NaN") {
  std::mt19937 random(2);
  const auto quarter = [&](unsigned count) { return static_cast<double>(random() % count) / 4; };
  int bounded = 0, boxes = 0;
  for (int trial = 0; trial < 4000; ++trial) {
    const std::string text = random_formula(random, 4);
    const Formula formula(text, symbols);
    int escaped = 0;
    for (int n = 0; n < 10; ++n, ++boxes) {
      Bounds box;
      for (int a = 0; a < 3; ++a) {
        box.lower[a] = quarter(17) - 2;
        box.upper[a] = box.lower[a] + quarter(n % 2 == 0 ? 3 : 20);
      }
      const Range range = formula.range(box);
      const bool unbounded = range.lower == -HUGE_VAL && range.upper == HUGE_VAL;
      bounded += unbounded ? 0 : 1;
      for (int sample = 0; sample < 40; ++sample) {
        Point x;
        for (int a = 0; a < 3; ++a) x[a] = std::lerp(box.lower[a], box.upper[a], quarter(9) / 2);
        const double value = formula(x);
        escaped += unbounded || (range.lower <= value && value <= range.upper) ? 0 : 1;
      }
    }
    CAPTURE(text);
    CHECK(escaped == 0);
  }
  CHECK(bounded > boxes / 2);
}

TEST_CASE("the range is tight enough to skip boxes") {
  const Bounds box{{-0.1, 0.3, -0.1}, {0.1, 0.4, 0.1}};
  for (const char* text :
       {"sqrt(x*x + y^2 + z^2) - R", "y > 0 ? 0.1 : log(-y)", "y - 0.1 - 0.15*cos(6*atan2(y, x))"}) {
    CAPTURE(text);
    CHECK(Formula(text, symbols).range(box).lower > 0.04);
    CHECK(Formula(text, symbols).range(box).upper < 0.46);
  }
}

TEST_CASE("lone points between the nodes are right, and leave the lines right") {
  std::mt19937 random(4);
  const Grid grid{3, {-1, -1, -1}, {1, 1, 1}, {16, 4, 4}};
  std::vector<double> nodes(17), values(nodes.size());
  for (int i = 0; i <= 16; ++i) nodes[i] = grid.position({i, 0, 0})[0];
  const auto anywhere = [&] { return static_cast<double>(random() % 3001) / 1000 - 1.5; };
  for (int trial = 0; trial < 300; ++trial) {
    const std::string text = random_formula(random, 5);
    const Formula formula(text, symbols);
    if (formula.constant()) continue;
    const auto line = std::get<Field::Line>(formula.field(grid).source());
    int wrong = 0;
    for (int call = 0; call < 20; ++call) {
      const Point x{anywhere(), anywhere(), anywhere()};
      line({x.data(), 1}, x[1], x[2], {values.data(), 1});
      wrong += same(values[0], formula(x)) ? 0 : 1;
      line(nodes, x[2], x[1], values);
      for (int i = 0; i <= 16; ++i) wrong += same(values[i], formula({nodes[i], x[2], x[1]})) ? 0 : 1;
    }
    CAPTURE(text);
    CHECK(wrong == 0);
  }
}

TEST_CASE("a formula makes a piecewise field if it has a switch") {
  const Grid grid{3, {-1, -1, -1}, {1, 1, 1}, {4, 4, 4}};
  const Bounds across{{-1, -1, -1}, {1, 1, 1}}, beside{{0.5, 0.5, 0.5}, {1, 1, 1}};
  for (const char* text : {"x < 0", "x >= 0", "x == 0", "x != 0", "x && y", "x || y", "x ? y : 2"}) {
    CAPTURE(text);
    const Field field = Formula(text, symbols).field(grid);
    REQUIRE(field.may_jump());
    CHECK(field.may_jump()(across));
    CHECK(!field.may_jump()(beside));
    CHECK(!Formula(text, symbols).nodal_field(grid).may_jump());
  }
  for (const char* text :
       {"abs(x) + min(x, y) - max(y, z)", "atan2(y, x)", "1/x", "R > 0 ? x : y < 0", "R < 1"}) {
    CAPTURE(text);
    CHECK(!Formula(text, symbols).field(grid).may_jump());
    CHECK(!Formula(text, symbols).boundary_field().may_jump());
  }
  CHECK(Formula("R < 1", symbols).boundary_field().constant() == 1);

  const BoundaryField facing_up = Formula("nz > 0 ? x : 0", symbols).boundary_field();
  CHECK(facing_up({3, 0, 0}, {0, 0, 1}) == 3);
  REQUIRE(facing_up.may_jump());
  CHECK(facing_up.may_jump()(beside, across));
  CHECK(!facing_up.may_jump()(across, beside));
}

TEST_CASE("only an undecided switch that reaches the result is a jump") {
  const Bounds points{{-1, 1, 0}, {1, 2, 0}}, normals{{-0.6, 0, 0.8}, {0.6, 0, 1}};
  for (const char* text :
       {"y < 0 && x < 0", "x < 0 && y < 0", "x < 0 || y > 0", "y > 0 ? sin(x) : x < 0", "y < 0 ? x < 0 : x*y",
        "(x < 0)*(y < 0) + x", "(x < 0 ? 1 : 2) ? x : y", "(x < 0) + y > 0.5", "x < 0 ? 3 : 3",
        "max(x < 0, y + 1)", "min(x - 1, x < 0)", "y < 1", "z <= 0", "z == 0", "exp(z) <= 1", "sqrt(-y) > x",
        "x + log(-y) < 0", "ny == 0", "nz > 0.5"}) {
    CAPTURE(text);
    CHECK(!Formula(text, symbols).may_jump(points, normals));
  }
  for (const char* text : {"y > 0 && x < 0", "y < 0 || x < 0", "y > 0 ? x < 0 : 1", "y < 0 ? 1 : x < 0",
                           "sin(y + (x < 0))", "min(x < 0, y + 1)", "max(x - 1, x < 0)", "y <= 1", "x == 0.3",
                           "sqrt(x) < 5", "abs(x - 0.3) < 1e-9", "nx > 0.5"}) {
    CAPTURE(text);
    CHECK(Formula(text, symbols).may_jump(points, normals));
  }
}

TEST_CASE("a box with a jump is never passed over") {
  std::mt19937 random(5);
  int found = 0, flagged = 0, passed = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = random_piecewise(random, 4);
    const Formula formula(text, symbols);
    if (!formula.is_piecewise()) continue;
    int missed = 0;
    for (int n = 0; n < 10; ++n) {
      const std::array<Bounds, 2> boxes = random_boxes(random);
      bool jumps = false;
      for (int segment = 0; segment < 8 && !jumps; ++segment) jumps = finds_jump(formula, boxes, random);
      const bool may_jump = formula.may_jump(boxes[0], boxes[1]);
      missed += jumps && !may_jump ? 1 : 0;
      found += jumps ? 1 : 0;
      ++(may_jump ? flagged : passed);
    }
    CAPTURE(text);
    CHECK(missed == 0);
  }
  CHECK(found > 1000);
  CHECK(found > flagged / 2);
  CHECK(passed > flagged);
}

TEST_CASE("slabs and balls may jump only in the boxes that their surfaces cut") {
  std::mt19937 random(6);
  const Formula slab("abs(x - 0.1) < 0.31 ? 5 + y : z", symbols);
  const Formula ball("(x - 0.1)^2 + y^2 + z*z < 0.83^2", symbols);
  const Point center{0.1, 0, 0};
  for (int trial = 0; trial < 2000; ++trial) {
    const Bounds box = random_boxes(random)[0];
    Point near, far;
    for (int a = 0; a < 3; ++a) {
      near[a] = std::abs(std::clamp(center[a], box.lower[a], box.upper[a]) - center[a]);
      far[a] = std::max(center[a] - box.lower[a], box.upper[a] - center[a]);
    }
    CHECK(slab.may_jump(box) == (near[0] < 0.31 && 0.31 <= far[0]));
    CHECK(ball.may_jump(box) ==
          (std::hypot(near[0], near[1], near[2]) < 0.83 && 0.83 <= std::hypot(far[0], far[1], far[2])));
  }
}

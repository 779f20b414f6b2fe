#include "deck/scope.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "deck/attachment.hpp"

namespace ghostmg::cli {
namespace {

constexpr std::size_t max_name_length = 64, max_chain = 256;

bool is_identifier(const std::string& name) {
  const auto letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; };
  return !name.empty() && name.size() <= max_name_length && letter(name[0]) &&
         std::all_of(name.begin(), name.end(), [&](char c) { return letter(c) || (c >= '0' && c <= '9'); });
}

}  // namespace

Scope::Scope(const Ranks& ranks, const Entry& deck, std::filesystem::path folder)
    : ranks_(ranks), deck_(&deck), table_(deck.find("constants")), folder_(std::move(folder)) {
  if (table_ == nullptr) return;
  if (table_->kind != Entry::Kind::table) table_->expected("a table");
  std::vector<std::string> waiting;
  for (const Entry& constant : table_->items) define(constant, waiting);
}

// Constants may use each other in any order: one that is missed is defined first.
void Scope::define(const Entry& constant, std::vector<std::string>& waiting) {
  if (constants_.constants.contains(constant.name)) return;
  if (!is_identifier(constant.name))
    constant.fail(fmt::format("a constant's name is a letter, then letters, digits or '_', up to {} in all",
                              max_name_length));
  if (is_built_in(constant.name)) constant.fail("this name is built in; choose another");
  if (std::find(waiting.begin(), waiting.end(), constant.name) != waiting.end())
    constant.fail("this constant is defined in terms of itself");
  if (waiting.size() > max_chain)
    constant.fail(fmt::format("constants are chained deeper than {}", max_chain));
  waiting.push_back(constant.name);
  while (constant.kind == Entry::Kind::text) {
    try {
      const Formula complete(constant.string, constants_);
      break;
    } catch (const FormulaError& error) {
      const Entry* needed = table_->find(error.unknown_name);
      if (needed == nullptr || constants_.constants.contains(needed->name)) constant.fail(error.what());
      define(*needed, waiting);
    }
  }
  waiting.pop_back();
  const double value = real(constant);
  constants_.constants[constant.name] = value;
}

void Scope::set_axes(int dimension, Coordinates coordinates) {
  axes_ = coordinates == Coordinates::axisymmetric ? std::vector<std::string>{"r", "z"}
                                                   : std::vector<std::string>{"x", "y", "z"};
  axes_.resize(dimension);
  in_domain_ = on_boundary_ = constants_;
  for (int a = 0; a < dimension; ++a) {
    in_domain_.variables[a] = on_boundary_.variables[a] = axes_[a];
    on_boundary_.variables[3 + a] = "n" + axes_[a];
  }
  for (const std::string& variable : on_boundary_.variables)
    if (constants_.constants.contains(variable))
      table_->at(variable).fail("this name is a coordinate or a component of the normal; choose another");
}

Formula Scope::compile(const Entry& entry, const Symbols& symbols) const {
  if (entry.kind != Entry::Kind::number && entry.kind != Entry::Kind::text)
    entry.expected("a number or a formula");
  try {
    Formula formula =
        entry.kind == Entry::Kind::number ? Formula(entry.number) : Formula(entry.string, symbols);
    if (const auto value = formula.constant(); value && !std::isfinite(*value))
      entry.fail(
          fmt::format("expected a finite value, but this gives {}", std::isnan(*value) ? "NaN" : "infinity"));
    return formula;
  } catch (const FormulaError& error) {
    entry.fail(error.what());
  }
}

Field Scope::field(const Entry& entry, const Grid& grid) const {
  if (entry.kind == Entry::Kind::function) return field_of(*entry.attachment, grid);
  return compile(entry, in_domain_).field(grid);
}

Shape Scope::level_set(const Entry& entry) const {
  if (entry.kind == Entry::Kind::function)
    return level_set_of(std::get<PointFunction>(entry.attachment->value), dimension());
  return compile(entry, in_domain_).level_set();
}

BoundaryField Scope::boundary_field(const Entry& entry) const {
  if (entry.kind == Entry::Kind::function)
    return boundary_field_of(std::get<PointFunction>(entry.attachment->value), dimension());
  return compile(entry, on_boundary_).boundary_field();
}

double Scope::real(const Entry& entry) const {
  if (entry.kind != Entry::Kind::number && entry.kind != Entry::Kind::text) entry.expected("a number");
  return compile(entry, constants_)({});
}

double Scope::positive(const Entry& entry) const {
  const double value = real(entry);
  if (value <= 0) entry.expected("a positive number");
  return value;
}

double Scope::non_negative(const Entry& entry) const {
  const double value = real(entry);
  if (value < 0) entry.expected("zero or a positive number");
  return value;
}

std::int64_t Scope::integer(const Entry& entry, std::int64_t least, std::int64_t most) const {
  const double value = real(entry);
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most))
    entry.expected(fmt::format("a whole number from {} to the limit of {}", least, most));
  return static_cast<std::int64_t>(value);
}

Point Scope::point(const Entry& entry, int count) const {
  const std::vector<const Entry*> items = entry.as_list();
  if (static_cast<int>(items.size()) != count)
    entry.expected(
        fmt::format("a list of {} number{}{}", count, count == 1 ? "" : "s",
                    static_cast<int>(items.size()) > count ? " (with decimal points, not commas)" : ""));
  Point x{};
  for (int a = 0; a < count; ++a) x[a] = real(*items[a]);
  return x;
}

Point Scope::per_axis(const Entry& entry) const {
  if (entry.kind == Entry::Kind::list) return point(entry);
  Point x{};
  std::fill_n(x.begin(), dimension(), real(entry));
  return x;
}

std::string Scope::input_path(const Entry& entry) const {
  const std::filesystem::path given = entry.as_text(), beside = folder_ / given;
  if (given.empty()) entry.expected("a file's name");
  std::string path;
  ranks_.on_first([&] {
    std::error_code ignored;
    path = (std::filesystem::exists(beside, ignored) ? beside : given).string();
    if (!std::filesystem::exists(path, ignored))
      entry.fail(fmt::format("there is no file '{}'; input paths are relative to the deck", beside.string()));
  });
  ranks_.broadcast(path, 0);
  return path;
}

}  // namespace ghostmg::cli

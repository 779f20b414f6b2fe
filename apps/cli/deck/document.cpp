// The only file that knows toml++.
#include "deck/document.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include <ghostmg/error.hpp>

#include "deck/attachment.hpp"
#include "deck/text.hpp"
#include "formula/spelling.hpp"

namespace ghostmg::cli {
namespace {

constexpr int max_depth = 200;
constexpr const char* not_utf8 =
    "this text is not UTF-8, and its code page is unknown; save the deck as UTF-8";

/// The usual causes of a syntax error in `line`, at byte `place`.
std::string hint(std::string_view line, std::size_t place) {
  const auto is_digit = [&](std::size_t i) { return i < line.size() && line[i] >= '0' && line[i] <= '9'; };
  const std::string_view rest = line.substr(place);
  if (line.find(replacement_character) <= place) return not_utf8;
  if (!rest.empty() && static_cast<unsigned char>(rest[0]) >= 0x80)
    return "use plain quotes, spaces and minus signs here, not typographic ones";
  if (rest.starts_with(",") && is_digit(place - 1) && is_digit(place + 1))
    return "write decimals with a point";
  if (rest.starts_with(".") || (place > 0 && line[place - 1] == '.'))
    return "a number needs a digit on both sides of its point";
  if (line.substr(0, place).find('\\') != std::string_view::npos) return "write paths with '/'";
  if (line.find('=') < place && line.find_first_of("\"'[{") == std::string_view::npos)
    return "words and formulas need quotes";
  return "";
}

[[noreturn]] void explain(const toml::parse_error& error, const Document& document) {
  const toml::source_position at = error.source().begin;
  std::istringstream lines(document.text);
  std::string line;
  for (toml::source_index i = 0; i < at.line; ++i) std::getline(lines, line);
  std::size_t place = 0;  // columns count characters
  for (toml::source_index column = 1; column < at.column && place < line.size(); ++column) do
      ++place;
    while (place < line.size() && (static_cast<unsigned char>(line[place]) & 0xC0) == 0x80);
  const std::string cause = hint(line, place);
  throw InputError(fmt::format("{}:{}: not valid TOML: {}{}{}", document.file, at.line, error.description(),
                               cause.empty() ? "" : "; " + cause, point_at(line, place)));
}

/// toml++ limits the nesting of brackets but not that of dotted keys, through which it recurses.
void refuse_endless_keys(const std::string& text, const std::string& origin) {
  int dots = 0;
  for (const char c : text) {
    dots = c == '\n' || c == ',' || c == '=' ? 0 : dots + (c == '.' ? 1 : 0);
    if (dots > 8192) throw InputError(fmt::format("{}: keys are nested deeper than {}", origin, max_depth));
  }
}

/// The value of a setting, under the key "value". What is not TOML is a string.
toml::table setting_value(const std::string& text, const std::string& origin) {
  try {
    toml::table table = toml::parse("value = " + text);
    if (table.size() == 1) return table;
  } catch (const toml::parse_error& error) {
    if (text.find_first_of("[{\"'") == 0)
      throw InputError(fmt::format("{}: not a TOML value: {}", origin, error.description()));
  }
  return toml::table{{"value", text}};
}

/// The item of a list that `step` names, by its number or by its `name`; one past the end appends.
std::size_t position_in(toml::array& list, const std::string& step, const std::string& origin) {
  for (std::size_t i = 0; i < list.size(); ++i)
    if (list[i].is_table() && (*list[i].as_table())["name"].value<std::string>() == step) return i;
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), number);
  if (error != std::errc() || end != step.data() + step.size() || number > list.size())
    throw InputError(
        fmt::format("{}: '{}' is neither the name nor the number (from 0) of one of the {} items", origin,
                    step, list.size()));
  if (number == list.size()) list.push_back(toml::table{});
  return number;
}

void apply_setting(toml::table& root, const std::string& setting) {
  const std::string origin = fmt::format("--set {:.80}", setting);
  const std::size_t equals = setting.find('=');
  std::vector<std::string> steps;
  std::string key = setting.substr(0, equals);
  key.erase(key.find_last_not_of(' ') + 1);
  std::erase(key, ']');
  std::replace(key.begin(), key.end(), '[', '.');
  std::istringstream parts(key + ".");
  for (std::string step; std::getline(parts, step, '.');) steps.push_back(step);
  if (equals == std::string::npos || steps.size() > max_depth ||
      std::count(steps.begin(), steps.end(), "") > 0)
    throw InputError(origin + ": expected KEY=VALUE, such as grid.cells=64");
  refuse_endless_keys(setting, origin);
  const std::size_t start = std::min(setting.find_first_not_of(' ', equals + 1), setting.size());
  const toml::table holder = setting_value(setting.substr(start), origin);
  const toml::node& value = *holder.get("value");

  toml::node* node = &root;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const bool last = i + 1 == steps.size();
    if (toml::array* list = node->as_array()) {
      const std::size_t position = position_in(*list, steps[i], origin);
      if (last) list->replace(list->cbegin() + static_cast<std::ptrdiff_t>(position), value);
      node = list->get(position);
    } else if (toml::table* table = node->as_table()) {
      if (last)
        table->insert_or_assign(steps[i], value);
      else if (steps[i + 1] == "0")
        table->insert(steps[i], toml::array{});
      else
        table->insert(steps[i], toml::table{});
      node = table->get(steps[i]);
    } else {
      throw InputError(fmt::format("{}: '{}' is not a table or a list", origin, steps[i - 1]));
    }
  }
}

toml::table load(const Document& document) {
  refuse_endless_keys(document.text, document.file);
  toml::table root;
  try {
    root = toml::parse(document.text, document.file);
  } catch (const toml::parse_error& error) {
    explain(error, document);
  }
  for (const std::string& setting : document.settings) apply_setting(root, setting);
  return root;
}

Entry entry_of(const Document& document, const toml::node& node, std::string name, std::string path,
               int depth) {
  Entry entry;
  entry.name = std::move(name);
  entry.path = std::move(path);
  const toml::source_region& source = node.source();
  entry.origin = !source.path         ? "--set"
                 : document.has_lines ? fmt::format("{}:{}", *source.path, source.begin.line)
                                      : *source.path;
  if (depth > max_depth)
    throw InputError(fmt::format("{}: values are nested deeper than {}", entry.origin, max_depth));
  if (const toml::table* table = node.as_table()) {
    for (const auto& [key, item] : *table)
      entry.items.push_back(entry_of(document, item, std::string(key.str()),
                                     fmt::format("{}{}{}", entry.path, depth == 0 ? "" : ".", key.str()),
                                     depth + 1));
  } else if (const toml::array* list = node.as_array()) {
    entry.kind = Entry::Kind::list;
    for (const toml::node& item : *list)
      entry.items.push_back(
          entry_of(document, item, "", fmt::format("{}[{}]", entry.path, entry.items.size()), depth + 1));
  } else if (node.is_string()) {
    entry.kind = Entry::Kind::text;
    entry.string = node.as_string()->get();
    if (entry.string.find(replacement_character) != std::string::npos) entry.fail(not_utf8);
    if (const auto found = document.attachments.find(entry.string); found != document.attachments.end()) {
      entry.attachment = found->second;
      entry.kind = std::holds_alternative<PointFunction>(found->second->value) ? Entry::Kind::function
                                                                               : Entry::Kind::array;
    }
  } else if (node.is_boolean()) {
    entry.kind = Entry::Kind::boolean;
    entry.number = node.as_boolean()->get() ? 1 : 0;
  } else if (node.is_number()) {
    entry.kind = Entry::Kind::number;
    entry.number =
        node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
  } else {
    entry.kind = Entry::Kind::date;
  }
  return entry;
}

}  // namespace

Entry Document::parse() const {
  Entry root = entry_of(*this, load(*this), "", "", 0);
  root.origin = file;
  return root;
}

std::string Document::as_toml() const {
  std::ostringstream out;
  out << toml::toml_formatter(load(*this), toml::format_flags::allow_unicode_strings) << '\n';
  return out.str();
}

}  // namespace ghostmg::cli

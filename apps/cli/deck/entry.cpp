#include "deck/entry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <ghostmg/error.hpp>

#include "formula/spelling.hpp"

namespace ghostmg::cli {

std::string Entry::describe(const std::string& message) const {
  return fmt::format("{}: {}{}{}", origin, path, path.empty() ? "" : ": ", message);
}

void Entry::fail(const std::string& message) const { throw InputError(describe(message)); }

void Entry::expected(const std::string& what) const {
  std::string found = "a table";
  if (kind == Kind::list) found = fmt::format("a list of {}", items.size());
  if (kind == Kind::number) found = fmt::format("{}", number);
  if (kind == Kind::text) found = fmt::format("\"{:.60}\"", string);
  if (kind == Kind::boolean) found = number != 0 ? "true" : "false";
  if (kind == Kind::date) found = "a date or a time";
  if (kind == Kind::array) found = "an array";
  if (kind == Kind::function) found = "a function";
  fail(fmt::format("expected {}, found {}", what, found));
}

const Entry& Entry::with_keys(const std::vector<std::string>& keys) const {
  if (kind != Kind::table) expected("a table");
  for (const Entry& item : items)
    if (std::find(keys.begin(), keys.end(), item.name) == keys.end())
      item.fail("unknown key; " + suggest(item.name, keys));
  return *this;
}

const Entry* Entry::find(std::string_view key) const {
  for (const Entry& item : items)
    if (item.name == key) return &item;
  return nullptr;
}

const Entry& Entry::at(std::string_view key) const {
  if (const Entry* item = find(key)) return *item;
  fail(fmt::format("the key '{}' is missing", key));
}

const Attachment* Entry::find_array() const {
  if (kind == Kind::array) return attachment.get();
  const Entry* file = find("file");
  if (file == nullptr || file->kind != Kind::array) return nullptr;
  if (const Entry* dataset = find("dataset")) dataset->fail("an array has no datasets; leave this key out");
  return file->attachment.get();
}

std::vector<const Entry*> Entry::as_list() const {
  if (kind != Kind::list) return {this};
  std::vector<const Entry*> list;
  list.reserve(items.size());
  for (const Entry& item : items) list.push_back(&item);
  return list;
}

std::vector<const Entry*> Entry::list_at(std::string_view key) const {
  const Entry* item = find(key);
  return item != nullptr ? item->as_list() : std::vector<const Entry*>{};
}

const std::string& Entry::as_text() const {
  if (kind != Kind::text) expected("text in quotes");
  if (string.find('\0') != std::string::npos) fail("text cannot hold a null character");
  return string;
}

bool Entry::as_boolean() const {
  if (kind != Kind::boolean) expected("true or false");
  return number != 0;
}

std::size_t Entry::as_one_of(const std::vector<std::string>& words) const {
  const std::string word = fold(as_text());
  for (std::size_t i = 0; i < words.size(); ++i)
    if (fold(words[i]) == word) return i;
  fail(fmt::format("unknown value \"{:.60}\"; {}", string, suggest(string, words)));
}

}  // namespace ghostmg::cli

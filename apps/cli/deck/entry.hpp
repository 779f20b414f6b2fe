#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ghostmg::cli {

struct Attachment;

/// A value of the deck that knows where it came from. Its members throw InputError with that place.
struct Entry {
  enum class Kind { table, list, number, text, boolean, date, array, function };

  Kind kind = Kind::table;
  std::string name;    ///< its key in the table that holds it
  std::string path;    ///< such as "shape[0].sphere.radius"
  std::string origin;  ///< "deck.toml:12", or "--set"
  double number = 0;   ///< a boolean too
  std::string string;
  std::vector<Entry> items;
  std::shared_ptr<const Attachment> attachment;  ///< of an array or a function

  /// "origin: path: message"
  std::string describe(const std::string& message) const;
  [[noreturn]] void fail(const std::string& message) const;
  [[noreturn]] void expected(const std::string& what) const;

  /// Requires a table that has no other keys than these.
  const Entry& with_keys(const std::vector<std::string>& keys) const;
  /// Null if absent.
  const Entry* find(std::string_view key) const;
  const Entry& at(std::string_view key) const;
  /// The array that this is, or that stands in place of its `file` and `dataset`; null if there is none.
  const Attachment* find_array() const;

  /// The items of a list; any other value stands for a list of one.
  std::vector<const Entry*> as_list() const;
  /// The same for the value under `key`; none if that is absent.
  std::vector<const Entry*> list_at(std::string_view key) const;
  const std::string& as_text() const;
  bool as_boolean() const;
  /// The number of the word in `words`, whatever its case.
  std::size_t as_one_of(const std::vector<std::string>& words) const;

  template <class Value>
  Value as_choice(const std::vector<std::pair<std::string, Value>>& choices) const {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& choice : choices) words.push_back(choice.first);
    return choices[as_one_of(words)].second;
  }
};

}  // namespace ghostmg::cli

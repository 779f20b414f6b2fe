#include "formula/spelling.hpp"

#include <algorithm>

namespace ghostmg::cli {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::vector<std::size_t>> d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        d[i][j] = i + j;
        continue;
      }
      d[i][j] =
          std::min({d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[a.size()][b.size()];
}

bool continues_character(char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; }

}  // namespace

std::string fold(std::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of(" \t"), word.size()));
  std::string folded(word.substr(0, word.find_last_not_of(" \t") + 1));
  for (char& c : folded) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    if (c == '_' || c == ' ') c = '-';
  }
  return folded;
}

std::string suggest(std::string_view word, const std::vector<std::string>& names) {
  constexpr std::size_t longest = 100, most_listed = 24;
  const std::string typed = fold(word.substr(0, longest));
  std::string nearest, list;
  std::size_t least = typed.size() < 2 ? 1 : typed.size() / 3 + 2;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string name = fold(std::string_view(names[i]).substr(0, longest));
    std::size_t distance = edit_distance(typed, name);
    if (typed.size() > 2 && name.find(typed) != std::string::npos)
      distance = std::min<std::size_t>(distance, 2);
    if (distance < least) {
      least = distance;
      nearest = names[i];
    }
    if (i <= most_listed) list += (i == 0 ? "" : ", ") + (i == most_listed ? "..." : names[i]);
  }
  return (nearest.empty() ? "expected" : "did you mean '" + nearest + "'? Expected") + " one of: " + list;
}

std::string point_at(std::string_view text, std::size_t place) {
  constexpr std::size_t reach = 60;
  place = std::min(place, text.size());
  std::size_t from = place > reach ? place - reach : 0, to = std::min(text.size(), place + reach);
  while (from > 0 && continues_character(text[from])) --from;
  while (to < text.size() && continues_character(text[to])) ++to;
  std::string shown(text.substr(from, to - from));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  const std::string_view before = text.substr(from, place - from);
  const std::size_t column = before.size() - std::count_if(before.begin(), before.end(), continues_character);
  return "\n    " + shown + "\n    " + std::string(column, ' ') + "^";
}

}  // namespace ghostmg::cli

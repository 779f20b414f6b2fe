// The loops of the set-up and the report on the host's threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <span>
#include <vector>

namespace ghostmg::detail {

/// The items first <= n < end of a list.
struct Items {
  int first;
  int end;

  template <class List>
  auto of(const List& list) const {
    return std::span(list).subspan(first, end - first);
  }
};

constexpr std::size_t cache_line = 64;

/// Divides a list into parts of `grain` items.
std::vector<Items> divide(std::size_t count, int grain);

/// Items of about a microsecond each make a part that is worth a thread's while, and whose results stay in
/// its cache.
constexpr int costly_grain = 512;
/// The same for items of a few nanoseconds.
constexpr int cheap_grain = 1 << 15;
/// For the first writing of a vector: a huge page of doubles, so that two threads seldom fault on the same.
constexpr int page_grain = 1 << 18;

/// Leaves `part` empty, with its room.
template <class Part, class List>
void move_to_end(Part& part, List& all) {
  all.insert(all.end(), std::make_move_iterator(part.begin()), std::make_move_iterator(part.end()));
  part.clear();
}

/// Callers divide their work without regard to the number of threads, so no result depends on it. If parts
/// throw, the caller gets the first one's exception. No part may communicate or launch a kernel.
class Threads {
 public:
  /// Unless `allowed`, all work stays on the calling thread.
  explicit Threads(bool allowed = true);

  /// Calls work(part) in any order.
  template <class Part, class Work>
  void for_each(const std::vector<Part>& parts, const Work& work) const {
    run(parts.size(), parts.size(), [&](std::size_t n) { work(parts[n]); }, {});
  }

  /// Calls make(part, result) in any order, and take(result) for one part at a time, in their order and on
  /// any thread. A result is first a copy of `blank`, and is then used again as `take` has left it.
  template <class Part, class Result, class Make, class Take>
  void in_order(const std::vector<Part>& parts, const Result& blank, const Make& make,
                const Take& take) const {
    struct alignas(cache_line) Slot {
      Result result;
    };
    std::vector<Slot> slots(std::min(parts.size(), count_ == 1 ? 1 : lead * count_), Slot{blank});
    run(
        parts.size(), slots.size(), [&](std::size_t n) { make(parts[n], slots[n % slots.size()].result); },
        [&](std::size_t n) { take(slots[n % slots.size()].result); });
  }

  /// make(part, list) appends to a list; visit(item) then gets the items in order, one at a time.
  template <class Item, class Part, class Make, class Visit>
  void stream(const std::vector<Part>& parts, const Make& make, const Visit& visit) const {
    in_order(parts, std::vector<Item>(), make, [&](std::vector<Item>& own) {
      for (const Item& item : own) visit(item);
      own.clear();
    });
  }

  /// The same, appending them to `all`.
  template <class Part, class List, class Make>
  void collect(const std::vector<Part>& parts, List& all, const Make& make) const {
    using Own = std::vector<typename List::value_type>;
    in_order(parts, Own(), make, [&](Own& own) { move_to_end(own, all); });
  }

  /// Whether test(part) holds for any.
  template <class Part, class Test>
  bool any(const std::vector<Part>& parts, const Test& test) const {
    std::atomic<bool> found = false;
    for_each(parts, [&](const Part& part) {
      if (!found && test(part)) found = true;
    });
    return found;
  }

 private:
  /// How many parts a thread may get ahead of a slow one.
  static constexpr std::size_t lead = 4;

  using Step = std::function<void(std::size_t part)>;
  /// At most `open` parts are begun and not yet taken.
  void run(std::size_t parts, std::size_t open, const Step& make, const Step& take) const;

  std::size_t count_;
};

}  // namespace ghostmg::detail

#include <ghostmg/core/grid/threads.hpp>

#include <condition_variable>
#include <exception>
#include <mutex>

#include <ghostmg/core/kernels/host_threads.hpp>

namespace ghostmg::detail {
namespace {

/// Loops within a part stay on its thread.
thread_local bool in_part = false;

/// Hands the parts out, and takes each when all before it have been taken.
class Pipeline {
 public:
  using Step = std::function<void(std::size_t)>;
  Pipeline(std::size_t parts, std::size_t open, const Step& make, const Step& take)
      : make_(make), take_(take), open_(open), end_(parts), made_(parts) {}

  void work() {
    std::unique_lock lock(mutex_);
    for (;;) {
      room_.wait(lock, [&] { return begun_ >= end_ || begun_ < taken_ + open_; });
      if (begun_ >= end_) return;
      const std::size_t part = begun_++;
      attempt(make_, part, lock);
      made_[part] = true;
      if (taking_) continue;
      taking_ = true;
      for (; taken_ < end_ && made_[taken_]; room_.notify_all()) {
        if (take_) attempt(take_, taken_, lock);
        ++taken_;
      }
      taking_ = false;
    }
  }

  const std::exception_ptr& error() const { return error_; }

 private:
  /// A part that throws ends the work there; those before it still run, since one of them may throw too.
  void attempt(const Step& step, std::size_t part, std::unique_lock<std::mutex>& lock) {
    std::exception_ptr error;
    lock.unlock();
    try {
      step(part);
    } catch (...) {
      error = std::current_exception();
    }
    lock.lock();
    if (!error || part >= end_) return;
    end_ = part;
    error_ = error;
    room_.notify_all();
  }

  const Step& make_;
  const Step& take_;
  std::size_t open_;
  std::mutex mutex_;  ///< guards all that follows
  std::condition_variable room_;
  std::size_t end_;
  std::size_t begun_ = 0;
  std::size_t taken_ = 0;
  std::vector<bool> made_;
  bool taking_ = false;
  std::exception_ptr error_;
};

}  // namespace

std::vector<Items> divide(std::size_t count, int grain) {
  std::vector<Items> parts;
  for (std::size_t first = 0; first < count; first += grain)
    parts.push_back({static_cast<int>(first), static_cast<int>(std::min(first + grain, count))});
  return parts;
}

Threads::Threads(bool allowed) : count_(allowed && !in_part ? host_threads() : 1) {}

void Threads::run(std::size_t parts, std::size_t open, const Step& make, const Step& take) const {
  if (count_ == 1 || parts < 2 || in_part) {
    for (std::size_t part = 0; part < parts; ++part) {
      make(part);
      if (take) take(part);
    }
    return;
  }
  Pipeline pipeline(parts, open, make, take);
  on_each_thread([&] {
    in_part = true;
    pipeline.work();
    in_part = false;
  });
  if (pipeline.error()) std::rethrow_exception(pipeline.error());
}

}  // namespace ghostmg::detail

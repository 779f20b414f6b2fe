#include <ghostmg/dist/comm/timers.hpp>

#include <ghostmg/core/grid/array.hpp>

namespace ghostmg::detail {

void Timers::enter(int record, int calls) {
  fence();
  const double now = MPI_Wtime();
  if (current_ >= 0) records_[current_].seconds += now - since_;
  if (record >= 0) records_[record].calls += calls;
  current_ = record;
  since_ = now;
}

std::vector<Timing> Timers::table(const Comm& comm) const {
  constexpr std::array<const char*, operations> names = {
      "set-up geometry", "set-up fields", "set-up rows", "set-up level", "relax",    "halo",  "defect",
      "restrict",        "interpolate",   "move",        "direct",       "residual", "krylov"};
  std::vector<double> largest;
  for (const Record& record : records_)
    largest.insert(largest.end(), {static_cast<double>(record.calls), record.seconds,
                                   record.calls > 0 ? -record.seconds : -1e300});
  comm.reduce(largest, MPI_MAX);
  std::vector<Timing> table;
  for (std::size_t n = 0; n < records_.size(); ++n)
    if (largest[3 * n] > 0)
      table.push_back({static_cast<int>(n / operations), names[n % operations],
                       static_cast<std::int64_t>(largest[3 * n]), -largest[3 * n + 2], largest[3 * n + 1]});
  return table;
}

}  // namespace ghostmg::detail

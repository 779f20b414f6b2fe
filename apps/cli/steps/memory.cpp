#include "steps/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include <ghostmg/solver.hpp>

#include "report/records.hpp"

namespace ghostmg::cli {
namespace {

/// No problem needs more for each node of its box.
constexpr double most_bytes_per_node = 400;

/// A line such as "MemAvailable: 12 kB" of a file in /proc, in bytes.
std::optional<double> proc_bytes(const char* path, const std::string& label) {
  std::ifstream file(path);
  double kilobytes = 0;
  for (std::string word; file >> word;)
    if (word == label && file >> kilobytes) return 1024 * kilobytes;
  return std::nullopt;
}

/// The tightest limit of this process's control groups, as containers and batch systems set them.
double control_group_limit() {
  double limit = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (auto group = std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path();;
         group = group.parent_path()) {
      double bytes = 0;
      if (std::ifstream(root / group / (unified ? "memory.max" : "memory.limit_in_bytes")) >> bytes)
        limit = std::min(limit, bytes);
      if (group.empty()) break;
    }
  }
  return limit;
}

/// What a rank can count on, at the least over all ranks.
struct Budget {
  double shared;  ///< its share of its machine's memory
  double own;     ///< under its address-space limit
};

Budget budget(const Ranks& ranks) {
  MPI_Comm machine = MPI_COMM_NULL;
  int neighbours = 1;
  MPI_Comm_split_type(ranks.comm(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours);
  MPI_Comm_free(&machine);
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const double available =
      std::min(proc_bytes("/proc/meminfo", "MemAvailable:").value_or(installed), control_group_limit());
  double own = HUGE_VAL;
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    own = static_cast<double>(limit.rlim_cur) - proc_bytes("/proc/self/status", "VmSize:").value_or(0);
  return {ranks.reduce(available / neighbours, MPI_MIN), ranks.reduce(own, MPI_MIN)};
}

}  // namespace

std::optional<std::string> memory_shortage(const Deck& deck) {
  const Budget have = budget(deck.ranks);
  const int ranks = deck.ranks.size();
  const double least = std::min(have.shared, have.own);
  if (most_bytes_per_node * static_cast<double>(deck.problem.grid.nodes().size()) <= least * ranks)
    return std::nullopt;
  const Estimate need = estimate(deck.ranks.comm(), deck.problem, deck.options, ranks);
  const auto total = static_cast<double>(need.bytes_total),
             largest = static_cast<double>(need.bytes_per_rank);
  if (total <= have.shared * ranks && largest <= have.own) return std::nullopt;
  const bool is_scan = deck.problem.scan.has_value();
  return fmt::format(
      "{}: the run needs an estimated {} of memory ({} a rank, for {} unknowns), but only {} a rank "
      "is available; use {} or more machines, and size the job with 'ghostmg check --ranks P'",
      is_scan ? "image" : "grid.cells", format_bytes(total), format_bytes(largest), need.setup.unknowns,
      format_bytes(least), is_scan ? "a smaller crop or refine," : "fewer cells");
}

void require_memory(const Deck& deck) {
  if (const auto shortage = memory_shortage(deck)) throw InputError(*shortage);
}

std::int64_t peak_memory(const Ranks& ranks) {
  // ru_maxrss is the fallback, since it starts from the parent process's peak.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double own =
      proc_bytes("/proc/self/status", "VmHWM:").value_or(1024 * static_cast<double>(usage.ru_maxrss));
  return static_cast<std::int64_t>(ranks.reduce(own, MPI_SUM));
}

}  // namespace ghostmg::cli

// Effective properties in the C API.
#include <algorithm>
#include <cmath>

#include <ghostmg/dist/api/c/handles.hpp>

using namespace ghostmg;
using namespace ghostmg::detail::capi;

namespace {

std::vector<int> to_axes(const int* flags, int dimension) {
  std::vector<int> axes;
  for (int a = 0; a < 3; ++a) {
    if (flags != nullptr ? flags[a] != 0 : a < dimension) axes.push_back(a);
  }
  if (axes.empty()) throw InputError("no axis is flagged in 'axes'");
  return axes;
}

ghostmg_effective to_c(const Effective& found, const std::vector<int>& axes) {
  ghostmg_effective out{};
  std::ranges::copy(found.coefficient, out.coefficient);
  std::ranges::copy(found.tortuosity, out.tortuosity);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) out.tensor[i][j] = found.tensor ? (*found.tensor)[i][j] : std::nan("");
  }
  for (std::size_t i = 0; i < found.solves.size(); ++i) out.iterations[axes[i]] = found.solves[i].iterations;
  out.outcome = static_cast<int>(found.solves.back().status);
  return out;
}

}  // namespace

int ghostmg_problem_effective(ghostmg_problem* problem, MPI_Comm comm, const int axes[3],
                              ghostmg_effective* effective, int count, double* fractions) {
  const int status = guarded(problem, [&] {
    problem->warnings.clear();
    std::vector<int> chosen;
    detail::Comm(comm).agree([&] {
      chosen = to_axes(axes, problem->problem.grid.dimension);
      required(effective, "effective");
      first_of(problem->problem.materials.size() + 1, count, fractions,
               "fractions, the background's included");
    });
    const Effective found = ghostmg::effective(comm, problem->problem, problem->options, chosen);
    *effective = to_c(found, chosen);
    std::copy_n(found.fractions.begin(), count, fractions);
    problem->warnings = found.setup.warnings;
    if (!found.solves.back().converged()) problem->shared->message = found.solves.back().reason;
  });
  return status == GHOSTMG_OK && effective->outcome != GHOSTMG_CONVERGED ? GHOSTMG_NOT_CONVERGED : status;
}

int ghostmg_problem_effective_f(ghostmg_problem* problem, MPI_Fint comm, const int axes[3],
                                ghostmg_effective* effective, int count, double* fractions) {
  return ghostmg_problem_effective(problem, MPI_Comm_f2c(comm), axes, effective, count, fractions);
}

const char* ghostmg_problem_warning(const ghostmg_problem* problem, int index) {
  if (problem == nullptr || index < 0 || index >= std::ssize(problem->warnings)) return nullptr;
  return problem->warnings[index].c_str();
}

// The functions of output.hpp that take a Solver.

#include <ghostmg/dist/api/quantities.hpp>
#include <ghostmg/dist/io/result/write_result.hpp>

namespace ghostmg {
namespace {

using namespace detail;

ResultSource source_of(const Solver& solver) {
  Session& session = session_of(solver);
  return {session.comm(),
          solver.grid(),
          session.scheme().valued(),
          session.scheme().grid().lattice.first,
          [&session](Quantity quantity, const std::vector<Block>& blocks) {
            write_quantity(session, quantity, blocks);
          },
          solver.material_names()};
}

/// Whole lines in bundles that are about square, so that few nodes lie on their sides.
std::vector<IndexBox> slabs_of(const IndexBox& own, std::int64_t nodes) {
  if (own.size() == 0) return {};
  const auto fit = [&](int axis, std::int64_t most) {
    return static_cast<int>(std::clamp<std::int64_t>(most, 1, own.extent(axis)));
  };
  Index side{fit(0, nodes), 1, 1};
  const std::int64_t lines = nodes / side[0];
  side[2] = fit(2, static_cast<std::int64_t>(std::sqrt(static_cast<double>(lines))));
  side[1] = fit(1, lines / side[2]);
  side[2] = fit(2, lines / side[1]);
  std::vector<IndexBox> slabs;
  for (int k = own.lower[2]; k < own.upper[2]; k += side[2])
    for (int j = own.lower[1]; j < own.upper[1]; j += side[1])
      for (int i = own.lower[0]; i < own.upper[0]; i += side[0])
        slabs.push_back(intersect(own, {{i, j, k}, plus({i, j, k}, side)}));
  return slabs;
}

}  // namespace

void write_result(const Solver& solver, const std::string& path, const ResultNotes& notes,
                  const std::function<void(double)>& progress) {
  session_of(solver).comm().agree([&] { detail::write_result(source_of(solver), path, notes, progress); });
}

void check_result_path(const Solver& solver, const std::string& path, const ResultArrays& arrays) {
  session_of(solver).comm().agree([&] { detail::check_result_path(source_of(solver), path, arrays); });
}

std::vector<IndexBox> local_slabs(const Solver& solver, std::int64_t nodes) {
  const Comm& comm = session_of(solver).comm();
  return comm.agree([&] {
    std::vector<IndexBox> slabs = slabs_of(solver.local_box(), nodes);
    slabs.resize(static_cast<std::size_t>(comm.max(static_cast<double>(slabs.size()))));
    return slabs;
  });
}

}  // namespace ghostmg

// The result file's functions that take a Solver.

#include <ghostmg/dist/io/result_slab.hpp>

namespace ghostmg {
namespace {

detail::ResultSource source_of(const Solver& solver) {
  return {solver.communicator(), solver.grid(), solver.local_box(),
          [&solver](Quantity quantity, const std::vector<Block>& blocks) { solver.get(quantity, blocks); },
          solver.material_names()};
}

}  // namespace

void write_result(const Solver& solver, const std::string& path, const ResultNotes& notes,
                  const std::function<void(double)>& progress) {
  detail::write_result(source_of(solver), path, notes, progress);
}

std::vector<IndexBox> local_slabs(const Solver& solver, std::int64_t nodes) {
  return detail::local_slabs(source_of(solver), nodes);
}

}  // namespace ghostmg

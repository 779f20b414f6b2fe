#include <ghostmg/core/geometry/block_survey.hpp>

namespace ghostmg::detail {

std::span<std::uint8_t> BlockSurvey::run(const Tree& tree, const IndexBox& block, int dim) {
  const auto count = static_cast<std::size_t>(block.size());
  if (stack_.size() < tree.size()) stack_.resize(tree.size());
  if (tree[0].kind == Term::Kind::leaf) {
    stack_[0].resize(count);
    tree[0].sheet->survey(shift(block, minus({}, tree[0].shift)), tree[0].negate, stack_[0]);
    return stack_[0];
  }
  block_ = block;
  dim_ = dim;
  notes_.assign(count, 0);
  changed_.assign(count, 0);
  visit(tree[0], 0);
  for (std::size_t n = 0; n < count; ++n) notes_[n] = (notes_[n] & ~mark::in) | (stack_[0][n] & mark::in);
  return notes_;
}

void BlockSurvey::visit(const Term& term, std::size_t depth) {
  std::vector<std::uint8_t>& marks = stack_[depth];
  const std::size_t count = notes_.size();
  marks.assign(count, term.kind == Term::Kind::all ? mark::in : 0);
  if (term.kind == Term::Kind::leaf) {
    term.sheet->survey(shift(block_, minus({}, term.shift)), term.negate, marks);
    for (std::size_t n = 0; n < count; ++n) notes_[n] |= marks[n];
    // Pairs that wrap to the next line are no links; nobody reads their marks.
    std::size_t stride = 1;
    for (int axis = 0; axis < dim_; stride *= block_.extent(axis++))
      for (std::size_t n = 0; n + stride < count; ++n) {
        const auto change =
            static_cast<std::uint8_t>(((marks[n] ^ marks[n + stride]) & mark::in) * (mark::link << axis));
        notes_[n] |= changed_[n] & change;
        changed_[n] |= change;
      }
    return;
  }
  if (term.kind == Term::Kind::seam) {
    visit(*term.first(), depth + 1);
    const Term* half = term.first()->next();
    for (const bool below : {true, false}) {
      visit(*half, depth + 1);
      std::size_t n = 0;
      for_each_node(block_, [&](const Index& node) {
        if ((node[term.axis] < term.shift[term.axis]) == below) marks[n] = stack_[depth + 1][n];
        ++n;
      });
      half = half->next();
    }
    return;
  }
  for (const Term* operand = term.first(); operand != term.next(); operand = operand->next()) {
    visit(*operand, depth + 1);
    const std::vector<std::uint8_t>& other = stack_[depth + 1];
    for (std::size_t n = 0; n < count; ++n)
      marks[n] = term.kind == Term::Kind::all ? marks[n] & other[n] : marks[n] | other[n];
  }
}

}  // namespace ghostmg::detail

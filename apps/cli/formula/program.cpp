#include "formula/program.hpp"

#include <cstring>

namespace ghostmg::cli {

int ProgramBuilder::constant(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  const auto [place, is_new] = constants_.try_emplace(bits, static_cast<int>(nodes_.size()));
  if (is_new) nodes_.push_back({true, value, {}});
  return place->second;
}

int ProgramBuilder::integer_power(int base, int exponent) {
  if (exponent == 0) return constant(1);
  if (exponent == 1) return base;
  if (exponent < 0) return emit(Op::divide, constant(1), integer_power(base, -exponent));
  const int even = emit(Op::square, integer_power(base, exponent / 2));
  return exponent % 2 == 0 ? even : emit(Op::multiply, even, base);
}

int ProgramBuilder::emit(Op op, int a, int b, int c) {
  if (nodes_[a].is_constant && nodes_[b].is_constant && nodes_[c].is_constant)
    return constant(apply(op, nodes_[a].value, nodes_[b].value, nodes_[c].value));
  if (op == Op::select && nodes_[a].is_constant && !std::isnan(nodes_[a].value))
    return nodes_[a].value != 0 ? b : c;
  if (op == Op::multiply && a == b) return emit(Op::square, a);
  if (op == Op::power && nodes_[b].is_constant) {
    const double exponent = nodes_[b].value;
    if (exponent == 0.5) return emit(Op::sqrt, a);
    if (std::abs(exponent) <= 32 && exponent == std::floor(exponent))
      return integer_power(a, static_cast<int>(exponent));
  }
  const auto [place, is_new] = computed_.try_emplace({op, a, b, c}, static_cast<int>(nodes_.size()));
  if (is_new) nodes_.push_back({false, 0, {op, a, b, c}});
  return place->second;
}

Program ProgramBuilder::finish(int result) const {
  const int count = static_cast<int>(nodes_.size());
  std::vector<bool> needed(count);
  needed[result] = true;
  for (int i = result; i >= Program::variables; --i)
    if (needed[i] && !nodes_[i].is_constant) {
      const Program::Instruction& step = nodes_[i].instruction;
      needed[step.a] = needed[step.b] = needed[step.c] = true;
    }

  Program program;
  std::vector<int> number(count);
  for (int i = 0; i < Program::variables; ++i) number[i] = i;
  for (int i = Program::variables; i < count; ++i)
    if (needed[i] && nodes_[i].is_constant) {
      number[i] = program.size();
      program.constants.push_back(nodes_[i].value);
    }
  for (int i = Program::variables; i < count; ++i)
    if (needed[i] && !nodes_[i].is_constant) {
      const Program::Instruction& step = nodes_[i].instruction;
      number[i] = program.size();
      program.code.push_back({step.op, number[step.a], number[step.b], number[step.c]});
    }
  program.result = number[result];
  return program;
}

}  // namespace ghostmg::cli

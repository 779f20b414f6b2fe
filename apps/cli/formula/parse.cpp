// muparser reads the text; its bytecode, left unoptimised, is translated into a Program.
#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <numbers>

#include "formula/formula.hpp"
#include "formula/spelling.hpp"

namespace ghostmg::cli {
namespace {

struct Function {
  const char* name;
  Op op;
};

constexpr std::array<Function, 16> functions{{{"sin", Op::sin},
                                              {"cos", Op::cos},
                                              {"tan", Op::tan},
                                              {"asin", Op::asin},
                                              {"acos", Op::acos},
                                              {"atan", Op::atan},
                                              {"atan2", Op::atan2},
                                              {"sinh", Op::sinh},
                                              {"cosh", Op::cosh},
                                              {"tanh", Op::tanh},
                                              {"exp", Op::exp},
                                              {"log", Op::log},
                                              {"sqrt", Op::sqrt},
                                              {"abs", Op::abs},
                                              {"min", Op::min},
                                              {"max", Op::max}}};

// The parser only needs something of the right arity to call; the user data tells the functions apart.
double one_argument(void*, double) { return 0; }
double two_arguments(void*, double, double) { return 0; }
double any_arguments(void*, const double*, int) { return 0; }
double unary_minus(double value) { return -value; }
double unary_plus(double value) { return value; }

bool is_name_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

[[noreturn]] void refuse(const std::string& text, std::size_t place, const std::string& message,
                         const std::string& unknown = "") {
  throw FormulaError(message + point_at(text, place), unknown);
}

/// Rewrites other spellings of the operators and of white space, and refuses what muparser would misread.
std::string normalise(std::string_view original) {
  std::string text(original);
  for (const auto& [from, to] :
       std::initializer_list<std::pair<std::string_view, const char*>>{{"**", "^"},
                                                                       {"\u2212", "-"},
                                                                       {"\u2013", "-"},
                                                                       {"\u00a0", " "},
                                                                       {"\n", " "},
                                                                       {"\r", " "},
                                                                       {"\t", " "}})
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at))
      text.replace(at, from.size(), to);

  // muparser allows no space between a function and its bracket.
  for (std::size_t i = 1; i < text.size(); ++i)
    if (text[i] == ' ' && is_name_character(text[i - 1])) {
      const std::size_t next = text.find_first_not_of(' ', i);
      if (next != std::string::npos && text[next] == '(') std::swap(text[i], text[next]);
    }

  const std::string_view signs = " .,+-*/^()<>=!&|?:";
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (!is_name_character(c) && signs.find(c) == std::string_view::npos)
      refuse(text, i, "this character has no meaning in a formula");
    if (c == '=' && text[i + 1] != '=' &&
        (i == 0 || std::string_view("<>=!").find(text[i - 1]) == std::string_view::npos))
      refuse(text, i, "'=' is not an operator; compare with '==', '<=' or '>='");
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (c == ',' && depth == 0) refuse(text, i, "a comma outside a function; write decimals with a point");
  }
  return text;
}

[[noreturn]] void explain(const mu::ParserError& error, const std::string& text, const Symbols& symbols) {
  std::size_t place = error.GetPos() < 0 ? text.size() : std::min<std::size_t>(error.GetPos(), text.size());
  const std::string& token = error.GetToken();
  switch (error.GetCode()) {
    case mu::ecUNASSIGNABLE_TOKEN: {
      place = std::min(text.find_first_not_of(' ', place), text.size());
      const auto start = text.begin() + static_cast<std::ptrdiff_t>(place);
      const std::string name(start, std::find_if_not(start, text.end(), is_name_character));
      if (name.empty()) break;
      if (std::isdigit(static_cast<unsigned char>(name[0])) != 0)
        refuse(text, place, "this number is malformed or too large");
      if (is_built_in(name)) refuse(text, place, fmt::format("'{}' needs its argument in brackets", name));
      std::vector<std::string> known{"pi"};
      for (const std::string& variable : symbols.variables)
        if (!variable.empty()) known.push_back(variable);
      for (const auto& constant : symbols.constants) known.push_back(constant.first);
      if (start[static_cast<std::ptrdiff_t>(name.size())] == '(') {
        known.clear();
        for (const Function& function : functions) known.emplace_back(function.name);
      }
      refuse(text, place, fmt::format("unknown name '{}'; {}", name, suggest(name, known)), name);
    }
    case mu::ecTOO_MANY_PARAMS:
    case mu::ecTOO_FEW_PARAMS:
      refuse(text, place, fmt::format("'{}' has the wrong number of arguments", token));
    case mu::ecUNEXPECTED_ARG:
    case mu::ecUNEXPECTED_ARG_SEP:
      refuse(text, text.rfind(',', place), "a comma is not expected here; write decimals with a point");
    case mu::ecUNEXPECTED_PARENS:
      if (token != "(") break;
      [[fallthrough]];
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      refuse(text, std::min(place, text.rfind(token, place)), "an operator such as '*' is missing here");
    case mu::ecMISSING_PARENS:
      refuse(text, text.size(), "a closing bracket is missing");
    case mu::ecMISSING_ELSE_CLAUSE:
      refuse(text, text.rfind('?'), "this '?' has no ':'");
    case mu::ecUNEXPECTED_EOF:
    case mu::ecEMPTY_EXPRESSION:
      refuse(text, text.size(), "the formula ends too early");
    default:
      break;
  }
  refuse(text, token.empty() ? place : std::min(place, text.rfind(token, place)),
         "this is not expected here");
}

Program translate(const mu::ParserByteCode& bytecode, const double* variables, const std::string& text) {
  ProgramBuilder builder;
  struct Operand {
    int value;
    bool is_comparison = false;
  };
  std::vector<Operand> stack;
  const auto pop = [&] {
    if (stack.empty()) refuse(text, text.size(), "an operand is missing");
    const int value = stack.back().value;
    stack.pop_back();
    return value;
  };
  const auto binary = [&](Op op, bool swapped = false) {
    const int b = pop(), a = pop();
    stack.push_back({swapped ? builder.emit(op, b, a) : builder.emit(op, a, b)});
  };
  // a < x < b would compare b with 0 or 1.
  const auto order = [&](Op op, bool swapped) {
    if (stack.size() > 1 && stack[stack.size() - 2].is_comparison)
      refuse(text, text.find_first_of("<>"), "comparisons do not chain; write a < x && x < b");
    binary(op, swapped);
    stack.back().is_comparison = true;
  };
  const auto call = [&](const Op* op, int count) {
    if (op == nullptr || (count == 1 && *op != Op::min && *op != Op::max))
      stack.push_back({builder.emit(op == nullptr ? Op::negate : *op, pop())});
    for (int i = 1; op != nullptr && i < count; ++i) binary(*op);
  };

  for (const mu::SToken* token = bytecode.GetBase(); token->Cmd != mu::cmEND; ++token) {
    // clang-format off
    switch (token->Cmd) {
      case mu::cmVAL: stack.push_back({builder.constant(token->Val.data2)}); break;
      case mu::cmVAR: stack.push_back({static_cast<int>(token->Val.ptr - variables)}); break;
      case mu::cmADD: binary(Op::add); break;
      case mu::cmSUB: binary(Op::subtract); break;
      case mu::cmMUL: binary(Op::multiply); break;
      case mu::cmDIV: binary(Op::divide); break;
      case mu::cmPOW: binary(Op::power); break;
      case mu::cmLAND: binary(Op::both); break;
      case mu::cmLOR: binary(Op::either); break;
      case mu::cmEQ: binary(Op::equal); break;
      case mu::cmNEQ: binary(Op::not_equal); break;
      case mu::cmLT: case mu::cmGT: order(Op::less, token->Cmd == mu::cmGT); break;
      case mu::cmLE: case mu::cmGE: order(Op::less_equal, token->Cmd == mu::cmGE); break;
      case mu::cmIF: case mu::cmELSE: break;
      case mu::cmENDIF: {
        const int otherwise = pop(), then = pop(), condition = pop();
        stack.push_back({builder.emit(Op::select, condition, then, otherwise)});
        break;
      }
      case mu::cmFUNC:
        if (token->Fun.cb._pRawFun != reinterpret_cast<mu::erased_fun_type>(&unary_plus))
          call(static_cast<const Op*>(token->Fun.cb._pUserData), std::abs(token->Fun.argc));
        break;
      default: refuse(text, 0, "this formula uses an unsupported operation");
    }
    // clang-format on
  }
  if (stack.size() != 1) refuse(text, text.find(','), "a comma is not expected here");
  return builder.finish(pop());
}

}  // namespace

bool is_built_in(std::string_view name) {
  return name == "pi" ||
         std::any_of(functions.begin(), functions.end(), [&](const Function& f) { return name == f.name; });
}

Formula::Formula(std::string_view original, const Symbols& symbols) {
  if (original.size() > max_length)
    throw FormulaError(
        fmt::format("the formula has {} characters; the limit is {}", original.size(), max_length), "");
  const std::string text = normalise(original);
  std::array<double, Program::variables> variables{};
  std::array<Function, functions.size()> tags = functions;
  try {
    mu::Parser parser;
    parser.EnableOptimizer(false);
    parser.ClearConst();
    parser.ClearFun();
    parser.ClearInfixOprt();
    parser.DefineInfixOprt("-", unary_minus);
    parser.DefineInfixOprt("+", unary_plus);
    for (Function& f : tags) {
      if (f.op == Op::min || f.op == Op::max)
        parser.DefineFunUserData(f.name, any_arguments, &f.op);
      else if (f.op == Op::atan2)
        parser.DefineFunUserData(f.name, two_arguments, &f.op);
      else
        parser.DefineFunUserData(f.name, one_argument, &f.op);
    }
    parser.DefineConst("pi", std::numbers::pi);
    for (const auto& [name, value] : symbols.constants)
      if (text.find(name) != std::string::npos) parser.DefineConst(name, value);
    for (int i = 0; i < Program::variables; ++i)
      if (!symbols.variables[i].empty()) parser.DefineVar(symbols.variables[i], &variables[i]);
    parser.SetExpr(text);
    parser.Eval();
    program_ = translate(parser.GetByteCode(), variables.data(), text);
  } catch (const mu::ParserError& error) {
    explain(error, text, symbols);
  }
}

}  // namespace ghostmg::cli

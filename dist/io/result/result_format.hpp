#pragma once

// The layout of a result file, which docs/output.md describes. Every later release must read each version.

#include <string>
#include <vector>

#include <ghostmg/output.hpp>

namespace ghostmg::detail {

inline constexpr int result_format_version = 1;

/// `level_set` is below this at the nodes where `u` has a value, and equals it elsewhere.
inline constexpr double far_level = 3;

/// The value of `material` outside the domain.
inline constexpr int no_material = -1;

/// One of the arrays over the nodes.
struct ResultArray {
  enum class Kind { u, gradient, inside, level_set, material };
  enum class Type { float64, float32, uint8, int32 };

  Kind kind;
  const char* name;
  Type type;
  int components;
  double blank;  ///< its value away from the domain

  int value_bytes() const { return type == Type::float64 ? 8 : type == Type::uint8 ? 1 : 4; }
  int node_bytes() const { return components * value_bytes(); }
};

/// In the order of their kinds. Throws InputError on a name that is none of the problem's arrays.
std::vector<ResultArray> result_arrays(const ResultArrays& chosen, bool has_materials);

/// The XDMF description of the result file `name`, which lies beside it.
std::string xdmf_text(const Grid& grid, const std::string& name, const std::vector<ResultArray>& arrays);

}  // namespace ghostmg::detail

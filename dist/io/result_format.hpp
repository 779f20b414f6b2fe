#pragma once

// The layout of a result file, which docs/output.md describes. Every later release must read each version.

#include <string>

#include <ghostmg/grid.hpp>

namespace ghostmg::detail {

inline constexpr int result_format_version = 1;

/// `level_set` is below this at the nodes where `u` has a value, and equals it elsewhere.
inline constexpr double far_level = 3;

/// The value of `material` outside the domain.
inline constexpr int no_material = -1;

/// The XDMF description of the result file `name`, which lies beside it.
std::string xdmf_text(const Grid& grid, const std::string& name, bool has_materials);

}  // namespace ghostmg::detail

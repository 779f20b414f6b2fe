#pragma once

#include <ghostmg/core/discretization/balance/pieces.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// The weights that give a coarse ghost its defect from those of the fine ghosts, other ranks' included.
///
/// The paper extends the fine defects along the normals, then restricts. A defect that is constant along
/// normals depends only on the boundary point, so both steps together are an average over the fine boundary
/// points within a coarse cell of the coarse one. That needs one halo exchange rather than one for each
/// layer.
/// Fine `pieces` whose rows impose a value count like ghosts.
void extended_defect(const LocalGrid& fine, const Pieces* pieces, const Ghost& coarse, const Index& ratio,
                     double beta, std::vector<RowTerm>& row);

}  // namespace ghostmg::detail

#pragma once

#include <ghostmg/core/discretization/balance/imposed_rows.hpp>
#include <ghostmg/core/discretization/boundary_rows.hpp>

namespace ghostmg::detail {

/// Which nodes get which rows. The paper's rows stay where only a smooth surface with given values is near:
/// there an inside node has the bulk row even if its cell is cut. Elsewhere each piece has a row.
struct RowChoice {
  NodeSet pieces;  ///< whose first piece has a row
  NodeSet ghosts;  ///< that keep the paper's row
};

/// For the owned nodes. `unfit` are stored nodes that the paper's rows must keep a cell away from, beside
/// those that the pieces show.
RowChoice choose_rows(const Fluxes& fluxes, const NodeSet& unfit);

/// Whether the owned rows answer a smooth defect as the paper's would, so that coarse grids of those can
/// correct them.
bool acts_like_paper_rows(const Fluxes& fluxes);

/// The rows of the owned pieces, and of the whole cells next to a jump in the coefficient.
class BalanceRows {
 public:
  BalanceRows() = default;
  /// Appends them to `list`.
  BalanceRows(const Fluxes& fluxes, BoundaryRowList& list);

  /// b holds the scaled source of the whole cells.
  void fill_right_hand_side(const Fluxes& fluxes, const PieceSources& sources, const BoundaryData& data,
                            const Array<double>& b) const;

  const PageVector<Volume>& balanced() const { return balanced_; }
  const std::vector<std::pair<Volume, ImposedRow>>& imposed() const { return imposed_; }

 private:
  /// Those of the nodes of one colour, in a part of a set.
  void add_rows(const Fluxes& fluxes, const NodeSet& nodes, const Items& part, int colour,
                BoundaryRowList& list);
  /// For a cell whose one joint is a tie. The stronger piece's row is stored as the sum of both, which is
  /// short.
  void add_tied_pair(const Fluxes& fluxes, const Joint& joint, BoundaryRowList& list);
  /// These leave the row in `row`. A balance returns the sum of its positive weights.
  double add_balance(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints, Form& row,
                     BoundaryRowList& list);
  void add_imposed(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints, Form& row,
                   BoundaryRowList& list);

  /// Combines and scales a balanced volume's row, and takes its loads. Returns that sum too.
  double finish_balance(const Fluxes& fluxes, const Volume& volume, Form& row);

  PageVector<Volume> balanced_;
  std::vector<std::pair<Volume, ImposedRow>> imposed_;
  PageVector<std::pair<int, DataTerm>> loads_;  ///< of the pieces' right-hand sides, by entry
};

}  // namespace ghostmg::detail

#pragma once

#include <ghostmg/core/discretization/balance/raw_cells.hpp>

namespace ghostmg::detail {

/// A smaller aperture is made by the hair between a surface and a cell's face, and carries no flux to speak
/// of.
constexpr double least_aperture = 1e-7;
/// Shares of a cell's face. A gap between conditions that is smaller than the first comes from rounding their
/// borders; one above the second would not have been missed by someone who meant to cover the surface.
constexpr double negligible_gap = 1e-3;
constexpr double intolerable_gap = 0.5;

/// Cuts the cells one layer beyond the margin, so that every stored piece knows whether it has any link.
class PieceBuilder {
 public:
  PieceBuilder(Pieces& result, const Domain& domain, const Conditions& conditions, const IndexBox& owned,
               const Classification& nodes)
      : result_(result),
        domain_(domain),
        conditions_(conditions),
        lattice_(conditions.lattice()),
        owned_(owned),
        box_(grow(owned, margin + 1, lattice_.dim)),
        nodes_(nodes),
        threads_(conditions.threads(domain)) {}

  void run(bool first_only);

 private:
  using Cell = RawCells::Cell;
  class FacetWriter;
  /// Two pieces that share a face, by their positions in `raw_.pieces`.
  struct RawLink {
    int lower;
    int upper;
    int axis;
    CellPoint centroid;
    double aperture;
  };

  using RawLinks = std::vector<RawLink>;

  void cut_cells();
  /// For threads.
  std::vector<Items> parts() const { return divide(raw_.cells.size(), costly_grain); }
  std::span<const Cell> cells_of(const Items& part) const { return part.of(raw_.cells); }
  void note(Flaw::Kind kind, const Index& node, double width);
  void index_cells();
  const Cell* cell_at(const Index& node) const;
  FaceView view(const Cell& cell, int direction) const;
  void list_whole_cells();
  int whole_material(const Index& node) const {
    return result_.whole_materials_.empty() ? 0 : result_.whole_materials_[offset_in(box_, node)];
  }
  int main_piece(const Cell& cell, int direction, int material) const;
  void join_whole(const Cell& lower, const Cell& upper, int axis, RawLinks& links) const;
  void add_links(const Items& part, RawLinks& links) const;
  void find_links();
  bool is_pinhole(const Cell& lower, const Cell& upper, int axis, const Passage& passage) const;
  void add_link(const Cell& lower, const Cell& upper, int axis, const Passage& passage,
                RawLinks& links) const;
  std::vector<int> ordered_pieces(const Cell& cell) const;
  int first_piece(const Cell& cell) const;
  double remoteness(int raw) const {
    return raw_.pieces[raw].holds_node ? -1 : norm(raw_.pieces[raw].centroid);
  }

  void keep_first_pieces();
  bool is_pocket(const Cell& cell, int piece) const;
  void rehouse_node(const Cell& cell);
  void tie_lone_nodes();
  void number_pieces();
  void write_links();
  void write_facets();

  Pieces& result_;
  const Domain& domain_;
  const Conditions& conditions_;
  const Lattice& lattice_;
  IndexBox owned_;
  IndexBox box_;
  const Classification& nodes_;
  Threads threads_;

  RawCells raw_;
  Layout numbers_;
  PageVector<RawLink> raw_links_;
  std::vector<bool> linked_;
  std::vector<int> final_;  ///< by raw piece, its number in the result or -1
};

}  // namespace ghostmg::detail

#pragma once

#include <ghostmg/core/discretization/balance/pieces.hpp>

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
        nodes_(nodes) {}

  void run(bool first_only);

 private:
  /// Positions in the lists below, from which a cell's items run on.
  struct Cell {
    Index node;
    int piece;
    int pieces;
    int opening;
    int openings;
    int facet;
    int facets;
    int polygon;
    bool smooth;
    bool whole;
  };
  /// Two pieces that share a face, by their positions in `raw_pieces_`.
  struct RawLink {
    int lower;
    int upper;
    int axis;
    CellPoint centroid;
    double aperture;
  };

  void reserve();
  void keep(const Index& node, const CutCell& cell, bool whole);
  PolygonRange keep_corners(std::span<const Polygon> polygons);
  void note(Flaw::Kind kind, const Index& node, double width);
  void index_cells();
  const Cell* cell_at(const Index& node) const;
  FaceView view(const Cell& cell, int direction) const;
  void list_whole_cells();
  int whole_material(const Index& node) const {
    return result_.whole_materials_.empty() ? 0 : result_.whole_materials_[offset_in(box_, node)];
  }
  int main_piece(const Cell& cell, int direction, int material) const;
  void join_whole(const Cell& lower, const Cell& upper, int axis);
  void find_links();
  bool is_pinhole(const Cell& lower, const Cell& upper, int axis, const Passage& passage) const;
  void add_link(const Cell& lower, const Cell& upper, int axis, const Passage& passage);
  std::vector<int> ordered_pieces(const Cell& cell) const;
  int first_piece(const Cell& cell) const;
  double remoteness(int raw) const {
    return raw_pieces_[raw].holds_node ? -1 : norm(raw_pieces_[raw].centroid);
  }

  void keep_first_pieces();
  bool is_pocket(const Cell& cell, int piece) const;
  void rehouse_node(const Cell& cell);
  void tie_lone_nodes();
  void number_pieces();
  void write_links();
  void write_facets();
  void settle_grazed_faces(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets);
  void close(const Cell& cell, int piece, std::vector<CutCell::Facet>& facets);

  void add_facet(const Index& node, const CutCell::Facet& raw);
  void add_contacts(const Cell& cell);

  Pieces& result_;
  const Domain& domain_;
  const Conditions& conditions_;
  const Lattice& lattice_;
  IndexBox owned_;
  IndexBox box_;
  const Classification& nodes_;

  PageVector<Cell> cells_;
  Layout numbers_;
  PageVector<CutCell::Piece> raw_pieces_;
  PageVector<CutCell::Opening> openings_;
  PageVector<CutCell::Facet> raw_facets_;  ///< their ranges are of corners
  std::vector<Polygon> polygons_;          ///< of the cells with several pieces
  PageVector<RawLink> raw_links_;
  std::vector<bool> linked_;
  std::vector<int> final_;  ///< by raw piece, its number in the result or -1
};

}  // namespace ghostmg::detail

#include <ghostmg/core/geometry/quadrature/cell_boundary.hpp>

namespace ghostmg::detail {
namespace {

constexpr std::size_t most_cutters = 12;

double true_area(const Polygon& polygon, const Point& aspect) {
  return norm(over(polygon.area(), aspect)) * aspect[0] * aspect[1] * aspect[2];
}

void merge(std::vector<CellBoundary::Piece>& pieces, const CellBoundary::Piece& piece) {
  for (CellBoundary::Piece& like : pieces) {
    if (like.surface != piece.surface || dot(like.at.normal, piece.at.normal) < 0.98 ||
        std::abs(dot(like.at.normal, piece.at.x - like.at.x)) > 0.05)
      continue;
    like.area += piece.area;
    const double share = piece.area / like.area;
    like.at.x = like.at.x + share * (piece.at.x - like.at.x);
    like.at.normal = normalized(like.at.normal + share * (piece.at.normal - like.at.normal));
    return;
  }
  pieces.push_back(piece);
}

}  // namespace

CellBoundary::CellBoundary(const Tree& tree, const Frame& frame, const Bounds& cell, bool has_cut)
    : tree_(&tree), frame_(&frame), cell_(cell) {
  for (const Term& leaf : tree) {
    if (leaf.kind != Term::Kind::leaf) continue;
    const std::size_t known = facets_.size();
    const auto volume = leaf.sheet->facets(leaf.own(cell), leaf.negate, has_cut, facets_);
    if (tree.size() == 1) volume_ = volume;
    if (leaf.surface == Term::no_surface) leaf.sheet->facets(leaf.own(cell), true, false, facets_);  // a seam
    leaves_.resize(facets_.size(), &leaf);
    if (leaf.shift != Index{})
      std::for_each(facets_.begin() + static_cast<std::ptrdiff_t>(known), facets_.end(),
                    [&](Facet& facet) { facet.move(to_point(leaf.shift)); });
  }
  if (!volume_) find_cutters();
}

void CellBoundary::find_cutters() {
  const Point middle = center(cell_);
  for (std::size_t i = 0; i < facets_.size(); ++i) {
    const Facet& facet = facets_[i];
    const double area = norm(facet.polygon.area());
    const auto like = std::find_if(cutters_.begin(), cutters_.end(), [&](const Cutter& cutter) {
      return cutter.leaf == leaves_[i] && cutter.group == facet.group &&
             dot(cutter.plane.normal, facet.plane.normal) > 0.99 &&
             std::abs(cutter.plane.height(facet.middle.x)) < 0.05;
    });
    if (like == cutters_.end()) {
      if (area > 0) cutters_.push_back({leaves_[i], facet.group, facet.plane, area});
      continue;
    }
    like->area += area;
    const double share = area / like->area;
    const double height = (1 - share) * like->plane.height(middle) + share * facet.plane.height(middle);
    const Point normal = normalized((1 - share) * like->plane.normal + share * facet.plane.normal);
    like->plane = {normal, dot(normal, middle) - height};
  }
  // Planes on the cell's border cut nothing.
  std::erase_if(cutters_, [&](const Cutter& cutter) {
    const Point& n = cutter.plane.normal;
    const double spread = (std::abs(n[0]) + std::abs(n[1]) + std::abs(n[2])) / 2;
    return std::abs(cutter.plane.height(middle)) > spread - 64 * frame_->touch;
  });
  if (cutters_.size() <= most_cutters) return;
  std::stable_sort(cutters_.begin(), cutters_.end(),
                   [](const Cutter& a, const Cutter& b) { return a.area > b.area; });
  cutters_.resize(most_cutters);
}

// Where surfaces coincide, the first one counts.
bool CellBoundary::counts(std::size_t facet, const Foot& foot) const {
  const Term* own = leaves_[facet];
  if (!is_exposed(*tree_, *frame_, *own, foot)) return false;
  const Point across = 4 * frame_->touch * foot.normal;
  for (const Term* leaf = tree_->data(); leaf != own; ++leaf)
    if (leaf->kind == Term::Kind::leaf && leaf->surface != Term::no_surface &&
        evaluate(*leaf, foot.x + across) == Side::out && evaluate(*leaf, foot.x - across) == Side::in &&
        is_exposed(*tree_, *frame_, *leaf, foot))
      return false;
  for (std::size_t i = 0; i < facets_.size(); ++i) {
    const Facet& other = facets_[i];
    if (leaves_[i] == own && other.group < facets_[facet].group &&
        std::abs(other.plane.height(foot.x)) < 4 * frame_->touch && other.polygon.covers(foot.x))
      return false;
  }
  return true;
}

std::vector<CellBoundary::Piece> CellBoundary::pieces() const {
  std::vector<Piece> pieces;
  std::vector<Polygon> parts;
  for (std::size_t i = 0; i < facets_.size(); ++i) {
    const Facet& facet = facets_[i];
    if (volume_) {
      const double area = facet.weight * true_area(facet.polygon, frame_->aspect);
      if (area > 0) merge(pieces, {leaves_[i]->surface, facet.middle, area});
      continue;
    }
    const Term& leaf = *leaves_[i];
    parts.assign(1, facet.polygon);
    if (!facet.flat) parts[0].move(-facet.plane.height(facet.polygon.centroid()) * facet.plane.normal);
    for (const Cutter& cutter : cutters_)
      if (cutter.leaf != &leaf || cutter.group != facet.group) split(parts, cutter.plane, 64 * frame_->touch);
    for (const Polygon& part : parts) {
      const double area = facet.weight * true_area(part, frame_->aspect);
      if (!(area > 1e-12)) continue;
      Foot foot = facet.middle;
      if (parts.size() > 1) {
        const Point x = part.centroid();
        foot.x = x - facet.plane.height(x) * facet.plane.normal;
        if (!facet.flat) foot = leaf.project(x, 1).value_or(facet.middle);
        if (dot(foot.normal, facet.middle.normal) < 0.7) foot = facet.middle;
      }
      if (counts(i, foot)) merge(pieces, {leaf.surface, foot, area});
    }
  }
  return pieces;
}

Moments CellBoundary::moments(bool with_first) const {
  if (volume_ && (!with_first || facets_.empty())) return {*volume_, *volume_ * center(cell_)[0]};
  std::vector<HalfSpace> planes;
  planes.reserve(cutters_.size());
  for (const Cutter& cutter : cutters_) planes.push_back(cutter.plane);
  if (volume_)
    for (const Facet& facet : facets_)
      if (planes.size() < most_cutters) planes.push_back(facet.plane);
  const auto is_in = [&](const Point& p) {
    return evaluate(tree_->front(), p + frame_->nudges()[0]) == Side::in;
  };
  const double tolerance = 64 * frame_->touch;
  if (planes.empty()) return is_in(center(cell_)) ? Moments{1, center(cell_)[0]} : Moments{};
  return volume_within(cell_, planes, tolerance, is_in);
}

}  // namespace ghostmg::detail

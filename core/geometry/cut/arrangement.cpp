#include <ghostmg/core/geometry/cut/arrangement.hpp>

namespace ghostmg::detail {

Arrangement::Arrangement(const Bounds& box, std::span<const HalfSpace> planes, double tolerance) {
  faces_.reserve(64);
  for (int d = 0; d < 6; ++d) faces_.push_back({face_of(box, d), -1 - d});
  parts_.push_back({0, 0, 6});
  for (int plane = 0; plane < std::ssize(planes); ++plane) divide(box, planes, plane, tolerance);

  for (Part& part : parts_) {
    PyramidSum solid(faces(part)[0].polygon[0]);
    part.bounds = faces(part)[0].polygon.bounds();
    for (const Face& face : faces(part)) {
      solid.add(face.polygon.area(), face.polygon.centroid());
      part.bounds = hull(part.bounds, face.polygon.bounds());
    }
    part.volume = solid.volume();
    part.centroid = solid.centroid(part.bounds);
  }
  std::stable_sort(parts_.begin(), parts_.end(),
                   [](const Part& a, const Part& b) { return a.volume > b.volume; });
}

int Arrangement::find(std::uint32_t above) const {
  const auto part =
      std::find_if(parts_.begin(), parts_.end(), [&](const Part& one) { return one.above == above; });
  return part == parts_.end() ? -1 : static_cast<int>(part - parts_.begin());
}

void Arrangement::divide(const Bounds& box, std::span<const HalfSpace> planes, int plane, double tolerance) {
  const HalfSpace& half = planes[plane];
  const Polygon whole_cap = section(half, box);
  for (std::size_t n = parts_.size(); n-- > 0;) {
    const Part part = parts_[n];
    double low = std::numeric_limits<double>::max();
    double high = -low;
    for (const Face& face : faces(part))
      for (const Point& x : face.polygon) {
        low = std::min(low, half.height(x));
        high = std::max(high, half.height(x));
      }
    if (low > -tolerance || high < tolerance) {
      if (high > -low) parts_[n].above |= 1U << plane;
      continue;
    }

    Face cap{whole_cap, plane};
    for (const Face& face : faces(part))
      if (face.plane >= 0)
        cap.polygon.clip((part.above >> face.plane & 1U) != 0 ? planes[face.plane].flipped()
                                                              : planes[face.plane]);
    parts_[n] = clipped(part, half, cap);
    Face reversed{{}, plane};
    for (int i = cap.polygon.size(); i-- > 0;) reversed.polygon.add(cap.polygon[i]);
    parts_.push_back(clipped(part, half.flipped(), reversed));
    parts_.back().above |= 1U << plane;
  }
}

Arrangement::Part Arrangement::clipped(const Part& part, const HalfSpace& half, const Face& cap) {
  const int first = static_cast<int>(faces_.size());
  for (int n = 0; n < part.faces; ++n) {
    Face face = faces_[part.first_face + n];
    face.polygon.clip(half);
    if (face.polygon.size() > 0) faces_.push_back(face);
  }
  if (cap.polygon.size() > 0) faces_.push_back(cap);
  return {part.above, first, static_cast<int>(faces_.size()) - first};
}

}  // namespace ghostmg::detail

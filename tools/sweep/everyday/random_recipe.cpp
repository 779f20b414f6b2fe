// The box is about [-1, 1] on each axis. The electrodes lie at the two ends of one axis, and a third given
// value only in its middle: where different given values touch, the flux is infinite.
#include "random_recipe.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "../dice.hpp"

namespace sweep {
namespace {

using namespace ghostmg;

/// Takes a solid through the whole box.
constexpr double beyond = 4;

class Draw {
 public:
  explicit Draw(int seed) : dice_(seed) {}

  Recipe recipe() {
    recipe_.ranks = 1 + dice_.below(4);
    draw_grid();
    draw_materials();
    if (is_part_) draw_part();
    draw_electrode("a", -1);
    draw_electrode("b", 1);
    if (dim_ > 1) draw_patches();
    if (dim_ > 1) draw_obstacles();
    draw_cooling();
    draw_sources();
    if (is_part_ && aligned_) settle_ties();
    shift_grid();
    return recipe_;
  }

 private:
  void say(const std::string& words) { recipe_.description += " " + words; }
  void note_length(double length) { recipe_.finest = std::min(recipe_.finest, length); }
  bool is_axisymmetric() const { return recipe_.grid.coordinates == Coordinates::axisymmetric; }
  bool is_radial(int a) const { return is_axisymmetric() && a == 0; }
  bool is_periodic() const { return recipe_.grid.periodic != std::array<bool, 3>{}; }
  int axis_across() { return (along_ + 1 + dice_.below(dim_ - 1)) % dim_; }

  /// Decks are written with short numbers.
  static double rounded(double x) { return std::round(x * 1e4) / 1e4; }
  double magnitude(double low, double high) {
    return std::stod(fmt::format("{:.2g}", dice_.log_between(low, high)));
  }

  std::string face(int a, int side) const {
    return std::string{(is_axisymmetric() ? "rz" : "xyz")[a], side < 0 ? '-' : '+'};
  }

  void draw_grid() {
    Grid& grid = recipe_.grid;
    const double kind = dice_.between(0, 1);
    dim_ = grid.dimension = kind < 0.08 ? 1 : kind < 0.72 ? 2 : 3;
    if (dim_ == 2 && dice_.chance(0.22)) grid.coordinates = Coordinates::axisymmetric;
    along_ = is_axisymmetric() ? 1 : dice_.below(dim_);
    is_part_ = dice_.chance(0.5);
    aligned_ = dice_.chance(0.35);
    const double cells = dim_ == 3 ? dice_.log_between(16, 30) : dice_.log_between(24, 100);
    const bool stretched = dice_.chance(0.2);
    for (int a = 0; a < dim_; ++a) {
      grid.lower[a] = aligned_ ? -1 : -rounded(dice_.between(1, 1.1));
      grid.upper[a] = aligned_ ? 1 : rounded(dice_.between(1, 1.1));
      grid.cells[a] = static_cast<int>(cells * (stretched ? dice_.log_between(0.7, 1.5) : 1));
      if (is_radial(a)) {
        grid.lower[a] = is_part_ || dice_.chance(0.7) ? 0 : 0.25;
        grid.cells[a] /= 2;
      }
      grid.periodic[a] = !is_part_ && a != along_ && !is_axisymmetric() && dice_.chance(0.3);
    }
    recipe_.finest = 1;
    recipe_.description = fmt::format("{}", fmt::join(grid.cells.begin(), grid.cells.begin() + dim_, "x"));
    if (is_axisymmetric()) say("axisymmetric");
    if (is_periodic()) say("periodic");
    if (aligned_) say("aligned");
    if (is_part_ && dim_ > 1 && !is_axisymmetric() && !aligned_ && dice_.chance(0.5)) {
      frame_ = random_turn();
      say("turned");
    }
    // Things are placed in the core. It keeps clear of periodic faces, where shapes must match.
    for (int a = 0; a < dim_; ++a) {
      const double reach = a == along_        ? 0.75
                           : is_part_         ? dice_.between(0.12, 0.4)
                           : grid.periodic[a] ? 0.25
                                              : 0.8;
      core_.lower[a] = is_radial(a) ? grid.lower[a] : -reach;
      core_.upper[a] = reach;
    }
  }

  /// A patch whose border lies in a face of the part neither holds that face nor leaves it out.
  void settle_ties() {
    constexpr double hair = 1e-6;
    for (Entry& entry : recipe_.entries)
      for (int a = 0; a < dim_ && entry.where; ++a) {
        entry.where->box.lower[a] -= hair;
        entry.where->box.upper[a] += hair;
      }
  }

  /// A part has room to move in the box; where the box bounds the domain, one more cell shifts the nodes.
  void shift_grid() {
    Grid& grid = recipe_.shifted = recipe_.grid;
    for (int a = 0; a < dim_; ++a) {
      if (!grid.periodic[a] && !(is_part_ && is_clear_of_faces(a))) {
        ++grid.cells[a];
        continue;
      }
      const double shift = rounded(dice_.between(0.25, 0.75) * grid.spacing(a));
      grid.lower[a] += shift;
      grid.upper[a] += shift;
    }
  }

  bool is_clear_of_faces(int a) const {
    const Grid& grid = recipe_.grid;
    const std::vector<Solid>& solids = recipe_.bodies[0].solids;
    return std::all_of(solids.begin(), solids.end(), [&](const Solid& solid) {
      const Bounds box = solid.shape().bounds().value_or(Bounds{grid.lower, grid.upper});
      return box.lower[a] > grid.lower[a] + grid.spacing(a) && box.upper[a] < grid.upper[a];
    });
  }

  Turn random_turn() {
    Turn turn{.degrees = dice_.chance(0.2) ? 45 : rounded(dice_.between(1, 179))};
    if (dim_ == 2) return turn;
    if (dice_.chance(0.4)) {
      std::swap(turn.axis[2], turn.axis[dice_.below(3)]);
      return turn;
    }
    turn.axis = dice_.point(3, 1);
    const double length = std::hypot(turn.axis[0], turn.axis[1], turn.axis[2]);
    for (double& component : turn.axis) component /= length;
    return turn;
  }

  /// On an aligned grid: the nearest plane of nodes, or of the faces between them.
  double snapped(double x, int a) const {
    if (!aligned_) return rounded(x);
    const Grid& grid = recipe_.grid;
    const double step = grid.spacing(a) / 2;
    return grid.lower[a] + std::round((x - grid.lower[a]) / step) * step;
  }

  /// A point of the core, between `from` and `to` along the electrodes' axis.
  Point place(double from, double to) {
    Point x{};
    for (int a = 0; a < dim_; ++a)
      x[a] = a == along_ ? dice_.between(from, to) : dice_.between(core_.lower[a], core_.upper[a]);
    return x;
  }

  Point widths(double least, double most) {
    Point width{};
    for (int a = 0; a < dim_; ++a) width[a] = dice_.log_between(least, most);
    return width;
  }

  /// In the part's frame. A width below a cell is kept, and only its lower face snapped.
  Solid block(const Point& centre, const Point& width) const {
    Solid solid{.dimension = dim_, .turn = frame_};
    for (int a = 0; a < dim_; ++a) {
      const double lower = solid.box.lower[a] = snapped(centre[a] - width[a] / 2, a);
      solid.box.upper[a] = width[a] < recipe_.grid.spacing(a) ? lower + rounded(width[a])
                                                              : snapped(centre[a] + width[a] / 2, a);
    }
    return solid;
  }

  void make_round(Solid& solid, int axis) const {
    if (dim_ == 1) return;
    solid.round = true;
    solid.axis = axis;
    const int b = (axis + 1) % dim_;
    const int c = (axis + 2) % dim_;
    const double half = (solid.box.upper[b] - solid.box.lower[b]) / 2;
    const double middle = (solid.box.lower[c] + solid.box.upper[c]) / 2;
    solid.box.lower[c] = middle - half;
    solid.box.upper[c] = middle + half;
  }

  /// Some solids turn about their own centres.
  Solid perhaps_turned(Solid solid) {
    if (dim_ == 1 || !dice_.chance(0.35)) return solid;
    Point centre{};
    for (int a = 0; a < dim_; ++a) {
      centre[a] = (solid.box.lower[a] + solid.box.upper[a]) / 2;
      solid.box.upper[a] = rounded(solid.box.upper[a] - centre[a]);
      solid.box.lower[a] = -solid.box.upper[a];
    }
    solid.offset = frame_(centre);
    for (double& x : solid.offset) x = rounded(x);
    solid.turn = random_turn();
    if (solid.round) make_round(solid, solid.axis);
    return solid;
  }

  /// A box or a cylinder.
  Solid lump(const Point& centre, double least, double most) {
    Solid solid = block(centre, widths(least, most));
    if (dice_.chance(0.4)) make_round(solid, dice_.below(dim_));
    note_length(solid.least_width());
    return perhaps_turned(solid);
  }

  /// Thinner than a cell across `normal`.
  Solid wall(const Point& centre, Point width, int normal) {
    for (int a = 0; a < dim_; ++a)
      if (a != normal) note_length(width[a]);
    width[normal] = dice_.log_between(0.02, 0.95) * recipe_.grid.spacing(normal);
    return block(centre, width);
  }

  /// All that lies between two planes across the electrodes' axis.
  Solid slab(double centre, double thickness) const {
    Solid solid = block({centre, centre, centre}, {thickness, thickness, thickness});
    for (int a = 0; a < dim_; ++a) {
      if (a == along_) continue;
      solid.box.lower[a] = -beyond;
      solid.box.upper[a] = beyond;
    }
    return solid;
  }

  void draw_materials() {
    const double beta = recipe_.coefficient.background = magnitude(0.01, 400);
    for (int count = dice_.chance(0.45) ? 1 + dice_.below(2) : 0; count > 0; --count) {
      const double contrast = dice_.chance(0.12) ? 1e6 : magnitude(2, 1e4);
      // Two materials lie on the same side of the background, so that no contrast exceeds 1e6.
      const auto& zones = recipe_.coefficient.zones;
      const bool better = zones.empty() ? dice_.chance(0.6) : zones[0].second > beta;
      const bool layer = dice_.chance(0.35);
      const Point centre = place(-0.7, 0.7);
      const Solid zone = layer ? slab(centre[along_], dice_.log_between(0.02, 0.5)) : lump(centre, 0.2, 0.6);
      recipe_.coefficient.zones.emplace_back(zone, better ? beta * contrast : beta / contrast);
      say(fmt::format("{}{}{:g}", layer ? "layer" : "inclusion", better ? '*' : '/', contrast));
    }
  }

  /// A spine between the electrodes, with arms and fins that stand out of it.
  void draw_part() {
    Point centre{};
    Point width{};
    for (int a = 0; a < dim_; ++a) width[a] = 2 * core_.upper[a];
    Solid spine = block(centre, width);
    if (dim_ == 3 && dice_.chance(0.3)) {
      make_round(spine, along_);
      // The square in the cylinder's section.
      for (int a = 0; a < dim_; ++a)
        if (a != along_) core_.lower[a] = -(core_.upper[a] = spine.least_width() / std::sqrt(8.0));
    }
    note_length(spine.least_width());
    Body part{"part", Keep::inside, {spine}};
    say(spine.round ? "rod" : "bar");
    for (int count = dim_ > 1 ? dice_.below(5) : 0; count > 0; --count) {
      const int out = axis_across();
      const bool fin = dice_.chance(0.5);
      centre = place(-0.45, 0.45);
      width = widths(0.2, 0.5);
      const double root = centre[out];
      const double tip = (is_radial(out) || dice_.chance(0.5) ? 1 : -1) * dice_.between(0.6, 0.85);
      centre[out] = (root + tip) / 2;
      width[out] = std::abs(tip - root);
      Solid solid = fin ? wall(centre, width, along_) : block(centre, width);
      if (!fin && dice_.chance(0.4)) make_round(solid, dim_ == 3 ? out : along_);
      if (!fin) note_length(solid.least_width());
      // A solid that turned about its centre could leave the spine, so it turns about its root.
      centre[out] = root;
      part.solids.push_back(frame_.degrees == 0 && dice_.chance(0.3) ? tilted(solid, centre) : solid);
      say(fin ? "fin" : "arm");
    }
    recipe_.bodies.push_back(part);
  }

  Solid tilted(Solid solid, const Point& pivot) {
    for (int a = 0; a < dim_; ++a) {
      solid.offset[a] = rounded(pivot[a]);
      solid.box.lower[a] -= solid.offset[a];
      solid.box.upper[a] -= solid.offset[a];
    }
    solid.turn = random_turn();
    solid.turn.degrees = rounded(dice_.between(-30, 30));
    return solid;
  }

  /// What is left of the surface between two planes, or a window in that.
  Solid window(double centre, double thickness) {
    Solid zone = slab(centre, thickness);
    if (!dice_.chance(0.6)) return zone;
    const int a = axis_across();
    const double reach = is_part_ ? core_.upper[a] : 0.75;
    const double width = reach * dice_.between(0.4, 1);
    const double lower =
        dice_.between(is_radial(a) ? core_.lower[a] : -reach, std::max(reach - width, 0.3 * reach));
    zone.box.lower[a] = snapped(lower, a);
    zone.box.upper[a] =
        std::max(snapped(lower + width, a), snapped(zone.box.lower[a] + recipe_.grid.spacing(a) / 2, a));
    note_length(width);
    return zone;
  }

  void draw_electrode(const std::string& name, int side) {
    Entry entry{name, Condition::dirichlet, side < 0 ? 1 : rounded(dice_.between(-1, 0.5))};
    if (dice_.chance(0.25)) make_robin(entry);
    if (dim_ > 1 && !is_part_ && dice_.chance(0.45)) {
      const Point centre = place(0.55 * side, 0.65 * side);
      const bool sheet = dice_.chance(0.35);
      const Solid solid = sheet ? perhaps_turned(wall(centre, widths(0.25, 0.45), dice_.below(dim_)))
                                : lump(centre, 0.1, 0.4);
      recipe_.bodies.push_back({name, Keep::outside, {solid}});
      entry.on = name;
      say(name + (sheet ? "=sheet" : "=body"));
    } else {
      entry.on = is_part_ ? "part" : face(along_, side);
      // On a part it covers the end, and a rim of the sides.
      const double centre = side * (is_part_ ? dice_.between(0.95, 1.02) : 1.05);
      if (dim_ > 1 || is_part_) entry.where = dim_ > 1 ? window(centre, 0.7) : slab(centre, 0.7);
      say(name + "=end");
    }
    recipe_.entries.push_back(entry);
  }

  void make_robin(Entry& entry) {
    const double biot = magnitude(1e-4, 100);
    entry.type = Condition::robin;
    entry.k = biot * recipe_.coefficient.background;
    note_length(1 / biot);
    say(fmt::format("{}:Biot={:g}", entry.name, biot));
  }

  /// A band around the part, or along a wall of the tank; in 3D perhaps a square on it.
  void add_patch(Entry entry, double centre, double width) {
    const int a = axis_across();
    if (recipe_.grid.periodic[a]) return;
    entry.on = is_part_ ? "part" : face(a, is_radial(a) || dice_.chance(0.5) ? 1 : -1);
    Solid zone = slab(centre, width);
    note_length(zone.least_width());
    if (const int other = 3 - a - along_; dim_ == 3 && dice_.chance(0.6)) {
      zone.box.lower[other] = snapped(-dice_.between(0.1, 0.4), other);
      zone.box.upper[other] = snapped(dice_.between(0.1, 0.4), other);
      note_length(zone.least_width());
    }
    entry.where = zone;
    recipe_.entries.push_back(entry);
    say(entry.name);
  }

  void draw_patches() {
    if (dice_.chance(0.3))
      add_patch({"guard", Condition::dirichlet, rounded(dice_.between(-1, 1))}, 0, dice_.between(0.1, 0.25));
    if (!dice_.chance(0.3)) return;
    const double flux = recipe_.coefficient.background * magnitude(0.1, 10);
    const double centre = dice_.between(-0.4, 0.4);
    add_patch({"heater", Condition::neumann, flux}, centre, dice_.log_between(0.05, 0.4));
  }

  /// Insulating baffles and holes. A baffle enters from one side and leaves a passage on the other.
  void draw_obstacles() {
    Body obstacles{"obstacles", Keep::outside, {}};
    for (int count = dice_.below(is_part_ ? 2 : 4); count > 0; --count) {
      Point centre = place(-0.3, 0.3);
      if (dice_.chance(0.45)) {
        obstacles.solids.push_back(lump(centre, 0.08, is_part_ ? 0.2 : 0.45));
        say("hole");
        continue;
      }
      const int a = axis_across();
      Point width = widths(0.3, 0.6);
      for (int b = 0; b < dim_; ++b) {
        if (b == along_ || is_periodic()) continue;
        if (b != a && dice_.chance(0.6)) width[b] = 2 * beyond;
        if (b != a) continue;
        const double tip = core_.lower[a] + dice_.between(0.3, 0.7) * (core_.upper[a] - core_.lower[a]);
        width[a] = 2;
        centre[a] = tip + (dice_.chance(0.5) ? 1 : -1);
        note_length(std::min(tip - core_.lower[a], core_.upper[a] - tip));
      }
      const Solid baffle = wall(centre, width, along_);
      if (!is_periodic()) centre[a] = 0;
      obstacles.solids.push_back(frame_.degrees == 0 && dice_.chance(0.4) ? tilted(baffle, centre) : baffle);
      say("baffle");
    }
    if (obstacles.solids.empty()) return;
    recipe_.bodies.push_back(obstacles);
    recipe_.entries.push_back({.name = obstacles.name, .on = obstacles.name});
  }

  void draw_cooling() {
    Entry rest{"rest"};
    if (dim_ > 1 && dice_.chance(0.5)) {
      rest.level = rounded(dice_.between(-1, 1));
      make_robin(rest);
    }
    if (dim_ > 1) recipe_.entries.push_back(rest);
    if (!dice_.chance(dim_ == 1 ? 0.5 : 0.1)) return;
    const double rate = magnitude(0.01, 10);
    recipe_.reaction = rate * recipe_.coefficient.background;
    note_length(1 / std::sqrt(rate));
    say("reaction");
  }

  void draw_sources() {
    if (!dice_.chance(0.35)) return;
    const double strength = recipe_.coefficient.background * magnitude(0.1, 100);
    if (dice_.chance(0.25))
      recipe_.source.background = strength;
    else
      recipe_.source.zones.emplace_back(lump(place(-0.6, 0.6), 0.05, 0.5), strength);
    say("source");
  }

  Dice dice_;
  Recipe recipe_;
  int dim_ = 0;
  int along_ = 0;         ///< the axis from one electrode to the other, in the frame
  bool is_part_ = false;  ///< the domain is a union of solids, not the box
  bool aligned_ = false;  ///< faces lie on the grid's planes, or halfway between them
  Turn frame_;            ///< of the part and all that is placed on it
  Bounds core_;           ///< in the frame; on a part, within its spine
};

}  // namespace

Recipe random_recipe(int seed) { return Draw(seed).recipe(); }

}  // namespace sweep

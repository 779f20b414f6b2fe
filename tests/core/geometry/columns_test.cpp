#include <ghostmg/core/geometry/mesh/mesh_tree.hpp>
#include <support/random.hpp>

#include "meshes.hpp"

using namespace geometry_test;

TEST_CASE("a ray's column holds every triangle that it pierces, through vertices and along edges too") {
  ghostmg::test::Random random(4);
  for (int trial = 0; trial < 30; ++trial) {
    Triangles triangles = joined(box_mesh({-1, -1, -1}, {1, 1, 1}, 1 + trial % 4),
                                 sphere_mesh(random.point(3, 0.5), 0.3, 2 + trial));
    for (int needle = 0; needle < 20; ++needle) {
      const Point start = random.point(3);
      triangles.push_back({start, start + random.point(3, 1e-3), random.point(3)});
    }
    const MeshTree tree(weld(triangles));
    const Mesh& mesh = tree.mesh();
    int wrong = 0;
    for (int ray = 0; ray < 200; ++ray) {
      const Triangle near =
          mesh.triangle(mesh.faces[random.integer(0, static_cast<int>(mesh.faces.size()) - 1)]);
      const Point p = ray % 3 == 0
                          ? random.point(3, 1.1)
                          : with(ray % 3 == 1 ? near[0] : 0.5 * (near[0] + near[2]), 0, random.real());
      const bool up = p[0] > center(tree.bounds())[0];
      int expected = 0;
      for (const Mesh::Face& face : mesh.faces)
        if (const auto hit = pierce(mesh.triangle(face), p, 0)) expected += (hit->at > p[0]) == up ? 1 : 0;
      tree.cast(p, [&](const Mesh::Face&, int) { --expected; });
      wrong += expected != 0 ? 1 : 0;
    }
    CHECK(wrong == 0);
  }
}

// Materials, images and effective properties in the C API: what the Fortran test cannot reach.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <string>

#include <ghostmg/ghostmg.h>

namespace {

constexpr std::array<int, 3> size{6, 4, 1};

/// An image whose first two columns have the label 3, and the others 100.
template <class Voxel>
std::array<Voxel, 24> columns() {
  std::array<Voxel, 24> voxels{};
  for (std::size_t i = 0; i < voxels.size(); ++i) voxels[i] = i % size[0] < 2 ? 3 : 100;
  return voxels;
}

struct Sample {
  Sample() { CHECK(ghostmg_context_create(&context) == GHOSTMG_OK); }
  Sample(const Sample&) = delete;
  ~Sample() {
    ghostmg_problem_destroy(problem);
    ghostmg_context_destroy(context);
  }

  /// The label 3 gets the coefficient 0.5, and the rest 1.
  void pose(int type, const void* voxels) {
    ghostmg_problem_destroy(problem);
    ghostmg_image* image = nullptr;
    REQUIRE(ghostmg_image_wrap(context, 2, size.data(), type, voxels, &image) == GHOSTMG_OK);
    ghostmg_scan scan{};
    scan.image = image;
    REQUIRE(ghostmg_problem_create_from_scan(context, &scan, &problem) == GHOSTMG_OK);
    ghostmg_image_destroy(image);
    const std::array<double, 2> ends{3, 100};
    ghostmg_material first{}, second{};
    first.name = "first";
    first.label_count = 1;
    first.labels = ends.data();
    first.coefficient[0] = ghostmg_constant(0.5);
    second.name = "second";
    second.range_count = 1;
    second.ranges = ends.data();
    CHECK(ghostmg_problem_add_material(problem, &first) == GHOSTMG_OK);
    CHECK(ghostmg_problem_add_material(problem, &second) == GHOSTMG_OK);
  }

  bool refuses(int status, const char* words) const {
    return status == GHOSTMG_BAD_INPUT &&
           std::string(ghostmg_message(context)).find(words) != std::string::npos;
  }

  ghostmg_context* context = nullptr;
  ghostmg_problem* problem = nullptr;
  ghostmg_effective found{};
  std::array<double, 4> fractions{};
};

}  // namespace

TEST_CASE_FIXTURE(Sample, "C: every type of voxel gives the same effective properties") {
  const auto check = [&](int type, const auto& voxels) {
    pose(type, voxels.data());
    REQUIRE(ghostmg_problem_effective(problem, MPI_COMM_WORLD, nullptr, &found, 3, fractions.data()) ==
            GHOSTMG_OK);
    CHECK(found.coefficient[0] == doctest::Approx(6 / (2 / 0.5 + 4)));
    CHECK(found.coefficient[1] == doctest::Approx((2 * 0.5 + 4) / 6));
    CHECK(std::isnan(found.coefficient[2]));
    CHECK(std::isnan(found.tensor[0][0]));
    CHECK(fractions[0] == doctest::Approx(1.0 / 3));
    CHECK(fractions[2] == 0);
  };
  check(GHOSTMG_UINT8, columns<std::uint8_t>());
  check(GHOSTMG_UINT16, columns<std::uint16_t>());
  check(GHOSTMG_INT32, columns<std::int32_t>());
  check(GHOSTMG_FLOAT, columns<float>());
  check(GHOSTMG_DOUBLE, columns<double>());
}

TEST_CASE_FIXTURE(Sample, "C: effective properties that run out of iterations have a status and a reason") {
  const auto voxels = columns<float>();
  pose(GHOSTMG_FLOAT, voxels.data());
  CHECK(ghostmg_problem_set_number(problem, "max_iterations", 0) == GHOSTMG_OK);
  CHECK(ghostmg_problem_effective(problem, MPI_COMM_WORLD, nullptr, &found, 0, nullptr) ==
        GHOSTMG_NOT_CONVERGED);
  CHECK(found.outcome == GHOSTMG_ITERATION_LIMIT);
  CHECK(std::string(ghostmg_message(context)).find("iteration") != std::string::npos);
}

TEST_CASE_FIXTURE(Sample, "C: bad images, materials and requests name the cause") {
  const auto voxels = columns<float>();
  ghostmg_image* image = nullptr;
  CHECK(refuses(ghostmg_image_wrap(context, 4, size.data(), GHOSTMG_FLOAT, voxels.data(), &image),
                "dimension is 4"));
  CHECK(refuses(ghostmg_image_wrap(context, 2, size.data(), 9, voxels.data(), &image), "type of voxel"));
  CHECK(refuses(ghostmg_image_wrap(context, 2, size.data(), GHOSTMG_FLOAT, nullptr, &image), "'voxels'"));
  const std::array<int, 3> zeros{};
  CHECK(refuses(ghostmg_image_wrap(context, 2, zeros.data(), GHOSTMG_FLOAT, voxels.data(), &image),
                "at least one voxel"));
  CHECK(refuses(ghostmg_image_read(context, "absent.tiff", nullptr, &image), "absent.tiff"));
  CHECK(image == nullptr);
  const ghostmg_scan without_image{};
  CHECK(refuses(ghostmg_problem_create_from_scan(context, &without_image, &problem), "image"));

  pose(GHOSTMG_FLOAT, voxels.data());
  ghostmg_material material{};
  CHECK(refuses(ghostmg_problem_add_material(problem, &material), "name"));
  material.name = "odd";
  material.coefficient[1] = ghostmg_constant(2);
  CHECK(refuses(ghostmg_problem_add_material(problem, &material), "first coefficient alone"));
  const ghostmg_interface unnamed{};
  CHECK(refuses(ghostmg_problem_add_interface(problem, &unnamed), "'a'"));
  CHECK(refuses(ghostmg_problem_set_centering(problem, 2), "centering"));
  CHECK(refuses(ghostmg_problem_effective(problem, MPI_COMM_WORLD, zeros.data(), &found, 0, nullptr),
                "no axis"));
  CHECK(refuses(ghostmg_problem_effective(problem, MPI_COMM_WORLD, nullptr, &found, 4, fractions.data()),
                "has 3 fractions"));
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  CHECK(refuses(
      ghostmg_problem_effective(problem, MPI_COMM_WORLD, nullptr, rank == 0 ? nullptr : &found, 0, nullptr),
      "'effective'"));
}

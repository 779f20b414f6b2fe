// Images and scans in the C API.
#include <algorithm>
#include <cstdint>

#include <ghostmg/dist/api/c/handles.hpp>
#include <ghostmg/input.hpp>

using namespace ghostmg;
using namespace ghostmg::detail::capi;

static_assert(GHOSTMG_SMOOTH == static_cast<int>(Scan::Surface::smooth));

namespace {

enum class VoxelType { uint8, uint16, int32, float32, float64 };

template <class Voxel>
Field::Reader memory_reader(const void* voxels, const Index& size) {
  return [first = static_cast<const Voxel*>(voxels), size](const IndexBox& box, std::span<double> values) {
    auto out = values.begin();
    for (std::ptrdiff_t k = box.lower[2]; k < box.upper[2]; ++k) {
      for (std::ptrdiff_t j = box.lower[1]; j < box.upper[1]; ++j) {
        out = std::copy_n(first + (k * size[1] + j) * size[0] + box.lower[0], box.extent(0), out);
      }
    }
  };
}

Image wrap(int dimension, const int* size, int type, const void* voxels) {
  if (dimension < 1 || dimension > 3) {
    throw InputError("the image's dimension is " + std::to_string(dimension) + ", not 1, 2 or 3");
  }
  required(static_cast<const char*>(voxels), "voxels");
  Index counts{1, 1, 1};
  std::copy_n(&required(size, "size"), dimension, counts.begin());
  if (std::ranges::min(counts) < 1) throw InputError("an image needs at least one voxel on each axis");
  constexpr std::array readers{memory_reader<std::uint8_t>, memory_reader<std::uint16_t>,
                               memory_reader<std::int32_t>, memory_reader<float>, memory_reader<double>};
  const auto reader = readers[static_cast<int>(to_enum(type, VoxelType::float64, "type of voxel"))];
  return {dimension, counts, reader(voxels, counts), "the image in memory"};
}

template <class Factory>
int make_image(ghostmg_context* context, ghostmg_image** image, const Factory& factory) {
  if (image != nullptr) *image = nullptr;
  return guarded(context, [&] {
    ghostmg_image*& made = required(image, "image");
    made = new ghostmg_image{context->shared, factory()};
  });
}

Problem to_problem(const ghostmg_scan& given) {
  Scan scan{.image = required(given.image, "image of a scan").image};
  IndexBox& crop = scan.crop.emplace(IndexBox{{}, scan.image.size});
  for (int a = 0; a < scan.image.dimension; ++a) {
    if (given.voxel[a] != 0) scan.voxel[a] = given.voxel[a];
    crop.lower[a] = given.crop_lower[a];
    if (given.crop_upper[a] != 0) crop.upper[a] = given.crop_upper[a];
  }
  if (crop == IndexBox{{}, scan.image.size}) scan.crop.reset();
  scan.surface = to_enum(given.surface, Scan::Surface::smooth, "surface of a scan");
  if (given.refine != 0) scan.refine = given.refine;
  Problem problem{.grid = scan.grid(), .scan = scan};
  for (int a = 0; a < scan.image.dimension; ++a) problem.grid.periodic[a] = given.periodic[a] != 0;
  return problem;
}

}  // namespace

int ghostmg_image_read(ghostmg_context* context, const char* file, const char* dataset,
                       ghostmg_image** image) {
  return make_image(context, image,
                    [&] { return read_image(&required(file, "file"), dataset != nullptr ? dataset : ""); });
}

int ghostmg_image_wrap(ghostmg_context* context, int dimension, const int size[3], int type,
                       const void* voxels, ghostmg_image** image) {
  return make_image(context, image, [&] { return wrap(dimension, size, type, voxels); });
}

void ghostmg_image_destroy(ghostmg_image* image) { delete image; }

int ghostmg_problem_create_from_scan(ghostmg_context* context, const ghostmg_scan* scan,
                                     ghostmg_problem** problem) {
  if (problem != nullptr) *problem = nullptr;
  return guarded(context, [&] {
    ghostmg_problem*& made = required(problem, "problem");
    made = new ghostmg_problem{context->shared, to_problem(required(scan, "scan")), {}};
  });
}

// Usage: bench_noise N FILE. Writes the N^3 labels of a seeded porous sample, a byte each, with 0 for pore:
// Gaussian noise, smoothed periodically and thresholded.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <random>
#include <string>
#include <vector>

namespace {

constexpr double porosity = 0.45;
constexpr int deviation = 2;  // of the Gaussian filter, in voxels
constexpr int reach = 4 * deviation;

/// Along the slowest axis, which then becomes the fastest.
std::vector<float> smoothed(const std::vector<float>& values, std::size_t n) {
  const std::size_t plane = n * n;
  std::vector<float> result(values.size());
  std::vector<float> sum(plane);
  for (std::size_t k = 0; k < n; ++k) {
    std::fill(sum.begin(), sum.end(), 0.0F);
    for (int d = -reach; d <= reach; ++d) {
      const auto weight = static_cast<float>(std::exp(-0.5 * d * d / (deviation * deviation)));
      const float* from = &values[(k + reach * n + d) % n * plane];
      for (std::size_t i = 0; i < plane; ++i) sum[i] += weight * from[i];
    }
    for (std::size_t i = 0; i < plane; ++i) result[i * n + k] = sum[i];
  }
  return result;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::size_t n = std::stoul(argv[1]);
  std::mt19937 generator(n);
  std::normal_distribution<float> normal;
  std::vector<float> values(n * n * n);
  for (float& value : values) value = normal(generator);
  for (int axis = 0; axis < 3; ++axis) values = smoothed(values, n);

  std::vector<float> sorted = values;
  const auto level = sorted.begin() + std::lround(porosity * static_cast<double>(sorted.size()));
  std::nth_element(sorted.begin(), level, sorted.end());
  std::string labels(values.size(), 0);
  std::transform(values.begin(), values.end(), labels.begin(), [&](float value) { return value >= *level; });
  return std::ofstream(argv[2], std::ios::binary) << labels << std::flush ? 0 : 1;
}

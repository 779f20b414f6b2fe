#include <ghostmg/dist/io/scan/raw_rows.hpp>

#include <algorithm>
#include <vector>

namespace ghostmg::detail {
namespace {

constexpr std::uint64_t batch_bytes = 1 << 18;  // hides the cost of a system call, and stays in the cache
constexpr std::uint64_t widest_gap = 1 << 12;   // copying more bytes costs more than a call that skips them

unsigned char mirrored_byte(unsigned char byte) {
  unsigned char mirror = 0;
  for (int bit = 0; bit < 8; ++bit) mirror |= (byte >> bit & 1) << (7 - bit);
  return mirror;
}

}  // namespace

void RawRows::read(const ScanFile& file, const RowWindow& window) const {
  const int lead = window.first_column % std::max(1, 8 / type.bits);  // voxels before it in its byte
  const std::uint64_t start = offset + type.bytes(window.first_column - lead);
  const std::uint64_t wanted = type.bytes(lead + window.columns);
  const int batch =
      row_bytes - wanted > widest_gap ? 1 : std::max(1, static_cast<int>(batch_bytes / row_bytes));
  std::vector<unsigned char> bytes;
  for (int row = 0; row < window.rows; row += batch) {
    const int rows = std::min(batch, window.rows - row);
    bytes.resize((rows - 1) * row_bytes + wanted);
    file.read(start + (window.first_row + row) * row_bytes, bytes.size(), bytes.data());
    if (reversed_bits) std::transform(bytes.begin(), bytes.end(), bytes.begin(), mirrored_byte);
    for (int r = 0; r < rows; ++r)
      type.convert(&bytes[r * row_bytes], lead, window.columns, window.values + (row + r) * window.row_stride,
                   window.column_stride);
  }
}

}  // namespace ghostmg::detail

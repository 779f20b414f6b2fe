#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>

#include <ghostmg/dist/io/mesh/mesh_parse.hpp>
#include <ghostmg/input.hpp>

namespace ghostmg {
namespace {

std::string read_bytes(const std::string& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw InputError(fmt::format("cannot read {}: {}", path, error.message()));
  std::string bytes(size, '\0');
  errno = 0;
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError(
        fmt::format("cannot read {}: {}", path, std::generic_category().message(errno != 0 ? errno : EIO)));
  return bytes;
}

/// Collective: runs `step`, and throws the lowest failing rank's error on all.
template <class Step>
void together(MPI_Comm comm, const std::string& path, const Step& step) {
  std::string message;
  try {
    step();
  } catch (const InputError& error) {
    message = error.what();
  } catch (const std::exception& error) {
    message = fmt::format("cannot load {}: {}", path, error.what());
  }
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  int failed = message.empty() ? ranks : rank;
  MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, comm);
  if (failed == ranks) return;
  int length = static_cast<int>(message.size());
  MPI_Bcast(&length, 1, MPI_INT, failed, comm);
  message.resize(length);
  MPI_Bcast(message.data(), length, MPI_CHAR, failed, comm);
  throw InputError(message);
}

}  // namespace

Shape read_mesh(MPI_Comm comm, const std::string& path) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  std::vector<Triangle> triangles;
  together(comm, path, [&] {
    if (rank == 0) triangles = detail::parse_mesh(read_bytes(path), path);
  });
  std::uint64_t count = triangles.size();
  MPI_Bcast(&count, 1, MPI_UINT64_T, 0, comm);
  together(comm, path, [&] { triangles.resize(count); });
  constexpr std::uint64_t chunk = 1 << 22;
  for (std::uint64_t first = 0; first < count; first += chunk)
    MPI_Bcast(&triangles[first], static_cast<int>(9 * std::min(chunk, count - first)), MPI_DOUBLE, 0, comm);
  Shape shape(nullptr);
  together(comm, path, [&] { shape = Shape::triangles(std::move(triangles), path); });
  return shape;
}

Shape read_stl(MPI_Comm comm, const std::string& path) { return read_mesh(comm, path); }

}  // namespace ghostmg

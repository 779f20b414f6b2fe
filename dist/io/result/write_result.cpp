#include <ghostmg/dist/io/result/write_result.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <optional>

#include <ghostmg/dist/io/result/image_file.hpp>
#include <ghostmg/dist/io/result/result_slab.hpp>
#include <ghostmg/dist/io/result/shared_file.hpp>
#include <ghostmg/dist/io/result/staged_file.hpp>

namespace ghostmg {
namespace {

using namespace detail;

/// For each rank and round: about 12 MB of buffers.
constexpr std::int64_t slab_nodes = 1 << 18;

void on_first_rank(const Comm& comm, const std::function<void()>& work) {
  comm.agree([&] {
    if (comm.rank() == 0) work();
  });
}

/// A little more than the file's size, with its index and texts of a usual length.
std::int64_t result_bytes(const std::vector<ResultArray>& arrays, std::int64_t nodes) {
  std::int64_t bytes = 0;
  for (const ResultArray& array : arrays) bytes += nodes * array.node_bytes();
  return bytes + bytes / 128 + (1 << 15);
}

/// Rank 0 stages a file of its `bytes`, and all get its temporary name.
std::string stage(const Comm& comm, const std::string& path, std::int64_t bytes,
                  std::optional<StagedFile>& staged) {
  on_first_rank(comm, [&] { staged.emplace(path).require_room(bytes); });
  const std::string own = staged ? staged->temporary() : "";
  const std::vector<char> name = comm.gather_all(std::vector(own.begin(), own.end()));
  std::string temporary(name.begin(), name.end());
  comm.agree([&] {
    if (access(temporary.c_str(), W_OK) != 0)
      throw InputError(
          fmt::format("cannot write '{}': not every rank sees its folder; use a shared file system", path));
  });
  return temporary;
}

void check_room(const Comm& comm, const std::string& path, std::int64_t bytes) {
  std::optional<StagedFile> staged;
  stage(comm, path, bytes, staged);
  on_first_rank(comm, [&] { StagedFile(xdmf_path(path)).require_room(1); });
}

void write_skeleton(const SharedFile& file, const hdf5::Skeleton& skeleton) {
  for (const auto& [address, page] : skeleton.pages)
    if (address < skeleton.size)
      file.write(address,
                 std::span(page).first(std::min<std::uint64_t>(page.size(), skeleton.size - address)));
}

/// Chunks that follow each other in the file go in one piece.
void write_chunks(const SharedFile& file, std::span<const std::uint64_t> addresses,
                  std::span<const char> bytes) {
  for (std::size_t first = 0, end = 1; first < addresses.size(); first = end++) {
    const std::size_t each = bytes.size() / addresses.size();
    while (end < addresses.size() && addresses[end] == addresses[end - 1] + each) ++end;
    file.write(addresses[first], bytes.subspan(first * each, (end - first) * each));
  }
}

/// The ranks fetch their chunks' values together, a slab at a time.
void write_arrays(const ResultSource& source, const std::vector<ResultArray>& arrays, const Chunks& chunks,
                  std::span<const std::uint64_t> addresses, const SharedFile& file,
                  const std::function<void(double)>& progress) {
  const std::span own(chunks.by_rank[source.comm.rank()]);
  const auto most = static_cast<std::size_t>(source.comm.max(static_cast<double>(own.size())));
  const std::size_t each = std::max<std::int64_t>(1, slab_nodes / chunks.nodes_each());
  ResultSlab slab(source, chunks.shape);
  for (std::size_t done = 0; done < most; done += each) {
    if (progress) progress(static_cast<double>(done) / static_cast<double>(most));
    const std::size_t first = std::min(done, own.size());
    const std::size_t count = std::min(each, own.size() - first);
    slab.select(own.subspan(first, count));
    for (std::size_t n = 0; n < arrays.size(); ++n)
      write_chunks(file, addresses.subspan(n * own.size() + first, count), slab.load(arrays[n]));
  }
}

}  // namespace

void check_writable(MPI_Comm comm, const std::string& path) {
  on_first_rank(Comm(comm), [&] {
    if (!is_stream(path)) StagedFile(path).require_room(1);
  });
}

void check_result_path(MPI_Comm comm, const std::string& path, const Grid& grid, bool has_materials) {
  check_room(Comm(comm), path, result_bytes(result_arrays({}, has_materials), grid.nodes().size()));
}

void detail::check_result_path(const ResultSource& source, const std::string& path,
                               const ResultArrays& arrays) {
  const Chunks chunks = share_chunks(source.comm, source.grid, source.valued, source.first);
  check_room(source.comm, path,
             result_bytes(result_arrays(arrays, !source.material_names.empty()),
                          chunks.count() * chunks.nodes_each()));
}

void write_file(MPI_Comm comm, const std::string& path, std::string_view contents) {
  on_first_rank(Comm(comm), [&] {
    if (is_stream(path)) {
      if (!(std::ofstream(path, std::ios::app) << contents << std::flush))
        throw Error(fmt::format("cannot write '{}'", path));
      return;
    }
    StagedFile staged(path);
    staged.write(contents);
    staged.commit();
  });
}

void detail::write_result(const ResultSource& source, const std::string& path, const ResultNotes& notes,
                          const std::function<void(double)>& progress) {
  const Comm& comm = source.comm;
  const std::vector<ResultArray> arrays = result_arrays(notes.arrays, !source.material_names.empty());
  const Chunks chunks = share_chunks(comm, source.grid, source.valued, source.first);
  ImageFile layout;
  if (comm.rank() == 0) layout = lay_out_image(source.grid, source.material_names, notes, arrays, chunks);
  const std::vector<std::uint64_t> addresses = comm.deliver(std::move(layout.addresses))[0];
  const auto bytes = static_cast<std::int64_t>(comm.max(static_cast<double>(layout.skeleton.size)));

  std::optional<StagedFile> image, xdmf;
  const std::string temporary = stage(comm, path, bytes, image);
  on_first_rank(comm, [&] {
    xdmf.emplace(xdmf_path(path))
        .write(xdmf_text(source.grid, std::filesystem::path(path).filename().string(), arrays));
    image->vacate();
  });
  {
    const SharedFile file(comm, temporary, path, bytes);
    // The ranks close the file together, so they must leave together.
    comm.agree([&] {
      if (comm.rank() == 0) {
        image->reserve(bytes);  // MPI-IO does not report a full disk reliably
        write_skeleton(file, layout.skeleton);
      }
      file.flush();
      write_arrays(source, arrays, chunks, addresses, file, progress);
      file.flush();
    });
  }
  on_first_rank(comm, [&] {
    image->commit();
    xdmf->commit();
  });
}

}  // namespace ghostmg

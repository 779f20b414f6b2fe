#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <optional>

#include <ghostmg/dist/io/image_file.hpp>
#include <ghostmg/dist/io/result_format.hpp>
#include <ghostmg/dist/io/staged_file.hpp>
#include <ghostmg/output.hpp>

namespace ghostmg {
namespace {

using detail::Comm;
using detail::StagedFile;

/// About 25 MB of buffers a rank.
constexpr std::int64_t slab_nodes = 1 << 19;

void on_first_rank(const Comm& comm, const std::function<void()>& work) {
  comm.agree([&] {
    if (comm.rank() == 0) work();
  });
}

std::string from_first_rank(const Comm& comm, const std::string& text) {
  const auto all =
      comm.gather_all(std::vector<char>(text.begin(), comm.rank() == 0 ? text.end() : text.begin()));
  return {all.begin(), all.end()};
}

/// A little more than the file's size: u, the gradient, `inside`, `level_set`, `material`, the texts and
/// HDF5's headers.
std::int64_t result_bytes(const Grid& grid, bool has_materials, std::size_t text_bytes) {
  return grid.nodes().size() * (8 + 3 * 8 + 1 + 4 + (has_materials ? 4 : 0)) +
         static_cast<std::int64_t>(text_bytes) + (1 << 15);
}

/// Rank 0 stages the file, and all get its temporary name.
std::string stage(const Comm& comm, const std::string& path, std::int64_t bytes,
                  std::optional<StagedFile>& staged) {
  on_first_rank(comm, [&] { staged.emplace(path).require_room(bytes); });
  std::string temporary = from_first_rank(comm, staged ? staged->temporary() : "");
  comm.agree([&] {
    if (access(temporary.c_str(), W_OK) != 0)
      throw InputError(
          fmt::format("cannot write '{}': not every rank sees its folder; use a shared file system", path));
  });
  return temporary;
}

}  // namespace

void check_writable(MPI_Comm comm, const std::string& path) {
  on_first_rank(Comm(comm), [&] {
    if (!detail::is_stream(path)) StagedFile(path).require_room(1);
  });
}

void check_result_path(MPI_Comm comm, const std::string& path, const Grid& grid, bool has_materials) {
  std::optional<StagedFile> staged;
  stage(Comm(comm), path, result_bytes(grid, has_materials, 0), staged);
  check_writable(comm, xdmf_path(path));
}

void write_file(MPI_Comm comm, const std::string& path, std::string_view contents) {
  on_first_rank(Comm(comm), [&] {
    if (detail::is_stream(path)) {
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
  const Comm comm(source.comm);
  const ResultNotes shared{comm.any(comm.rank() == 0 && notes.converged), from_first_rank(comm, notes.deck),
                           from_first_rank(comm, notes.summary)};
  const std::vector<std::string>& names = source.material_names;
  const std::int64_t bytes =
      result_bytes(source.grid, !names.empty(),
                   shared.deck.size() + shared.summary.size() + names.size() * detail::longest(names));

  std::optional<StagedFile> image, xdmf;
  const std::string temporary = stage(comm, path, bytes, image);
  on_first_rank(comm, [&] {
    xdmf.emplace(xdmf_path(path))
        .write(
            detail::xdmf_text(source.grid, std::filesystem::path(path).filename().string(), !names.empty()));
  });
  detail::ImageFile file(comm, temporary, path, names);
  // MPI-IO does not report a full disk reliably, so the room is claimed first; creating the file emptied it.
  on_first_rank(comm, [&] { image->reserve(bytes); });
  file.describe(source.grid, shared);

  const std::vector<IndexBox> boxes = local_slabs(source, slab_nodes);
  detail::ResultSlab slab;
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    comm.agree([&] {
      if (progress) progress(static_cast<double>(i) / static_cast<double>(boxes.size()));
    });
    slab.load(source, boxes[i]);
    file.write(boxes[i], slab);
  }
  file.close();
  on_first_rank(comm, [&] {
    image->commit();
    xdmf->commit();
  });
}

}  // namespace ghostmg

#include <ghostmg/dist/io/result/shared_file.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {
namespace {

/// A path to a file in which MPI-IO finds no colon, since ROMIO takes all before one for a file system's
/// name.
class PlainPath {
 public:
  explicit PlainPath(const std::filesystem::path& path) : path_(path.string()) {
    if (path_.find(':') == std::string::npos) return;
    folder_ = open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    path_ = fmt::format("/proc/self/fd/{}/{}", folder_, path.filename().string());
  }
  ~PlainPath() {
    if (folder_ >= 0) close(folder_);
  }
  PlainPath(const PlainPath&) = delete;
  PlainPath& operator=(const PlainPath&) = delete;

  const char* c_str() const { return path_.c_str(); }

 private:
  std::string path_;
  int folder_ = -1;
};

/// Lustre and its like fix a file's stripes when it is created. A server is worth engaging for 64 MiB.
std::string stripe_count(std::uint64_t size, int ranks) {
  constexpr int most_stripes = 128;  // below any Lustre's limit; it takes fewer if it has fewer servers
  return std::to_string(std::min<std::uint64_t>(1 + (size >> 26), std::min(ranks, most_stripes)));
}

}  // namespace

SharedFile::SharedFile(const Comm& comm, const std::string& path, std::string name, std::uint64_t size)
    : comm_(comm), name_(std::move(name)) {
  const PlainPath plain(path);
  const std::string stripes = stripe_count(size, comm.size());
  comm.agree([&] {
    comm.check_in();
    MPI_Info hints = MPI_INFO_NULL;
    MPI_Info_create(&hints);
    MPI_Info_set(hints, "striping_factor", stripes.c_str());
    MPI_Info_set(hints, "striping_unit", "4194304");
    const int status =
        MPI_File_open(comm.get(), plain.c_str(), MPI_MODE_CREATE | MPI_MODE_WRONLY, hints, &file_);
    MPI_Info_free(&hints);
    check(status);
    MPI_File_set_errhandler(file_, MPI_ERRORS_RETURN);
  });
}

SharedFile::~SharedFile() { MPI_File_close(&file_); }

void SharedFile::check(int status) const {
  if (status == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_class(status, &status);
  MPI_Error_string(status, text.data(), &length);
  throw Error(fmt::format("cannot write '{}': MPI-IO reports \"{}\"; is the disk full?", name_, text.data()));
}

void SharedFile::write(std::uint64_t address, std::span<const char> bytes) const {
  MPI_Status status;
  check(MPI_File_write_at(file_, static_cast<MPI_Offset>(address), bytes.data(),
                          static_cast<int>(bytes.size()), MPI_BYTE, &status));
  int written = 0;
  MPI_Get_count(&status, MPI_BYTE, &written);
  check(written == std::ssize(bytes) ? MPI_SUCCESS : MPI_ERR_IO);
}

// MPI orders two ranks' writes only across a sync, a barrier and another sync.
void SharedFile::flush() const {
  for (int pass = 0; pass < 2; ++pass)
    comm_.agree([&] {
      comm_.check_in();
      check(MPI_File_sync(file_));
    });
}

}  // namespace ghostmg::detail

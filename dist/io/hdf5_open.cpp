#include <ghostmg/dist/io/hdf5_open.hpp>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include <ghostmg/error.hpp>

namespace ghostmg::detail::hdf5 {

Handle open_to_read(const std::string& path, const std::string& preface) {
  const Silence silence;
  if (Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)); file >= 0) return file;

  // HDF5 fails alike whatever the cause, so its first steps are taken again.
  const auto refusal = [&](const std::string& cause) { return InputError(preface + ": " + cause); };
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0)
    throw refusal(errno == ENOENT ? "there is no such file" : std::generic_category().message(errno));
  const int lock_error = flock(descriptor, LOCK_SH | LOCK_NB) == 0 ? 0 : errno;
  close(descriptor);
  if (lock_error == EWOULDBLOCK)
    throw refusal(
        "it is locked by a program that has it open for writing; close it there, or set "
        "HDF5_USE_FILE_LOCKING=FALSE");
  if (lock_error != 0) {
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    H5Pset_file_locking(access, false, true);
    if (Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access)); file >= 0) return file;
#endif
    throw refusal("its file system cannot lock it; set HDF5_USE_FILE_LOCKING=FALSE");
  }
  throw refusal("it is truncated, damaged, or otherwise not a readable HDF5 file");
}

}  // namespace ghostmg::detail::hdf5

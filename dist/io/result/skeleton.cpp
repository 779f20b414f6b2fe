#include <ghostmg/dist/io/result/skeleton.hpp>

#include <algorithm>
#include <limits>
#include <new>

namespace ghostmg::detail::hdf5 {
namespace {

/// What HDF5 copies from the access list.
struct Target {
  Skeleton* skeleton;
};

struct File {
  H5FD_t common;  ///< first, as HDF5 requires
  Skeleton* skeleton;
};

Skeleton& skeleton_of(const H5FD_t* file) { return *reinterpret_cast<const File*>(file)->skeleton; }

/// Calls visit(place in a page, bytes before it, bytes) for the parts of a range.
template <class Visit>
herr_t for_each_part(Skeleton& skeleton, haddr_t address, std::size_t size, const Visit& visit) noexcept {
  try {
    for (std::size_t done = 0; done < size;) {
      const std::size_t offset = (address + done) % Skeleton::page_bytes;
      const std::size_t bytes = std::min(size - done, Skeleton::page_bytes - offset);
      visit(skeleton.pages[address + done - offset].data() + offset, done, bytes);
      done += bytes;
    }
  } catch (const std::bad_alloc&) {
    return -1;
  }
  return 0;
}

H5FD_class_t driver_class() {
  H5FD_class_t driver{};
#ifdef H5FD_CLASS_VERSION
  driver.version = H5FD_CLASS_VERSION;
  driver.value = 471;  // 256 to 511 are free for drivers that no file refers to
#endif
  driver.name = "ghostmg skeleton";
  driver.maxaddr = std::numeric_limits<std::int64_t>::max();
  driver.fc_degree = H5F_CLOSE_WEAK;
  driver.fapl_size = sizeof(Target);
  driver.open = [](const char*, unsigned, hid_t access, haddr_t) {
    const auto* target = static_cast<const Target*>(H5Pget_driver_info(access));
    return reinterpret_cast<H5FD_t*>(new (std::nothrow) File{{}, target->skeleton});
  };
  driver.close = [](H5FD_t* file) -> herr_t {
    delete reinterpret_cast<File*>(file);
    return 0;
  };
  driver.query = [](const H5FD_t*, unsigned long* features) -> herr_t {
    *features = H5FD_FEAT_AGGREGATE_METADATA;
    return 0;
  };
  driver.get_eoa =
      driver.get_eof = [](const H5FD_t* file, H5FD_mem_t) -> haddr_t { return skeleton_of(file).size; };
  driver.set_eoa = [](H5FD_t* file, H5FD_mem_t, haddr_t end) -> herr_t {
    skeleton_of(file).size = end;
    return 0;
  };
  driver.read = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t address, std::size_t size, void* to) {
    return for_each_part(skeleton_of(file), address, size,
                         [to](const char* page, std::size_t done, std::size_t bytes) {
                           std::copy_n(page, bytes, static_cast<char*>(to) + done);
                         });
  };
  driver.write = [](H5FD_t* file, H5FD_mem_t type, hid_t, haddr_t address, std::size_t size,
                    const void* from) {
    Skeleton& skeleton = skeleton_of(file);
    const bool is_chunk = skeleton.is_placing && type == H5FD_MEM_DRAW;
    if (is_chunk) skeleton.placed = address;
    return for_each_part(skeleton, address, is_chunk ? 0 : size,
                         [from](char* page, std::size_t done, std::size_t bytes) {
                           std::copy_n(static_cast<const char*>(from) + done, bytes, page);
                         });
  };
  return driver;
}

}  // namespace

Handle use_skeleton(hid_t access, Skeleton& skeleton) {
  const H5FD_class_t description = driver_class();
  Handle driver(H5FDregister(&description));
  const Target target{&skeleton};
  return H5Pset_driver(access, driver, &target) < 0 ? Handle() : std::move(driver);
}

}  // namespace ghostmg::detail::hdf5

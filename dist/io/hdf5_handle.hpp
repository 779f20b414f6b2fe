#pragma once

#include <hdf5.h>

#include <utility>

namespace ghostmg::detail::hdf5 {

/// Owns an HDF5 identifier, which is negative after a failed call.
class Handle {
 public:
  explicit Handle(hid_t id = -1) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() { close(); }
  operator hid_t() const { return id_; }
  bool close() { return id_ >= 0 && H5Idec_ref(std::exchange(id_, -1)) >= 0; }

  /// For an identifier that HDF5 has already closed.
  void forget() { id_ = -1; }

 private:
  hid_t id_;
};

/// Keeps HDF5 from printing its error stack.
class Silence {
 public:
  Silence() {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Silence() { H5Eset_auto2(H5E_DEFAULT, printer_, data_); }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;

 private:
  H5E_auto2_t printer_ = nullptr;
  void* data_ = nullptr;
};

}  // namespace ghostmg::detail::hdf5

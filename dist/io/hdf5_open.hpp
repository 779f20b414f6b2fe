#pragma once

#include <string>

#include <ghostmg/dist/io/hdf5_handle.hpp>

namespace ghostmg::detail::hdf5 {

/// Opens a file to be read, also on a file system that has no locks. Throws InputError with `preface` and the
/// cause.
Handle open_to_read(const std::string& path, const std::string& preface);

}  // namespace ghostmg::detail::hdf5

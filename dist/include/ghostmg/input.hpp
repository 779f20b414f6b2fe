#pragma once

#include <mpi.h>

#include <string>

#include <ghostmg/error.hpp>
#include <ghostmg/field.hpp>
#include <ghostmg/grid.hpp>
#include <ghostmg/image.hpp>
#include <ghostmg/shape.hpp>

// Shapes, fields and images from files. All throw InputError, naming the file and the cause.
namespace ghostmg {

/// What the surface in an STL or Wavefront OBJ file encloses. The file may be compressed by gzip, and text
/// may be UTF-16; its content tells which. Collective: rank 0 reads, and every rank keeps the surface.
Shape read_mesh(MPI_Comm comm, const std::string& path);
/// Another name for `read_mesh`.
Shape read_stl(MPI_Comm comm, const std::string& path);

/// An HDF5 dataset of any numeric type with a value for each node of `grid`, in z y x order. Not collective.
/// The values are read when the solver asks for them, on each rank only those that it needs.
Field read_field(const std::string& file, const std::string& dataset, const Grid& grid);

/// A level set for `Shape::samples`, read in the same way. The dataset has `dimension` axes, and its first
/// and last samples lie at `lower` and `upper`.
Samples read_samples(const std::string& file, const std::string& dataset, int dimension, const Point& lower,
                     const Point& upper, double level);

/// A scan in z y x order: a TIFF stack, a NumPy .npy array, or `dataset` of an HDF5 file, told apart by their
/// first bytes. Not collective. This reads and checks the headers. The image's `read` opens the file again
/// for each box, and reads only the parts that the box needs; damage inside compressed data shows only then.
Image read_image(const std::string& file, const std::string& dataset = {});

}  // namespace ghostmg

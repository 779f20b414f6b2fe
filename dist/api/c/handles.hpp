// What stands behind the handles of the C API, and the conversions of its arguments.
#pragma once

#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <ghostmg/ghostmg.h>
#include <ghostmg/dist/comm/comm.hpp>
#include <ghostmg/ghostmg.hpp>

namespace ghostmg::detail::capi {

/// Shared by a context and all handles made from it, so that they may be destroyed in any order.
struct Shared {
  std::optional<Runtime> runtime;
  std::string message;
};

/// Runs `action` and turns what it throws into a status and a message.
template <class Action>
int status_of(std::string& message, const Action& action) noexcept {
  try {
    action();
    return GHOSTMG_OK;
  } catch (const InputError& error) {
    message = error.what();
    return GHOSTMG_BAD_INPUT;
  } catch (const std::exception& error) {
    message = error.what();
  } catch (...) {
    message = "unknown exception";
  }
  return GHOSTMG_ERROR;
}

/// The same, for the body of a function of the API. A null handle has nowhere to keep a message.
template <class Handle, class Action>
int guarded(const Handle* handle, const Action& action) noexcept {
  return handle != nullptr ? status_of(handle->shared->message, action) : GHOSTMG_BAD_INPUT;
}

template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) throw InputError(std::string("the argument '") + name + "' is a null pointer");
  return *pointer;
}

template <class T>
std::span<T> array_of(std::int64_t count, T* items, const char* name) {
  if (count < 0) throw InputError(std::string("the count of '") + name + "' is negative");
  if (count == 0) return {};
  return {&required(items, name), static_cast<std::size_t>(count)};
}

/// The caller's array for the first `count` of `available` results.
template <class T>
std::span<T> first_of(std::size_t available, int count, T* items, const char* name) {
  const std::span<T> array = array_of(count, items, name);
  if (array.size() > available) {
    throw InputError("the problem has " + std::to_string(available) + " " + name + ", not " +
                     std::to_string(count));
  }
  return array;
}

/// The C constants have the values of the C++ enumerators.
template <class Enum>
Enum to_enum(int value, Enum last, const char* name) {
  if (value < 0 || value > static_cast<int>(last)) {
    throw InputError(std::to_string(value) + " is not a valid " + name);
  }
  return static_cast<Enum>(value);
}

enum class Term { source, coefficient, reaction, guess };

/// Whether the field is not left to its default.
bool is_given(const ghostmg_field& field);
Point to_point(const double* x, const char* name);
Grid to_grid(const ghostmg_grid* grid);
std::vector<Block> to_blocks(int count, const ghostmg_block* blocks);
std::function<double(const Point&)> to_function(const ghostmg_field& field);
Field to_field(const ghostmg_field& field, double fallback);
BoundaryField to_boundary_field(const ghostmg_field& field, double fallback);

}  // namespace ghostmg::detail::capi

struct ghostmg_context {
  std::shared_ptr<ghostmg::detail::capi::Shared> shared;
};

struct ghostmg_shape {
  std::shared_ptr<ghostmg::detail::capi::Shared> shared;
  ghostmg::Shape shape;
};

struct ghostmg_image {
  std::shared_ptr<ghostmg::detail::capi::Shared> shared;
  ghostmg::Image image;
};

struct ghostmg_problem {
  std::shared_ptr<ghostmg::detail::capi::Shared> shared;
  ghostmg::Problem problem;
  ghostmg::Options options;
  std::vector<std::string> warnings{};  // of the last ghostmg_problem_effective
};

struct ghostmg_solver {
  std::shared_ptr<ghostmg::detail::capi::Shared> shared;  // first, so that the runtime outlives the solver
  std::unique_ptr<ghostmg::detail::Comm> comm;            // to agree on faults in the arguments
  ghostmg::Solver solver;
  std::vector<ghostmg::Region> regions;
  ghostmg::Result result;
};

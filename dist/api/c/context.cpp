// The context, and the values that cross the C API: grids, blocks and fields.
#include <ghostmg/dist/api/c/handles.hpp>

namespace ghostmg::detail::capi {
namespace {

enum class FieldKind { fallback, constant, function, boundary_function, blocks };

FieldKind kind_of(const ghostmg_field& field) {
  return to_enum(field.kind, FieldKind::blocks, "kind of field");
}

ghostmg_field field_of_kind(FieldKind kind) {
  ghostmg_field field{};
  field.kind = static_cast<int>(kind);
  return field;
}

}  // namespace

bool is_given(const ghostmg_field& field) { return kind_of(field) != FieldKind::fallback; }

Point to_point(const double* x, const char* name) { return {required(x, name), x[1], x[2]}; }

Grid to_grid(const ghostmg_grid* grid) {
  const ghostmg_grid& given = required(grid, "grid");
  if (given.dimension < 1 || given.dimension > 3) {
    throw InputError("the grid's dimension is " + std::to_string(given.dimension) + ", not 1, 2 or 3");
  }
  Grid result{.dimension = given.dimension};
  for (int a = 0; a < given.dimension; ++a) {
    result.lower[a] = given.lower[a];
    result.upper[a] = given.upper[a];
    result.cells[a] = given.cells[a];
    result.periodic[a] = given.periodic[a] != 0;
  }
  if (given.axisymmetric != 0) result.coordinates = Coordinates::axisymmetric;
  return result;
}

std::vector<Block> to_blocks(int count, const ghostmg_block* blocks) {
  std::vector<Block> result;
  for (const ghostmg_block& given : array_of(count, blocks, "blocks")) {
    const Block block{{std::to_array(given.lower), std::to_array(given.upper)},
                      given.data,
                      std::to_array(given.strides),
                      given.on_device != 0};
    if (block.box.size() > 0) required(block.data, "data of a block");
    result.push_back(block);
  }
  return result;
}

std::function<double(const Point&)> to_function(const ghostmg_field& field) {
  if (kind_of(field) != FieldKind::function) throw InputError("this field must come from ghostmg_callback");
  required(field.function, "function");
  return [function = field.function, data = field.data](const Point& x) { return function(x.data(), data); };
}

Field to_field(const ghostmg_field& field, double fallback) {
  switch (kind_of(field)) {
    case FieldKind::fallback:
      return fallback;
    case FieldKind::constant:
      return field.constant;
    case FieldKind::function:
      return to_function(field);
    case FieldKind::blocks:
      return to_blocks(field.count, field.blocks);
    default:
      throw InputError("a boundary callback cannot give a field over the domain, which has no normal");
  }
}

BoundaryField to_boundary_field(const ghostmg_field& field, double fallback) {
  switch (kind_of(field)) {
    case FieldKind::fallback:
      return fallback;
    case FieldKind::constant:
      return field.constant;
    case FieldKind::function:
      return to_function(field);
    case FieldKind::boundary_function:
      required(field.boundary_function, "function");
      return [function = field.boundary_function, data = field.data](const Point& x, const Point& normal) {
        return function(x.data(), normal.data(), data);
      };
    default:
      throw InputError("blocks cannot give a field on the boundary, which lies between the nodes");
  }
}

}  // namespace ghostmg::detail::capi

using namespace ghostmg::detail::capi;

ghostmg_field ghostmg_constant(double value) {
  ghostmg_field field = field_of_kind(FieldKind::constant);
  field.constant = value;
  return field;
}

ghostmg_field ghostmg_callback(ghostmg_function function, void* data) {
  ghostmg_field field = field_of_kind(FieldKind::function);
  field.function = function;
  field.data = data;
  return field;
}

ghostmg_field ghostmg_boundary_callback(ghostmg_boundary_function function, void* data) {
  ghostmg_field field = field_of_kind(FieldKind::boundary_function);
  field.boundary_function = function;
  field.data = data;
  return field;
}

ghostmg_field ghostmg_blocks(int count, const ghostmg_block* blocks) {
  ghostmg_field field = field_of_kind(FieldKind::blocks);
  field.count = count;
  field.blocks = blocks;
  return field;
}

const char* ghostmg_version() {
  static const std::string version = ghostmg::version();
  return version.c_str();
}

const char* ghostmg_build_options() {
  static const std::string options = ghostmg::build_options();
  return options.c_str();
}

int ghostmg_context_create(ghostmg_context** context) {
  if (context == nullptr) return GHOSTMG_BAD_INPUT;
  *context = nullptr;
  std::string unheard;
  if (status_of(unheard, [&] { *context = new ghostmg_context{std::make_shared<Shared>()}; }) != GHOSTMG_OK) {
    return GHOSTMG_ERROR;
  }
  return guarded(*context, [&] { (*context)->shared->runtime.emplace(); });
}

void ghostmg_context_destroy(ghostmg_context* context) { delete context; }

const char* ghostmg_message(const ghostmg_context* context) {
  return context != nullptr ? context->shared->message.c_str() : "there is no context";
}

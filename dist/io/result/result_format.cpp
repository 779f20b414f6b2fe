#include <ghostmg/dist/io/result/result_format.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace ghostmg::detail {

std::vector<ResultArray> result_arrays(const ResultArrays& chosen, bool has_materials) {
  using Kind = ResultArray::Kind;
  using Type = ResultArray::Type;
  const Type real = chosen.single_precision ? Type::float32 : Type::float64;
  std::vector<ResultArray> arrays{{Kind::u, "u", real, 1, 0},
                                  {Kind::gradient, "gradient", real, 3, 0},
                                  {Kind::inside, "inside", Type::uint8, 1, 0},
                                  {Kind::level_set, "level_set", Type::float32, 1, far_level}};
  if (has_materials) arrays.push_back({Kind::material, "material", Type::int32, 1, no_material});
  if (chosen.fields.empty()) return arrays;

  std::vector<std::string> names(arrays.size());
  std::transform(arrays.begin(), arrays.end(), names.begin(),
                 [](const ResultArray& array) { return array.name; });
  for (const std::string& field : chosen.fields)
    if (std::count(names.begin(), names.end(), field) == 0)
      throw InputError(
          fmt::format("the result has no field \"{}\"; it has {}", field, fmt::join(names, ", ")));
  std::erase_if(arrays, [&](const ResultArray& array) {
    return std::count(chosen.fields.begin(), chosen.fields.end(), array.name) == 0;
  });
  return arrays;
}

}  // namespace ghostmg::detail

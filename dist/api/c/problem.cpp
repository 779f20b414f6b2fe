// The problem and the options in the C API.
#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <string_view>

#include <ghostmg/dist/api/c/handles.hpp>

using namespace ghostmg;
using namespace ghostmg::detail::capi;

namespace {

/// The names between commas, without the spaces around them.
std::vector<std::string> names_in(std::string_view list) {
  std::vector<std::string> names;
  while (!list.empty()) {
    const std::string_view name = list.substr(0, list.find(','));
    const std::size_t first = name.find_first_not_of(' ');
    if (first != std::string_view::npos) {
      names.emplace_back(name.substr(first, name.find_last_not_of(' ') + 1 - first));
    }
    list.remove_prefix(std::min(list.size(), name.size() + 1));
  }
  return names;
}

int whole_number(const std::string& option, double value) {
  if (value != std::floor(value) || std::abs(value) > std::numeric_limits<int>::max()) {
    throw InputError("the option '" + option + "' takes a whole number, not " + std::to_string(value));
  }
  return static_cast<int>(value);
}

/// `words` are in the order of the enumerators.
template <class Enum>
Enum chosen(const std::string& option, const std::string& word, std::initializer_list<const char*> words) {
  std::string valid;
  int index = 0;
  for (const char* candidate : words) {
    if (word == candidate) return static_cast<Enum>(index);
    valid += (index++ > 0 ? ", " : "") + std::string(candidate);
  }
  throw InputError("the option '" + option + "' takes one of " + valid + ", not '" + word + "'");
}

void set_number(Options& options, const std::string& option, double value) {
  if (option == "tolerance") {
    options.tolerance = value;
  } else if (option == "absolute_tolerance") {
    options.absolute_tolerance = value;
  } else if (option == "max_iterations") {
    options.max_iterations = whole_number(option, value);
  } else if (option == "pre_sweeps") {
    options.pre_sweeps = whole_number(option, value);
  } else if (option == "post_sweeps") {
    options.post_sweeps = whole_number(option, value);
  } else if (option == "band_sweeps") {
    options.band_sweeps = whole_number(option, value);
  } else if (option == "band_width") {
    options.band_width = value;
  } else if (option == "coarsest_cells") {
    options.coarsest_cells = whole_number(option, value);
  } else if (option == "min_unknowns_per_rank") {
    options.min_unknowns_per_rank = whole_number(option, value);
  } else if (option == "order") {
    options.order = whole_number(option, value);
  } else {
    throw InputError("'" + option +
                     "' is not an option that takes a number; those are order, tolerance, "
                     "absolute_tolerance, max_iterations, pre_sweeps, post_sweeps, band_sweeps, band_width, "
                     "coarsest_cells and min_unknowns_per_rank");
  }
}

void set_choice(Options& options, const std::string& option, const std::string& word) {
  if (option == "scheme") {
    options.scheme = chosen<Scheme>(option, word, {"balance", "pointwise"});
  } else if (option == "method") {
    options.method = chosen<Method>(option, word, {"auto", "multigrid", "fmg"});
  } else if (option == "cycle") {
    options.cycle = chosen<Cycle>(option, word, {"V", "W", "F", "two-grid"});
  } else if (option == "smoother") {
    options.smoother = chosen<Smoother>(option, word, {"red-black", "lexicographic"});
  } else if (option == "boundary_relaxation") {
    options.boundary_relaxation =
        chosen<BoundaryRelaxation>(option, word, {"auto", "fictitious-time", "kaczmarz", "block"});
  } else {
    throw InputError("'" + option +
                     "' is not an option that takes a word; those are scheme, method, cycle, smoother "
                     "and boundary_relaxation");
  }
}

}  // namespace

int ghostmg_problem_create(ghostmg_context* context, const ghostmg_grid* grid, ghostmg_problem** problem) {
  if (problem != nullptr) *problem = nullptr;
  return guarded(context, [&] {
    ghostmg_problem*& made = required(problem, "problem");
    made = new ghostmg_problem{context->shared, {.grid = to_grid(grid)}, {}};
  });
}

int ghostmg_problem_grid(const ghostmg_problem* problem, ghostmg_grid* grid) {
  return guarded(problem, [&] {
    const Grid& own = problem->problem.grid;
    ghostmg_grid& out = required(grid, "grid");
    out.dimension = own.dimension;
    std::ranges::copy(own.lower, out.lower);
    std::ranges::copy(own.upper, out.upper);
    std::ranges::copy(own.cells, out.cells);
    std::ranges::copy(own.periodic, out.periodic);
    out.axisymmetric = own.coordinates == Coordinates::axisymmetric ? 1 : 0;
  });
}

int ghostmg_problem_set_centering(ghostmg_problem* problem, int centering) {
  return guarded(problem,
                 [&] { problem->problem.grid.centering = to_enum(centering, Centering::cell, "centering"); });
}

int ghostmg_problem_add_region(ghostmg_problem* problem, const ghostmg_shape* shape, int keep,
                               const char* name) {
  return guarded(problem, [&] {
    problem->problem.regions.push_back({required(shape, "shape").shape,
                                        to_enum(keep, Keep::outside, "side to keep"),
                                        name != nullptr ? name : ""});
  });
}

int ghostmg_problem_add_boundary(ghostmg_problem* problem, const ghostmg_boundary* boundary) {
  return guarded(problem, [&] {
    const ghostmg_boundary& given = required(boundary, "boundary");
    Boundary entry;
    entry.type = to_enum(given.type, Condition::floating, "type of boundary condition");
    entry.value = to_boundary_field(given.value, 0);
    entry.on = names_in(given.on != nullptr ? given.on : "");
    entry.where = to_boundary_field(given.where, 1);
    entry.k = to_boundary_field(given.k, 0);
    entry.flux = given.flux;
    problem->problem.boundaries.push_back(std::move(entry));
  });
}

int ghostmg_problem_set_field(ghostmg_problem* problem, int term, ghostmg_field field) {
  return guarded(problem, [&] {
    switch (to_enum(term, Term::guess, "term")) {
      case Term::source:
        problem->problem.source = to_field(field, 0);
        break;
      case Term::coefficient:
        problem->problem.coefficient = to_field(field, 1);
        break;
      case Term::reaction:
        problem->problem.reaction = to_field(field, 0);
        break;
      case Term::guess:
        throw InputError("a guess belongs to a solver: use ghostmg_solver_set_field");
    }
  });
}

int ghostmg_problem_set_axis_coefficients(ghostmg_problem* problem, int count,
                                          const ghostmg_field* coefficients) {
  return guarded(problem, [&] {
    std::vector<Field> fields;
    for (const ghostmg_field& field : array_of(count, coefficients, "coefficients"))
      fields.push_back(to_field(field, 1));
    problem->problem.axis_coefficients = std::move(fields);
  });
}

int ghostmg_problem_add_point_source(ghostmg_problem* problem, const double at[3], double strength) {
  return guarded(problem, [&] { problem->problem.point_sources.push_back({to_point(at, "at"), strength}); });
}

int ghostmg_problem_set_periodic_rise(ghostmg_problem* problem, const double rise[3]) {
  return guarded(problem, [&] { problem->problem.periodic_rise = to_point(rise, "rise"); });
}

int ghostmg_problem_set_thread_safe(ghostmg_problem* problem, int safe) {
  return guarded(problem, [&] { problem->problem.thread_safe = safe != 0; });
}

int ghostmg_problem_set_number(ghostmg_problem* problem, const char* option, double value) {
  return guarded(problem, [&] { set_number(problem->options, &required(option, "option"), value); });
}

int ghostmg_problem_set_choice(ghostmg_problem* problem, const char* option, const char* word) {
  return guarded(problem,
                 [&] { set_choice(problem->options, &required(option, "option"), &required(word, "word")); });
}

void ghostmg_problem_destroy(ghostmg_problem* problem) { delete problem; }

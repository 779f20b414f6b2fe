// A Job as Python sees it. Records go as tuples, in the order of their classes in _records.py.
#include "bindings.hpp"
#include "job.hpp"

namespace ghostmg::python {
namespace {

using cli::Attachment;
using cli::Document;

template <class Item, class Convert>
nb::list list_of(const std::vector<Item>& items, const Convert& convert) {
  nb::list list;
  for (const Item& item : items) list.append(convert(item));
  return list;
}

nb::list texts_of(const std::vector<std::string>& texts) { return list_of(texts, text_of); }

template <class Entry>
nb::list names_of(const std::vector<Entry>& entries) {
  return list_of(entries, [](const Entry& entry) { return text_of(entry.name); });
}

nb::tuple outcome_of(const Result& result) {
  return nb::make_tuple(cli::name_of(result.status), text_of(result.reason), result.iterations,
                        result.residual, result.history, result.removed_source, texts_of(result.warnings));
}

/// The axis across whose faces a quantity lies; nothing if it lies at the nodes.
std::optional<int> face_axis(Quantity quantity) {
  for (const Quantity along_x : {Quantity::aperture_x, Quantity::flux_x})
    if (const int axis = static_cast<int>(quantity) - static_cast<int>(along_x); axis >= 0 && axis < 3)
      return axis;
  return std::nullopt;
}

void bind_description(nb::class_<Job>& job) {
  job.def("axes", [](const Job& self) { return self.deck().axes; });
  job.def("boundary_names", [](const Job& self) { return names_of(self.deck().problem.boundaries); });
  job.def("interface_names", [](const Job& self) { return names_of(self.deck().problem.interfaces); });
  job.def("material_names", [](Job& self) { return texts_of(self.solver().material_names()); });
  job.def("positions", [](Job& self, int axis) {
    const Grid& grid = self.solver().grid();
    std::vector<double> positions(grid.nodes().extent(axis));
    for (int i = 0; i < std::ssize(positions); ++i) positions[i] = grid.position({i, i, i})[axis];
    return positions;
  });
  job.def("local_box", [](Job& self) {
    const IndexBox box = self.solver().local_box();
    return nb::make_tuple(box.lower, box.upper);
  });
  job.def("info", [](Job& self) {
    const SetupInfo& info = self.solver().info();
    const nb::list levels = list_of(info.levels, [](const LevelInfo& level) {
      return nb::make_tuple(level.cells, level.unknowns, level.ranks, level.imbalance, level.neighbours,
                            level.exchanged_bytes, level.aggregated);
    });
    return nb::make_tuple(info.unknowns, info.ghosts, levels, texts_of(info.warnings));
  });
}

template <void (Solver::*set)(const Field&)>
void set_field(Job& self, const Document& document) {
  (self.solver().*set)(self.field(document));
}

void bind_setters(nb::class_<Job>& job) {
  job.def("set_guess", &set_field<&Solver::set_guess>, WithoutGil());
  job.def("set_source", &set_field<&Solver::set_source>, WithoutGil());
  job.def("set_coefficient", &set_field<&Solver::set_coefficient>, WithoutGil());
  job.def("set_reaction", &set_field<&Solver::set_reaction>, WithoutGil());
  job.def("set_boundary_value", &Job::set_boundary_value, WithoutGil());
  job.def("set_boundary_flux", &Job::set_boundary_flux, WithoutGil());
  job.def("set_wall_velocity", &Job::set_wall_velocity, WithoutGil());
  job.def("set_periodic_rise", &Job::set_periodic_rise, WithoutGil());
  job.def(
      "set_regions",
      [](Job& self, const Document& shapes) { self.solver().set_regions(self.regions(shapes)); },
      WithoutGil());
}

template <void (Solver::*apply)(const std::vector<Block>&, const std::vector<Block>&)>
void apply_to_blocks(Job& self, const Attachment& in, const Attachment& out) {
  const Field::Blocks given = self.blocks(in);
  (self.solver().*apply)(given, self.blocks(out));
}

/// A row of `found` gets the value and the gradient at that row of `points`.
void probe(Job& self, const nb::ndarray<const double, nb::shape<-1, 3>, nb::device::cpu>& points,
           const nb::ndarray<double, nb::shape<-1, 4>, nb::device::cpu>& found) {
  std::vector<Point> places(points.shape(0));
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = {points(i, 0), points(i, 1), points(i, 2)};
  const std::vector<Probe> probes = self.solver().probe(places);
  for (std::size_t i = 0; i < probes.size(); ++i) {
    found(i, 0) = probes[i].value;
    for (int a = 0; a < 3; ++a) found(i, 1 + a) = probes[i].gradient[a];
  }
}

void bind_arrays(nb::module_& module, nb::class_<Job>& job) {
  nb::enum_<Quantity>(module, "Quantity")
      .value("solution", Quantity::solution)
      .value("gradient_x", Quantity::gradient_x)
      .value("gradient_y", Quantity::gradient_y)
      .value("gradient_z", Quantity::gradient_z)
      .value("inside", Quantity::inside)
      .value("distance", Quantity::distance)
      .value("condition", Quantity::condition)
      .value("unknown", Quantity::unknown)
      .value("right_side", Quantity::right_side)
      .value("material", Quantity::material)
      .value("volume_fraction", Quantity::volume_fraction)
      .value("aperture_x", Quantity::aperture_x)
      .value("aperture_y", Quantity::aperture_y)
      .value("aperture_z", Quantity::aperture_z)
      .value("flux_x", Quantity::flux_x)
      .value("flux_y", Quantity::flux_y)
      .value("flux_z", Quantity::flux_z)
      .value("wall_flux", Quantity::wall_flux);
  module.def("face_axis", [](Quantity quantity) { return face_axis(quantity).value_or(-1); });
  job.def(
      "get",
      [](Job& self, Quantity quantity, const Attachment& out) {
        self.solver().get(quantity, self.blocks(out, face_axis(quantity)));
      },
      WithoutGil());
  job.def("apply_operator", &apply_to_blocks<&Solver::apply_operator>, WithoutGil());
  job.def("apply_preconditioner", &apply_to_blocks<&Solver::apply_preconditioner>, WithoutGil());
  job.def("probe", &probe, WithoutGil());
}

void bind_figures(nb::class_<Job>& job) {
  job.def("integrals", [](Job& self) {
    const Integrals all = without_gil([&] { return self.solver().integrals(); });
    return nb::make_tuple(all.volume, list_of(all.boundaries, [](const BoundaryIntegrals& sums) {
                            return nb::make_tuple(sums.area, sums.flux, sums.mean);
                          }));
  });
  job.def("balance", [](Job& self) {
    const Balance terms = without_gil([&] { return self.solver().balance(); });
    return nb::make_tuple(terms.source, terms.reaction, terms.boundaries, terms.imbalance,
                          texts_of(terms.warnings));
  });
  job.def("statistics", [](Job& self) {
    const Statistics u = without_gil([&] { return self.solver().statistics(); });
    return nb::make_tuple(u.min, u.max, u.mean, u.integral, u.energy);
  });
  job.def("materials", [](Job& self) {
    return list_of(without_gil([&] { return self.solver().materials(); }), [](const MaterialStatistics& u) {
      return nb::make_tuple(u.volume, u.min, u.max, u.mean, u.coefficient);
    });
  });
  job.def("interfaces", [](Job& self) {
    return list_of(without_gil([&] { return self.solver().interfaces(); }),
                   [](const InterfaceIntegrals& sums) { return nb::make_tuple(sums.area, sums.flux); });
  });
  job.def("errors", [](const Job& self, const Document& exact) {
    const Errors errors = without_gil([&] { return self.errors(exact); });
    return nb::make_tuple(errors.max, errors.mean, errors.gradient_max);
  });
  job.def("convergence_factor", [](Job& self) {
    const Factor found = without_gil([&] { return self.solver().convergence_factor(); });
    return nb::make_tuple(found.factor, found.settled, found.ratios);
  });
  job.def(
      "smoothing_factors",
      [](Job& self, const Document& start, int sweeps) {
        return self.solver().smoothing_factors(self.field(start), sweeps);
      },
      WithoutGil());
  job.def("timings", [](Job& self) {
    return list_of(without_gil([&] { return self.solver().timings(); }), [](const Timing& row) {
      return nb::make_tuple(row.level, row.operation, row.calls, row.min_seconds, row.max_seconds);
    });
  });
}

}  // namespace

void bind_job(nb::module_& module) {
  nb::class_<Job> job(module, "Job");
  job.def(
      "__init__",
      [](Job* self, Team& team, const Document& document, bool timers) {
        without_gil([&] { new (self) Job(team.ranks(), team, document, timers); });
      },
      nb::keep_alive<1, 2>());
  job.def("solve", [](Job& self) { return outcome_of(without_gil([&] { return self.solve(); })); });
  job.def("project", [](Job& self, const std::vector<Attachment>& velocity) {
    return outcome_of(without_gil([&] { return self.project(velocity); }));
  });
  job.def("summary", &Job::summary, WithoutGil());
  job.def("save", [](const Job& self, const nb::bytes& name) {
    const std::string path = string_of(name);
    without_gil([&] { self.save(path); });
  });
  bind_description(job);
  bind_setters(job);
  bind_arrays(module, job);
  bind_figures(job);
}

}  // namespace ghostmg::python

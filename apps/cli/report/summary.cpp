#include <cmath>
#include <nlohmann/json.hpp>

#include <ghostmg/runtime.hpp>

#include "report/records.hpp"

namespace ghostmg::cli {
namespace {

using Json = nlohmann::ordered_json;

template <class Value>
Json first(const std::array<Value, 3>& values, int count) {
  return std::vector<Value>(values.begin(), values.begin() + count);
}

Json describe(const Errors& errors) {
  return {{"max", errors.max}, {"mean", errors.mean}, {"gradient_max", errors.gradient_max}};
}

Json describe(const Extrapolation& limit) {
  return {{"value", limit.value}, {"order", limit.order}, {"uncertainty", limit.uncertainty}};
}

Json describe(const Estimates& estimates) {
  Json json{{"boundaries", Json::object()},
            {"solution", {{"mean", describe(estimates.mean)}}},
            {"probes", Json::array()}};
  for (const Estimates::OfBoundary& boundary : estimates.boundaries)
    json["boundaries"][boundary.name] = {{"flux", describe(boundary.flux)},
                                         {"mean", describe(boundary.mean)}};
  for (const auto& [name, mean] : estimates.materials) json["materials"][name]["mean"] = describe(mean);
  if (!estimates.materials.empty()) json["interfaces"] = Json::object();
  for (const auto& [name, flux] : estimates.interfaces) json["interfaces"][name]["flux"] = describe(flux);
  for (const Extrapolation& probe : estimates.probes) json["probes"].push_back(describe(probe));
  return json;
}

void add_setup(const SetupRecord& setup, Json& json) {
  const int dimension = setup.grid.dimension;
  json["version"] = version();
  json["ranks"] = setup.ranks;
  json["cells"] = first(setup.grid.cells, dimension);
  json["lower"] = first(setup.grid.lower, dimension);
  json["upper"] = first(setup.grid.upper, dimension);
  json["unknowns"] = setup.info.unknowns;
  json["ghosts"] = setup.info.ghosts;
  json["levels"] = Json::array();
  for (const LevelInfo& level : setup.info.levels)
    json["levels"].push_back({{"cells", first(level.cells, dimension)},
                              {"unknowns", level.unknowns},
                              {"ranks", level.ranks},
                              {"imbalance", level.imbalance},
                              {"neighbours", level.neighbours},
                              {"exchanged_bytes", level.exchanged_bytes},
                              {"aggregated", level.aggregated}});
  json["warnings"] = setup.warnings;
  json["seconds"]["setup"] = setup.seconds;
}

void add_materials(const RunRecord& run, Json& json) {
  if (run.materials.empty()) return;
  for (std::size_t i = 0; i < reported_materials(run); ++i) {
    const MaterialStatistics& u = run.materials[i];
    json["materials"][run.material_names[i]] = {
        {"volume", u.volume}, {"min", u.min}, {"max", u.max}, {"mean", u.mean}};
  }
  json["interfaces"] = Json::object();
  for (std::size_t i = 0; i < run.interfaces.size(); ++i)
    json["interfaces"][run.interface_names[i]] = {{"area", run.interfaces[i].area},
                                                  {"flux", run.interfaces[i].flux}};
}

Json describe(const RunRecord& run) {
  const Result& result = run.result;
  Json json{{"converged", result.converged()}, {"status", name_of(result.status)},
            {"reason", result.reason},         {"iterations", result.iterations},
            {"residual", result.residual},     {"history", result.history}};
  add_setup(run.setup, json);
  json["seconds"]["solve"] = run.solve_seconds;
  json["seconds"]["report"] = run.report_seconds;
  if (run.output_seconds) json["seconds"]["output"] = *run.output_seconds;
  if (run.total_seconds) json["seconds"]["total"] = *run.total_seconds;
  json["peak_memory_bytes"] = run.peak_memory;
  json["volume"] = run.integrals.volume;
  if (run.errors) json["error"] = describe(*run.errors);
  json["boundaries"] = Json::object();
  for (std::size_t i = 0; i < run.integrals.boundaries.size(); ++i) {
    const BoundaryIntegrals& sums = run.integrals.boundaries[i];
    json["boundaries"][run.boundary_names[i]] = {
        {"area", sums.area}, {"flux", sums.flux}, {"mean", sums.mean}};
  }
  add_materials(run, json);
  const Balance& balance = run.balance;
  json["balance"] = {{"source", balance.source},
                     {"reaction", balance.reaction},
                     {"boundaries", balance.boundaries},
                     {"imbalance", balance.imbalance}};
  const Statistics& u = run.statistics;
  json["solution"] = {
      {"min", u.min}, {"max", u.max}, {"mean", u.mean}, {"integral", u.integral}, {"energy", u.energy}};
  json["probes"] = Json::array();
  json["probe_gradients"] = Json::array();
  for (const Probe& probe : run.probes) {
    json["probes"].push_back(probe.value);
    json["probe_gradients"].push_back(
        std::isnan(probe.value) ? Json() : first(probe.gradient, run.setup.grid.dimension));
  }
  json["removed_source"] = result.removed_source;
  for (const Timing& timing : run.timings)
    json["timers"].push_back({{"level", timing.level},
                              {"operation", timing.operation},
                              {"calls", timing.calls},
                              {"min_seconds", timing.min_seconds},
                              {"max_seconds", timing.max_seconds}});
  return json;
}

/// NaN becomes null, and a file name that is not UTF-8 does not stop the report.
std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

const char* name_of(Status status) {
  // clang-format off
  switch (status) {
    case Status::converged: return "converged";
    case Status::iteration_limit: return "iteration_limit";
    case Status::round_off: return "round_off";
    case Status::diverged: return "diverged";
    case Status::interrupted: return "interrupted";
  }
  // clang-format on
  return "unknown";
}

std::string summary(const RunRecord& run) { return text_of(describe(run)); }

std::string summary(const CheckRecord& check) {
  Json json{{"estimated", check.estimated},
            {"memory_bytes_per_rank", check.bytes_per_rank},
            {"memory_bytes", check.bytes_total}};
  add_setup(check.setup, json);
  return text_of(json);
}

std::string summary(const FactorRecord& factor) {
  Json json{
      {"factor", factor.factor.factor}, {"settled", factor.factor.settled}, {"ratios", factor.factor.ratios}};
  add_setup(factor.setup, json);
  return text_of(json);
}

std::string summary(const EffectiveRecord& sample) {
  const Effective& found = sample.effective;
  const Result& last = found.solves.back();
  Json json{{"converged", last.converged()}, {"status", name_of(last.status)}, {"reason", last.reason}};
  for (std::size_t i = 0; i < sample.axes.size(); ++i) {
    const int axis = sample.axes[i];
    const std::string& name = sample.axis_names[axis];
    json["effective"][name] = found.coefficient[axis];
    json["tortuosity"][name] = found.tortuosity[axis];
    json["iterations"][name] = i < found.solves.size() ? Json(found.solves[i].iterations) : Json();
  }
  json["fractions"] = Json::object();
  for (std::size_t i = 0; i < reported_materials(sample); ++i)
    json["fractions"][sample.material_names[i]] = found.fractions[i];
  json["tensor"] = nullptr;
  const int dimension = sample.setup.grid.dimension;
  if (found.tensor)
    for (int a = 0; a < dimension; ++a) json["tensor"].push_back(first((*found.tensor)[a], dimension));
  add_setup(sample.setup, json);
  json["seconds"]["solve"] = found.solve_seconds;
  json["seconds"]["total"] = sample.total_seconds;
  json["peak_memory_bytes"] = sample.peak_memory;
  return text_of(json);
}

std::string summary(const ConvergenceRecord& study) {
  Json json{{"converged", study.runs.back().result.converged()},
            {"reference", study.against_exact ? "exact" : "successive grids"}};
  json["orders"] = {{"max", Json::array()}, {"mean", Json::array()}, {"gradient_max", Json::array()}};
  for (const Errors& order : study.orders) {
    json["orders"]["max"].push_back(order.max);
    json["orders"]["mean"].push_back(order.mean);
    json["orders"]["gradient_max"].push_back(order.gradient_max);
  }
  json["estimates"] = describe(study.estimates);
  for (const RunRecord& run : study.runs) json["runs"].push_back(describe(run));
  if (!study.against_exact)
    for (std::size_t i = 0; i < study.errors.size(); ++i)
      json["runs"][i + 1]["difference"] = describe(study.errors[i]);
  return text_of(json);
}

}  // namespace ghostmg::cli

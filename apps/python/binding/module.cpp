// The runtime, teams, decks and studies as Python sees them.
#include <ghostmg/runtime.hpp>

#include "attachments.hpp"
#include "bindings.hpp"
#include "runtime.hpp"
#include "steps/studies.hpp"

namespace ghostmg::python {
namespace {

void translate_error(const std::exception_ptr& thrown, void*) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const char* name = dynamic_cast<const InputError*>(&error) != nullptr ? "InputError" : "Error";
    PyErr_SetObject(nb::module_::import_("ghostmg._errors").attr(name).ptr(), text_of(error.what()).ptr());
  }
}

void bind_runtime(nb::module_& module) {
  module.def("version", &version);
  module.def("build_options", &build_options);
  module.def("start", &start);
  module.def("leave_without_waiting", &leave_without_waiting);
  module.def("mpi_has_started", &mpi_has_started);
  module.def("mpi_has_ended", &mpi_has_ended);
  module.def("world_size", &world_size);
  module.def("library_of", [](std::uintptr_t address) {
    return text_of(library_of(reinterpret_cast<const void*>(address)));  // NOLINT(performance-no-int-to-ptr)
  });
}

void settle(const Team& team, const std::optional<std::string>& message, bool is_bad_input) {
  team.ranks().together([&] {
    if (message && is_bad_input) throw InputError(*message);
    if (message) throw Error(*message);
  });
}

std::string from_first(const Team& team, std::string text) {
  team.ranks().broadcast(text, 0);
  return text;
}

void bind_team(nb::module_& module) {
  nb::class_<Team>(module, "Team")
      .def(nb::init<std::optional<MPI_Fint>, nb::handle>(), nb::arg("comm").none(), nb::arg("listener"))
      .def_prop_ro("rank", [](const Team& team) { return team.ranks().rank(); })
      .def_prop_ro("size", [](const Team& team) { return team.ranks().size(); })
      .def(
          "any", [](const Team& team, bool flag) { return team.ranks().reduce(flag ? 1 : 0, MPI_MAX) > 0; },
          WithoutGil())
      .def("settle", &settle, nb::arg("message").none(), nb::arg("is_bad_input"), WithoutGil())
      .def("from_first", &from_first, WithoutGil())
      .def("take_failure", &Team::take_failure)
      .def("take_warnings", [](Team& team) {
        nb::list warnings;
        for (const std::string& warning : team.take_warnings()) warnings.append(text_of(warning));
        return warnings;
      });
}

cli::Document document_of(const Team& team, const nb::bytes& name, const std::optional<std::string>& text,
                          const std::vector<std::string>& settings,
                          const std::map<std::string, cli::Attachment>& attachments) {
  const std::string file = string_of(name);
  cli::Document document =
      text ? cli::Document{file, *text, settings, false}
           : without_gil([&] { return cli::read_document(team.ranks(), file, settings); });
  for (const auto& [key, attachment] : attachments)
    document.attachments[key] = std::make_shared<const cli::Attachment>(attachment);
  return document;
}

void bind_decks(nb::module_& module) {
  const nb::class_<cli::Attachment> attachment(module, "Attachment");
  module.def("spread_array", &spread_array, nb::arg("blocks").noconvert());
  module.def("whole_array", &whole_array);
  module.def("point_function", &point_function);
  const nb::class_<cli::Document> document(module, "Document");
  module.def("document", &document_of, nb::arg("team"), nb::arg("name"), nb::arg("text").none(),
             nb::arg("settings"), nb::arg("attachments"));
}

std::string check_summary(Team& team, const cli::Document& document, int ranks) {
  const cli::Deck deck = cli::posed_for_check(cli::interpret(team.ranks(), document), team);
  const cli::CheckRecord record = cli::inspect(deck, ranks, team);
  team.print(cli::levels_table(record));
  return cli::summary(record);
}

std::string converge_summary(Team& team, const cli::Document& document, int grids) {
  const cli::ConvergenceRecord study =
      cli::study_convergence(cli::interpret(team.ranks(), document), grids, team);
  team.print(cli::orders_table(study) + cli::estimates_table(study));
  return cli::summary(study);
}

std::string effective_summary(Team& team, const cli::Document& document,
                              const std::vector<std::string>& axes) {
  const cli::Stopwatch stopwatch(team.ranks());
  const cli::EffectiveRecord record =
      cli::find_effective(cli::interpret(team.ranks(), document), axes, stopwatch, team);
  team.print(cli::effective_table(record));
  return cli::summary(record);
}

}  // namespace
}  // namespace ghostmg::python

NB_MODULE(_core, module) {
  using namespace ghostmg::python;
  // Objects that a script still holds when the interpreter ends are no leak.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_error);
  bind_runtime(module);
  bind_team(module);
  bind_decks(module);
  bind_job(module);
  module.def("check", &check_summary, WithoutGil());
  module.def("converge", &converge_summary, WithoutGil());
  module.def("effective", &effective_summary, WithoutGil());
}

#include "arguments.hpp"

#include <CLI/CLI.hpp>

#include <ghostmg/error.hpp>
#include <ghostmg/runtime.hpp>

#include "formula/spelling.hpp"

namespace ghostmg::cli {
namespace {

/// Names an unknown command or option, and the nearest known one.
void refuse_extras(const CLI::App& app) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const CLI::App& level = chosen.empty() || !app.remaining().empty() ? app : *chosen.front();
  if (level.remaining().empty()) return;
  const std::string word = level.remaining().front();
  const bool is_option = word.starts_with('-');
  if (!is_option && &level != &app)
    throw InputError("unexpected argument '" + word + "'; see ghostmg --help");
  std::vector<std::string> known;
  if (is_option) {
    for (const CLI::Option* option : level.get_options())
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
  } else {
    for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
  }
  throw InputError((is_option ? "unknown option '" : "unknown command '") + word + "'; " +
                   suggest(word, known));
}

}  // namespace

Arguments parse_arguments(int argc, char** argv) {
  Arguments arguments;
  CLI::App app(
      "Solves -div(coefficient grad u) + reaction u = source on any shape, by ghost-point multigrid.\n"
      "Start it under mpirun to use several ranks.",
      "ghostmg");
  app.footer("Exit status: 0 done, 2 bad input, 3 not converged, 1 anything else.");
  app.allow_extras()->require_subcommand(0, 1);
  app.set_version_flag("--version", "ghostmg " + version() + "\n" + build_options(),
                       "Print the version and the build options");

  const auto add = [&](const char* name, Command command, const char* purpose) {
    CLI::App* parser = app.add_subcommand(name, purpose);
    parser->callback([&arguments, command] { arguments.command = command; });
    parser->add_option("DECK", arguments.deck, "The problem, in TOML")->required()->type_name("");
    parser
        ->add_option("--set", arguments.settings,
                     "Change a key of the deck: grid.cells=64, boundary[0].value=1")
        ->type_name("KEY=VALUE")
        ->expected(1)
        ->allow_extra_args(false)
        ->take_all();
    parser->add_option("--summary", arguments.summary, "Write the figures as JSON")->type_name("FILE");
    parser->add_flag("--quiet", arguments.quiet, "Print only warnings and errors");
    return parser;
  };
  CLI::App* run = add("run", Command::run, "Solve, and write the result");
  std::string output;
  const CLI::Option* output_option =
      run->add_option("--output", output, "The result file; \"\" writes none")->type_name("FILE");
  run->add_option("--plot", arguments.plot, "Draw the solution and the residual history")
      ->type_name("FILE.png");
  run->add_flag("--timers", arguments.timers, "Print time by level and operation");
  CLI::App* check = add("check", Command::check, "Validate; report unknowns, levels, balance and memory");
  check->add_option("--ranks", arguments.ranks, "Size the job for P ranks, without setting it up")
      ->type_name("P")
      ->check(CLI::Range(1, 1 << 24));
  check->add_option("--plot", arguments.plot, "Draw the shape, coloured by condition")->type_name("FILE.png");
  add("converge", Command::converge,
      "Solve on finer and finer grids; report orders, limits and uncertainties")
      ->add_option("--grids", arguments.grids, "The number of grids, the deck's being the first (default 3)")
      ->type_name("K")
      ->check(CLI::Range(2, 24));
  add("effective", Command::effective,
      "Find a sample's effective coefficient, tortuosity and volume fractions")
      ->add_option("--axis", arguments.axes, "Solve along this axis; may be repeated (default: all)")
      ->type_name("x|y|z")
      ->expected(1)
      ->allow_extra_args(false)
      ->take_all();
  add("factor", Command::factor, "Measure the asymptotic convergence factor of the plain cycle");

  // CLI11 takes the words in reverse, and would give "--output=" the next word as its value.
  std::vector<std::string> words;
  for (int i = argc - 1; i > 0; --i) {
    if (std::string_view(argv[i]) == "--output=") words.emplace_back();
    words.emplace_back(argv[i]);
  }
  try {
    app.parse(words);
  } catch (const CLI::CallForHelp&) {
    arguments.command = Command::print;
    arguments.text =
        app.help("", app.get_subcommands().empty() ? CLI::AppFormatMode::All : CLI::AppFormatMode::Normal);
    return arguments;
  } catch (const CLI::CallForVersion& request) {
    arguments.command = Command::print;
    arguments.text = std::string(request.what()) + "\n";
    return arguments;
  } catch (const CLI::ParseError& error) {
    refuse_extras(app);
    throw InputError(std::string(error.what()) + "; see ghostmg --help");
  }
  refuse_extras(app);
  if (arguments.command == Command::print)
    throw InputError("a command is needed: run, check, converge, effective or factor; see ghostmg --help");
  for (const std::string& file : {output, arguments.summary, arguments.plot})
    if (file.starts_with("--")) throw InputError("a file's name is missing before '" + file + "'");
  if (output_option->count() > 0) arguments.output = output;
  return arguments;
}

}  // namespace ghostmg::cli

#include <cstdio>
#include <exception>
#include <new>

#include <ghostmg/error.hpp>
#include <ghostmg/runtime.hpp>

#include "commands/commands.hpp"
#include "signals.hpp"

namespace ghostmg::cli {
namespace {

Exit dispatch(const Ranks& ranks, const Arguments& arguments, Terminal& terminal) {
  switch (arguments.command) {
    case Command::run:
      return run(ranks, arguments, terminal);
    case Command::check:
      return check(ranks, arguments, terminal);
    case Command::converge:
      return converge(ranks, arguments, terminal);
    case Command::effective:
      return effective(ranks, arguments, terminal);
    case Command::factor:
      return factor(ranks, arguments, terminal);
    case Command::print:
      terminal.insist(arguments.text);
  }
  return Exit::done;
}

/// An error that the other ranks know nothing of; they may be waiting for this one.
Exit abandon(const Ranks& ranks, const char* message) {
  std::fprintf(stderr, "ghostmg: error: %s\n", message);
  if (ranks.size() > 1) MPI_Abort(ranks.comm(), static_cast<int>(Exit::failed));
  return Exit::failed;
}

Exit execute(int argc, char** argv) {
  const Ranks ranks(MPI_COMM_WORLD);
  Terminal terminal(ranks);
  try {
    const Arguments arguments = parse_arguments(argc, argv);
    terminal.set_quiet(arguments.quiet);
    return dispatch(ranks, arguments, terminal);
  } catch (const InputError& error) {
    terminal.error(error.what());
    return Exit::bad_input;
  } catch (const Error& error) {
    terminal.error(error.what());
    return Exit::failed;
  } catch (const std::bad_alloc&) {
    return abandon(ranks, "out of memory");
  } catch (const std::exception& error) {
    return abandon(ranks, error.what());
  }
}

}  // namespace
}  // namespace ghostmg::cli

int main(int argc, char** argv) {
  using namespace ghostmg::cli;
  try {
    catch_signals();
    const ghostmg::Runtime runtime(argc, argv);
    catch_signals();  // MPI may have put in handlers of its own
    return static_cast<int>(execute(argc, argv));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "ghostmg: error: %s\n", error.what());
    return static_cast<int>(Exit::failed);
  }
}

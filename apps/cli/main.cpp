#include <cstdio>
#include <exception>
#include <new>

#include <ghostmg/error.hpp>
#include <ghostmg/runtime.hpp>

#include "commands/commands.hpp"
#include "signals.hpp"
#include "world.hpp"

namespace ghostmg::cli {
namespace {

Exit dispatch(const Arguments& arguments, Console& console) {
  switch (arguments.command) {
    case Command::run:
      return run(arguments, console);
    case Command::check:
      return check(arguments, console);
    case Command::converge:
      return converge(arguments, console);
    case Command::effective:
      return effective(arguments, console);
    case Command::factor:
      return factor(arguments, console);
    case Command::print:
      console.insist(arguments.text);
  }
  return Exit::done;
}

/// An error that the other ranks know nothing of; they may be waiting for this one.
Exit abandon(const char* message) {
  std::fprintf(stderr, "ghostmg: error: %s\n", message);
  if (world_size() > 1) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(Exit::failed));
  return Exit::failed;
}

Exit execute(int argc, char** argv) {
  Console console;
  try {
    const Arguments arguments = parse_arguments(argc, argv);
    console.set_quiet(arguments.quiet);
    return dispatch(arguments, console);
  } catch (const InputError& error) {
    console.error(error.what());
    return Exit::bad_input;
  } catch (const Error& error) {
    console.error(error.what());
    return Exit::failed;
  } catch (const std::bad_alloc&) {
    return abandon("out of memory");
  } catch (const std::exception& error) {
    return abandon(error.what());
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

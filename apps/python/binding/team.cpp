#include "team.hpp"

#include "runtime.hpp"

namespace ghostmg::python {
namespace {

MPI_Comm duplicate(std::optional<MPI_Fint> handle) {
  MPI_Comm comm = MPI_COMM_NULL;
  if (MPI_Comm_dup(handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD, &comm) != MPI_SUCCESS)
    throw Error(
        "MPI could not duplicate the communicator; close the solvers and results that are not needed");
  // mpi4py makes MPI return its errors, but the library counts on them to end the job.
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_ARE_FATAL);
  return comm;
}

}  // namespace

nb::str text_of(std::string_view bytes) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace"));
}

WeakObject::WeakObject(nb::handle object)
    : reference_(new nb::weakref(object), [](nb::weakref* reference) {
        const nb::gil_scoped_acquire gil;
        delete reference;
      }) {}

Team::Team(std::optional<MPI_Fint> comm, nb::handle listener)
    : ranks_(duplicate(comm)), listener_(listener) {}

Team::~Team() {
  MPI_Comm comm = ranks_.comm();
  if (!mpi_has_ended()) MPI_Comm_free(&comm);
}

void Team::call(const std::function<void()>& code) {
  const nb::gil_scoped_acquire gil;
  try {
    code();
  } catch (const nb::python_error& error) {
    if (!failure_.is_valid()) failure_ = nb::borrow(error.value());
    throw InputError(nb::bytes(nb::str(error.value()).attr("encode")("utf-8", "replace")).c_str());
  }
}

nb::object Team::take_failure() { return failure_.is_valid() ? std::exchange(failure_, {}) : nb::none(); }

bool Team::ask(const std::function<nb::object(const nb::object&)>& question) {
  bool answer = false;
  try {
    call([&] { answer = question(listener_.get()).is(nb::bool_(true)) && !failure_.is_valid(); });
  } catch (const InputError&) {
    return false;  // the exception is kept, and is raised once all ranks have stopped
  }
  return answer;
}

void Team::print(std::string_view text) {
  ask([&](const nb::object& listener) { return listener.attr("show")(text_of(text)); });
}

void Team::warn(const std::string& message) {
  if (known_warnings_.insert(message).second) new_warnings_.push_back(message);
}

bool Team::continues_set_up() {
  return ask([](const nb::object& listener) { return listener.attr("continues_set_up")(); });
}

bool Team::continues_solve(int iteration, double residual) {
  return ask(
      [&](const nb::object& listener) { return listener.attr("continues_solve")(iteration, residual); });
}

}  // namespace ghostmg::python

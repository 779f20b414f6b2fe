#include "world.hpp"

#include <new>

#include <ghostmg/error.hpp>

namespace ghostmg::cli {

int world_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

int world_size() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size;
}

void broadcast(std::string& text, int root) {
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, root, MPI_COMM_WORLD);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, root, MPI_COMM_WORLD);
}

double reduce(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

void together(const std::function<void()>& work) {
  std::string failure;  // a letter for its kind, then the message
  try {
    work();
  } catch (const InputError& error) {
    failure = std::string("I") + error.what();
  } catch (const std::bad_alloc&) {
    failure = "Eout of memory";
  } catch (const std::exception& error) {
    failure = std::string("E") + error.what();
  }
  const int first = static_cast<int>(reduce(failure.empty() ? world_size() : world_rank(), MPI_MIN));
  if (first == world_size()) return;
  broadcast(failure, first);
  if (failure[0] == 'I') throw InputError(failure.substr(1));
  throw Error(failure.substr(1));
}

void on_first_rank(const std::function<void()>& work) {
  together([&] {
    if (world_rank() == 0) work();
  });
}

}  // namespace ghostmg::cli

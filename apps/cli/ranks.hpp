#pragma once

#include <mpi.h>

#include <functional>
#include <new>
#include <string>

#include <ghostmg/error.hpp>

namespace ghostmg::cli {

/// The ranks that work on a deck: a communicator, which the caller keeps alive. All members but `comm`,
/// `rank` and `size` are collective. A ghostmg::Error is always thrown on every rank.
class Ranks {
 public:
  explicit Ranks(MPI_Comm comm) : comm_(comm) {
    MPI_Comm_rank(comm, &rank_);
    MPI_Comm_size(comm, &size_);
  }

  MPI_Comm comm() const { return comm_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  void broadcast(std::string& text, int root) const {
    int length = static_cast<int>(text.size());
    MPI_Bcast(&length, 1, MPI_INT, root, comm_);
    text.resize(length);
    MPI_Bcast(text.data(), length, MPI_CHAR, root, comm_);
  }

  double reduce(double value, MPI_Op operation) const {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, comm_);
    return value;
  }

  /// Runs local work. If it throws on any rank, the first such rank's error is thrown on all.
  void together(const std::function<void()>& work) const {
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
    const int first = static_cast<int>(reduce(failure.empty() ? size_ : rank_, MPI_MIN));
    if (first == size_) return;
    broadcast(failure, first);
    if (failure[0] == 'I') throw InputError(failure.substr(1));
    throw Error(failure.substr(1));
  }

  /// The same, for work that rank 0 does alone.
  void on_first(const std::function<void()>& work) const {
    together([&] {
      if (rank_ == 0) work();
    });
  }

 private:
  MPI_Comm comm_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace ghostmg::cli

#include <ghostmg/dist/comm/comm.hpp>

#include <new>
#include <numeric>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

namespace {

/// Marks an error that all ranks already throw.
struct Agreed {
  const Comm* on;
};
template <class Kind>
struct AgreedError : Kind, Agreed {
  AgreedError(const std::string& message, const Comm* comm) : Kind(message), Agreed{comm} {}
};

}  // namespace

Comm::Comm(MPI_Comm comm) {
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0) throw Error("MPI is not running: call MPI_Init, or hold a ghostmg::Runtime");
  if (comm == MPI_COMM_NULL) throw InputError("the communicator is MPI_COMM_NULL");
  MPI_Comm_dup(comm, &comm_);
  MPI_Comm_rank(comm_, &rank_);
  MPI_Comm_size(comm_, &size_);
}

Comm::~Comm() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0) MPI_Comm_free(&comm_);
}

void Comm::reduce(std::span<double> values, MPI_Op op) const {
  if (size_ > 1 && !values.empty())
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, op, comm_);
}

void Comm::agree(const std::function<void()>& work) const {
  std::string message;  // its first letter tells an InputError from the others
  try {
    work();
  } catch (const std::bad_alloc&) {
    message = "eout of memory on rank " + std::to_string(rank_) + "; use more nodes or fewer cells";
  } catch (const std::exception& error) {
    if (const auto* agreed = dynamic_cast<const Agreed*>(&error); agreed != nullptr && agreed->on == this)
      throw;
    message = dynamic_cast<const InputError*>(&error) != nullptr ? "i" : "e";
    message += error.what();
  } catch (...) {
    message = "ea callable threw something that is not a std::exception";
  }
  const int first = static_cast<int>(min(message.empty() ? size_ : rank_));
  if (first == size_) return;
  int length = static_cast<int>(message.size());
  MPI_Bcast(&length, 1, MPI_INT, first, comm_);
  message.resize(length);
  MPI_Bcast(message.data(), length, MPI_CHAR, first, comm_);
  if (message[0] == 'i') throw AgreedError<InputError>(message.substr(1), this);
  throw AgreedError<Error>(message.substr(1), this);
}

Comm::Bytes Comm::gather_bytes(std::span<const std::byte> mine) const {
  const int count = static_cast<int>(mine.size());
  std::vector<int> counts(size_);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm_);
  std::vector<int> starts(size_);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  Bytes all(starts.back() + counts.back());
  if (!all.empty())
    MPI_Allgatherv(mine.data(), count, MPI_BYTE, all.data(), counts.data(), starts.data(), MPI_BYTE, comm_);
  return all;
}

// Hoefler's non-blocking consensus: once every rank's synchronous sends are matched, the barrier completes.
// Tags alternate, because a quick rank may start the next delivery while a slow one still listens.
std::map<int, Comm::Bytes> Comm::deliver_bytes(
    const std::map<int, std::span<const std::byte>>& outgoing) const {
  std::map<int, Bytes> incoming;
  if (size_ == 1) return incoming;
  const int tag = 1 + (deliveries_ ^= 1);
  std::vector<MPI_Request> sends;
  for (const auto& [to, bytes] : outgoing)
    MPI_Issend(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, tag, comm_, &sends.emplace_back());
  MPI_Request barrier = MPI_REQUEST_NULL;
  for (int sent = 0, done = 0; done == 0;) {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, comm_, &waiting, &status);
    if (waiting != 0) {
      int count = 0;
      MPI_Get_count(&status, MPI_BYTE, &count);
      Bytes& bytes = incoming[status.MPI_SOURCE] = Bytes(count);
      MPI_Recv(bytes.data(), count, MPI_BYTE, status.MPI_SOURCE, tag, comm_, MPI_STATUS_IGNORE);
    } else if (sent != 0) {
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    } else {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &sent, MPI_STATUSES_IGNORE);
      if (sent != 0) MPI_Ibarrier(comm_, &barrier);
    }
  }
  return incoming;
}

}  // namespace ghostmg::detail

#include <ghostmg/dist/comm/comm.hpp>

#include <algorithm>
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

Comm::Comm(const Comm& all, int colour) {
  all.check_in();
  MPI_Comm_split(all.comm_, colour, all.rank_, &comm_);
  MPI_Comm_rank(comm_, &rank_);
  MPI_Comm_size(comm_, &size_);
}

Comm::~Comm() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0) MPI_Comm_free(&comm_);
}

void Comm::reduce(std::span<double> values, MPI_Op op) const {
  if (size_ == 1 || values.empty()) return;
  check_in();
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, op, comm_);
}

int Comm::offset(int count) const {
  int sum = 0;
  check_in();
  MPI_Exscan(&count, &sum, 1, MPI_INT, MPI_SUM, comm_);
  return rank_ == 0 ? 0 : sum;
}

void Comm::run_together(const std::function<void()>& work) const {
  const bool was_checking = std::exchange(checking_, true);
  std::string message;
  try {
    work();
  } catch (const std::bad_alloc&) {
    message = "eout of memory on rank " + std::to_string(rank_) + "; use more nodes or fewer cells";
  } catch (const std::exception& error) {
    if (const auto* agreed = dynamic_cast<const Agreed*>(&error); agreed != nullptr && agreed->on == this) {
      checking_ = was_checking;
      throw;
    }
    message = dynamic_cast<const InputError*>(&error) != nullptr ? "i" : "e";
    message += error.what();
  } catch (...) {
    message = "ea callable threw something that is not a std::exception";
  }
  checking_ = was_checking;
  settle(std::move(message));
}

void Comm::check_in() const {
  if (checking_) settle({});
}

void Comm::settle(std::string message) const {
  int first = message.empty() ? size_ : rank_;
  if (size_ > 1) MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm_);
  if (first == size_) return;
  int length = static_cast<int>(message.size());
  MPI_Bcast(&length, 1, MPI_INT, first, comm_);
  message.resize(length);
  MPI_Bcast(message.data(), length, MPI_CHAR, first, comm_);
  if (message[0] == 'i') throw AgreedError<InputError>(message.substr(1), this);
  throw AgreedError<Error>(message.substr(1), this);
}

void Comm::gather_bytes(std::span<const std::byte> mine,
                        const std::function<void*(std::size_t)>& make_room) const {
  const int count = static_cast<int>(mine.size());
  std::vector<int> counts(size_);
  std::vector<int> starts(size_);
  check_in();
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm_);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  const int total = starts.back() + counts.back();
  if (total == 0) return;
  void* all = make_room(total);
  check_in();
  MPI_Allgatherv(mine.data(), count, MPI_BYTE, all, counts.data(), starts.data(), MPI_BYTE, comm_);
}

// Hoefler's non-blocking consensus: once every rank's synchronous sends are matched, the barrier completes.
// Tags alternate, because a quick rank may start the next delivery while a slow one still listens.
std::vector<int> Comm::announce(const std::vector<Parcel>& parcels) const {
  std::vector<int> arriving(size_);
  std::vector<MPI_Request> sends(parcels.size());
  check_in();
  const int tag = 1 + (deliveries_ ^= 1);
  for (std::size_t n = 0; n < parcels.size(); ++n)
    MPI_Issend(&parcels[n].bytes, 1, MPI_INT, parcels[n].to, tag, comm_, &sends[n]);
  MPI_Request barrier = MPI_REQUEST_NULL;
  for (int sent = 0, done = 0; done == 0;) {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, comm_, &waiting, &status);
    if (waiting != 0) {
      MPI_Recv(&arriving[status.MPI_SOURCE], 1, MPI_INT, status.MPI_SOURCE, tag, comm_, MPI_STATUS_IGNORE);
    } else if (sent != 0) {
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    } else {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &sent, MPI_STATUSES_IGNORE);
      if (sent != 0) MPI_Ibarrier(comm_, &barrier);
    }
  }
  return arriving;
}

// The sizes go first, so that a rank that has no room fails before anything is sent to it.
void Comm::deliver_bytes(const std::vector<Parcel>& parcels,
                         const std::function<void*(int from, std::size_t)>& make_room) const {
  constexpr int tag = 3;  // plans have 0, and the sizes 1 and 2
  if (size_ == 1) return;
  const std::vector<int> arriving = announce(parcels);
  std::vector<std::pair<int, void*>> rooms;
  for (int from = 0; from < size_; ++from)
    if (arriving[from] > 0) rooms.emplace_back(from, make_room(from, arriving[from]));
  std::vector<MPI_Request> requests(rooms.size() + parcels.size());
  check_in();
  MPI_Request* request = requests.data();
  for (const auto& [from, room] : rooms)
    MPI_Irecv(room, arriving[from], MPI_BYTE, from, tag, comm_, request++);
  for (const Parcel& parcel : parcels)
    MPI_Isend(parcel.data, parcel.bytes, MPI_BYTE, parcel.to, tag, comm_, request++);
  if (!requests.empty()) MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace ghostmg::detail

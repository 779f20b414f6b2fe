#include <ghostmg/dist/exchange/plan.hpp>

namespace ghostmg::detail {
namespace {

constexpr int host = static_cast<int>(Space::host);
/// Keeps pieces short enough to share among threads, and messages countable by an int.
constexpr int longest_piece = 4096;
constexpr int longest_message = 1 << 27;

/// Pairs two lists of the same values, however each is divided.
std::vector<StridedCopy> pair_up(const std::vector<Stretch>& from, const std::vector<Stretch>& to) {
  std::vector<StridedCopy> pieces;
  auto target = to.begin();
  int written = 0;
  for (const Stretch& source : from)
    for (int read = 0; read < source.length;) {
      while (written == target->length) {
        ++target;
        written = 0;
      }
      const int length = std::min({source.length - read, target->length - written, longest_piece});
      pieces.push_back({source.entry + std::int64_t{read} * source.stride,
                        target->entry + std::int64_t{written} * target->stride, length, source.stride,
                        target->stride});
      read += length;
      written += length;
    }
  return pieces;
}

}  // namespace

Plan::Side Plan::make_side(const Messages& messages, int self, bool packs) {
  Side side;
  std::vector<Stretch> in_array;
  std::vector<Stretch> in_buffer;
  for (const auto& [rank, stretches] : messages) {
    if (rank == self) continue;
    std::int64_t start = side.total;
    for (const Stretch& stretch : stretches) {
      in_array.push_back(stretch);
      in_buffer.push_back({side.total, stretch.length});
      side.total += stretch.length;
    }
    for (; start < side.total; start += longest_message)
      side.peers.push_back(
          {rank, start, static_cast<int>(std::min<std::int64_t>(side.total - start, longest_message))});
  }
  side.pieces[host] = Array<StridedCopy>(packs ? pair_up(in_array, in_buffer) : pair_up(in_buffer, in_array));
  return side;
}

Plan::Plan(const Comm& comm, const Messages& sends, const Messages& receives, Space space) : comm_(&comm) {
  const int self = comm.rank();
  sends_ = make_side(sends, self, true);
  receives_ = make_side(receives, self, false);
  own_.pieces[host] = Array<StridedCopy>(sends.contains(self) && receives.contains(self)
                                             ? pair_up(sends.at(self), receives.at(self))
                                             : std::vector<StridedCopy>());
  requests_.resize(sends_.peers.size() + receives_.peers.size());
  prepare(OnHost::resolve(space));
}

void Plan::prepare(Space space) const {
  const int s = static_cast<int>(space);
  if (prepared_[s]) return;
  prepared_[s] = true;
  for (const Side* side : {&sends_, &receives_, &own_}) {
    if (side->buffer[host].empty()) side->buffer[host] = Array<double>(side->total, Space::host);
    side->buffer[s] = side->buffer[host].in(space);
    side->pieces[s] = side->pieces[host].in(space);
  }
}

template <class T>
void Plan::copy(const T* from, T* to, Space space) const {
  prepare(space);
  const int s = static_cast<int>(space);
  comm_->check_in();
  if (requests_.empty()) return copy_pieces(own_.pieces[s], from, to);

  const int wire = GHOSTMG_GPU_AWARE_MPI ? s : host;
  const auto buffer = [](const Side& side, int where) {
    return reinterpret_cast<T*>(side.buffer[where].data());
  };
  const bool staged =
      buffer(sends_, s) != buffer(sends_, wire) || buffer(receives_, s) != buffer(receives_, wire);
  MPI_Datatype type = std::is_same_v<T, float> ? MPI_FLOAT : MPI_DOUBLE;

  copy_pieces(sends_.pieces[s], from, buffer(sends_, s));
  if (space == Space::device) fence();  // also keeps the last unpacking clear of the next receives
  if (staged)
    copy_bytes(buffer(sends_, host), Space::host, buffer(sends_, s), space, sends_.total * sizeof(T));
  MPI_Request* request = requests_.data();
  for (const Peer& peer : receives_.peers)
    MPI_Irecv(buffer(receives_, wire) + peer.start, peer.count, type, peer.rank, 0, comm_->get(), request++);
  for (const Peer& peer : sends_.peers)
    MPI_Isend(buffer(sends_, wire) + peer.start, peer.count, type, peer.rank, 0, comm_->get(), request++);
  copy_pieces(own_.pieces[s], from, to);
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  if (staged)
    copy_bytes(buffer(receives_, s), space, buffer(receives_, host), Space::host,
               receives_.total * sizeof(T));
  copy_pieces(receives_.pieces[s], buffer(receives_, s), to);
}

template void Plan::copy(const float*, float*, Space) const;
template void Plan::copy(const double*, double*, Space) const;

}  // namespace ghostmg::detail

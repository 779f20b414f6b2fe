#include <ghostmg/dist/multigrid/direct_stage.hpp>

#include <ghostmg/dist/multigrid/sparse_lu.hpp>

namespace ghostmg::detail {
namespace {

template <class T>
class DirectStage final : public Stage<T> {
 public:
  DirectStage(std::unique_ptr<SparseLu> lu, std::size_t rows, Plan gather, Plan scatter, PlannedHalo<T> halo)
      : lu_(std::move(lu)),
        gather_(std::move(gather)),
        scatter_(std::move(scatter)),
        halo_(std::move(halo)),
        gathered_(rows),
        mirror_(gathered_.in(Space::host)),
        values_(rows) {}

  void solve(const Array<T>& f, const Array<T>& u, Visit) override {
    const auto timed = halo_.time(Operation::direct);
    gather_.copy(f, gathered_);
    if (lu_) {
      mirror_.assign(gathered_);
      std::copy_n(mirror_.data(), values_.size(), values_.begin());
      lu_->solve(values_);
      std::transform(values_.begin(), values_.end(), mirror_.data(),
                     [](double value) { return static_cast<T>(value); });
      gathered_.assign(mirror_);
    }
    scatter_.copy(gathered_, u);
    halo_.update(u);
  }

 private:
  std::unique_ptr<SparseLu> lu_;
  Plan gather_;
  Plan scatter_;
  PlannedHalo<T> halo_;
  Array<T> gathered_;
  Array<T> mirror_;
  std::vector<double> values_;
};

}  // namespace

template <class T>
std::unique_ptr<Stage<T>> direct_stage(const Comm& comm, const AssembledLevel& level, Timers& timers,
                                       int depth) {
  const int count = static_cast<int>(level.rows.size());
  const int first = comm.offset(count);
  const Array<double> number(level.vector_size, Space::host);
  Messages mine;
  for (int n = 0; n < count; ++n) {
    number[level.rows.target[n]] = first + n;
    mine[0].push_back({level.rows.target[n], 1});
  }
  level.halo->exchange(number);
  std::vector<MatrixEntry> own;
  for (int n = 0; n < count; ++n)
    for_each_term(level.rows, n, [&](int entry, double weight) {
      own.push_back({first + n, static_cast<int>(number[entry]), weight});
    });

  std::vector<MatrixEntry> entries;
  std::vector<double> source;
  Messages all;
  for (const auto& [rank, list] : comm.deliver<MatrixEntry>({{0, own}}))
    entries.insert(entries.end(), list.begin(), list.end());
  for (const auto& [rank, list] : comm.deliver<double>({{0, level.source}})) {
    all[rank].push_back({static_cast<std::int64_t>(source.size()), static_cast<int>(list.size())});
    source.insert(source.end(), list.begin(), list.end());
  }
  std::unique_ptr<SparseLu> lu;
  comm.agree([&] {
    if (comm.rank() == 0) lu = std::make_unique<SparseLu>(entries, source);
  });
  if (comm.any(lu && !lu->ok())) return nullptr;
  return std::make_unique<DirectStage<T>>(std::move(lu), source.size(), Plan(comm, mine, all),
                                          Plan(comm, all, mine),
                                          PlannedHalo<T>(level.halo, level.halo, timers, depth));
}

template std::unique_ptr<Stage<float>> direct_stage(const Comm&, const AssembledLevel&, Timers&, int);
template std::unique_ptr<Stage<double>> direct_stage(const Comm&, const AssembledLevel&, Timers&, int);

}  // namespace ghostmg::detail

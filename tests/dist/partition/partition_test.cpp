#include <doctest/doctest.h>

#include <ghostmg/dist/partition/bisection.hpp>
#include <support/partitions.hpp>

namespace ghostmg::detail {
namespace {

using test::Random;

void check_tiles(const Partition& partition) {
  const IndexBox all = partition.lattice().nodes();
  std::int64_t total = 0;
  int faults = 0;
  for (int rank = 0; rank < partition.ranks(); ++rank) {
    const IndexBox box = partition.box(rank);
    total += box.size();
    faults += intersect(box, all).size() != box.size() ? 1 : 0;
    for (int other = 0; other < rank; ++other)
      faults += intersect(box, partition.box(other)).size() > 0 ? 1 : 0;
  }
  CHECK(total == all.size());
  CHECK(faults == 0);
}

}  // namespace

TEST_CASE("boxes tile the lattice, also once coarsened or merged") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Lattice lattice = test::random_lattice(random);
    Partition partition = test::random_partition(random, lattice, random.integer(1, 20));
    CHECK(partition.active_ranks() == partition.ranks());
    check_tiles(partition);

    const Index ratio = lattice.coarsening();
    const Partition coarse = partition.coarsened(ratio);
    check_tiles(coarse);
    for (int rank = 0; rank < partition.ranks(); ++rank) {
      const IndexBox under = coarsen(partition.box(rank), ratio);
      CHECK(intersect(under, coarse.box(rank)).size() == under.size());
    }

    while (partition.active_ranks() > 1) {
      const Partition fewer = partition.merged();
      REQUIRE(fewer.active_ranks() < partition.active_ranks());
      CHECK(2 * fewer.active_ranks() >= partition.active_ranks());
      check_tiles(fewer);
      partition = fewer;
    }
    CHECK(partition.box(0) == lattice.nodes());
  }
}

TEST_CASE("overlaps are those of a search over all ranks and periods") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Lattice lattice = test::random_lattice(random);
    Partition partition = test::random_partition(random, lattice, random.integer(1, 9));
    if (seed % 3 == 0) partition = partition.merged();
    const int reach = random.integer(0, 3);
    Index centre{};
    for (int a = 0; a < lattice.dim; ++a) centre[a] = random.integer(-1, lattice.cells[a]);
    const IndexBox box = window(centre, random.integer(0, 2), lattice.dim);

    using Overlap = std::tuple<int, Index, Index, Index>;
    std::vector<Overlap> found;
    partition.for_each_overlap(box, reach, [&](int rank, const IndexBox& part, const Index& by) {
      found.emplace_back(rank, by, part.lower, part.upper);
    });
    std::vector<Overlap> expected;
    IndexBox turns = window({}, 0, 3);
    for (int a = 0; a < lattice.dim; ++a)
      if (lattice.periodic[a]) turns.lower[a] = -(turns.upper[a] = 9);
    for (int rank = 0; rank < partition.ranks(); ++rank) {
      if (!partition.is_active(rank)) continue;
      const IndexBox near = grow(partition.box(rank), reach, lattice.dim);
      for_each_node(turns, [&](const Index& turn) {
        const Index by{turn[0] * lattice.cells[0], turn[1] * lattice.cells[1], turn[2] * lattice.cells[2]};
        const IndexBox part = shift(intersect(shift(box, by), near), minus({}, by));
        if (part.size() > 0) expected.emplace_back(rank, by, part.lower, part.upper);
      });
    }
    std::erase_if(found, [&](const Overlap& one) { return !partition.is_active(std::get<0>(one)); });
    std::sort(found.begin(), found.end());
    std::sort(expected.begin(), expected.end());
    CHECK(found == expected);
  }
}

TEST_CASE("bisection balances uneven work, whichever ranks pass it") {
  const Comm comm(MPI_COMM_WORLD);
  const Comm alone(MPI_COMM_SELF);
  for (int dim = 1; dim <= 3; ++dim)
    for (const int ranks : {1, 2, 3, 7, 16, 45}) {
      INFO("dimension ", dim, ", ranks ", ranks);
      Random random(ranks);
      const Lattice lattice({dim, {}, {1, 1, 1}, {5000, 3000, 4000}});
      std::vector<WorkBox> all;
      std::vector<WorkBox> mine;
      for (int n = 0; n < 40; ++n) {
        Index centre{};
        for (int a = 0; a < dim; ++a) centre[a] = random.integer(500, 2000);
        all.push_back({window(centre, random.integer(100, 400), dim), 1, n % 4 == 0 ? 0.25F : 0});
        if (n % comm.size() == comm.rank()) mine.push_back(all.back());
      }
      const Bisection balance = bisect(comm, lattice, mine, ranks);
      const Bisection serial = bisect(alone, lattice, all, ranks);
      check_tiles(balance.partition);
      double total = 0;
      double largest = 0;
      for (int rank = 0; rank < ranks; ++rank) {
        const IndexBox box = balance.partition.box(rank);
        double work = 0;
        for (const WorkBox& item : all)
          work +=
              (item.inside + ghost_cost * item.ghosts) * static_cast<double>(intersect(item.box, box).size());
        CHECK(balance.loads[rank].work() == doctest::Approx(work));
        CHECK(box == serial.partition.box(rank));
        total += work;
        largest = std::max(largest, work);
      }
      CHECK(largest * ranks / total <= 1.15);
    }
}

}  // namespace ghostmg::detail

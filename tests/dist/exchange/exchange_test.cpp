#include <doctest/doctest.h>

#include <ghostmg/dist/exchange/sharing.hpp>
#include <ghostmg/error.hpp>
#include <support/partitions.hpp>

namespace ghostmg::detail {
namespace {

/// A global set of nodes with a value each, spread over the ranks in two ways.
struct Scene {
  Lattice lattice;
  Partition from;
  Partition to;
  int reach;
  std::vector<int> values;  ///< zero where a node is not in the set

  /// On even seeds `to` is `from`, as for a halo.
  Scene(int seed, int ranks) {
    test::Random random(seed);
    lattice = test::random_lattice(random);
    from = test::random_partition(random, lattice, ranks);
    to = seed % 2 == 0   ? from
         : seed % 4 == 1 ? from.merged()
                         : test::random_partition(random, lattice, ranks);
    reach = random.integer(0, 3);
    for (int n = 0; n < lattice.nodes().size(); ++n) values.push_back(random.integer(0, 3) > 0 ? n + 1 : 0);
  }

  int value(const Index& node) const {
    const Index image = lattice.wrap(node);
    return contains(lattice.nodes(), image) ? values[offset_in(lattice.nodes(), image)] : 0;
  }

  NodeSet nodes_in(const IndexBox& box) const {
    std::vector<LineSpan> spans;
    for_each_node(box, [&](const Index& node) {
      if (value(node) != 0) append_node(spans, node);
    });
    return {box, spans};
  }

  NodeSet wanted_by(int rank) const {
    return to.is_active(rank) ? nodes_in(grow(to.box(rank), reach, lattice.dim)) : NodeSet();
  }
};

std::vector<Index> listed(const NodeSet& nodes) {
  std::vector<Index> list;
  nodes.for_each_node([&](const Index& node) { list.push_back(node); });
  return list;
}

/// The scene's values times `factor` at the nodes, and -1 at all other entries.
template <class T>
std::vector<T> filled(const Scene& scene, const Layout& layout, const NodeSet& nodes, int factor) {
  std::vector<T> values(layout.size(), -1);
  layout.for_each_of(nodes, [&](const Index& node, int entry) {
    values[entry] = static_cast<T>(factor * scene.value(node));
  });
  return values;
}

template <class T>
bool holds(const Array<T>& found, const std::vector<T>& expected) {
  fence();
  const Array<T> values = found.in(Space::host);
  return std::equal(expected.begin(), expected.end(), values.data());
}

}  // namespace

TEST_CASE("sharing gives each rank the nodes and records within reach, periodic images included") {
  struct Record {
    Index node;
    int value;
  };
  const Comm comm(MPI_COMM_WORLD);
  for (int seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    const Scene scene(seed, comm.size());
    const IndexBox owned = scene.from.box(comm.rank());
    // What a rank passes beyond its own box must be ignored.
    const NodeSet mine = scene.nodes_in(grow(owned, 1, scene.lattice.dim));
    std::vector<Record> records;
    mine.for_each_node([&](const Index& node) {
      records.push_back({node, contains(owned, node) ? scene.value(node) : -1});
    });

    const NodeSet nodes = share(comm, mine, owned, scene.to, scene.reach);
    std::vector<Index> places;
    int wrong = 0;
    for (const Record& record : share(comm, records, owned, scene.to, scene.reach)) {
      places.push_back(record.node);
      wrong += record.value != scene.value(record.node) ? 1 : 0;
    }
    CHECK(wrong == 0);
    if (!scene.to.is_active(comm.rank())) continue;
    const std::vector<Index> expected = listed(scene.wanted_by(comm.rank()));
    CHECK(listed(nodes) == expected);
    CHECK(places == expected);
  }
}

TEST_CASE_TEMPLATE("a plan brings the owners' values, each time it runs, and touches nothing else", T, float,
                   double) {
  const Comm comm(MPI_COMM_WORLD);
  for (int seed = 0; seed < 80; ++seed) {
    CAPTURE(seed);
    const Scene scene(seed, comm.size());
    const IndexBox owned = scene.from.box(comm.rank());
    const NodeSet mine = scene.nodes_in(owned);
    const NodeSet wanted = scene.wanted_by(comm.rank());
    const bool is_halo = seed % 2 == 0;
    const Layout target = Layout::padded(wanted);
    const Layout source = is_halo ? target : Layout::compact(mine);
    const Plan plan = fetch_plan(comm, scene.from, locate_in(source),
                                 is_halo ? outside_of(wanted, owned) : wanted, locate_in(target));
    for (const int factor : {1, 3}) {
      const Array<T> given = to_device(filled<T>(scene, source, mine, factor));
      const Array<T> found = is_halo ? given : to_device(filled<T>(scene, target, {}, 0));
      plan.copy(given, found);
      CHECK(holds(found, filled<T>(scene, target, wanted, factor)));
    }
  }
}

TEST_CASE("deliveries reach ranks that do not know their senders, and never mix") {
  const Comm comm(MPI_COMM_WORLD);
  for (int round = 0; round < 50; ++round) {
    test::Random random(round);
    std::map<int, std::vector<int>> outgoing;
    std::map<int, std::vector<int>> expected;
    for (int from = 0; from < comm.size(); ++from)
      for (int to = 0; to < comm.size(); ++to) {
        constexpr std::array lengths{0, 0, 1, 30000};
        const std::vector<int> list(lengths[random.integer(0, 3)], random.integer(0, 1 << 20));
        if (from == comm.rank()) outgoing[to] = list;
        if (to == comm.rank() && !list.empty()) expected[from] = list;
      }
    CHECK(comm.deliver(outgoing) == expected);
  }
}

TEST_CASE("gathered lists come in the order of the ranks") {
  const Comm comm(MPI_COMM_WORLD);
  std::vector<int> expected;
  for (int rank = 0; rank < comm.size(); ++rank) expected.insert(expected.end(), (rank + 2) % 3, rank);
  CHECK(comm.gather_all(std::vector<int>((comm.rank() + 2) % 3, comm.rank())) == expected);
}

TEST_CASE("all ranks throw the lowest failing rank's error") {
  const Comm comm(MPI_COMM_WORLD);
  const int first = comm.size() / 2;
  const auto fail = [&] {
    if (comm.rank() >= first) throw InputError(std::to_string(comm.rank()));
  };
  CHECK_THROWS_WITH_AS(comm.agree(fail), std::to_string(first).c_str(), InputError);
  CHECK_NOTHROW(comm.agree([] {}));
}

}  // namespace ghostmg::detail

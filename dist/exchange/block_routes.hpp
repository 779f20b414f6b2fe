#pragma once

#include <ghostmg/core/geometry/domain.hpp>
#include <ghostmg/dist/exchange/sharing.hpp>

namespace ghostmg::detail {

/// Routes between a host code's blocks and the owners of their nodes. All is collective.
class BlockRoutes {
 public:
  /// Only `nodes`, which each rank owns, are moved. Throws InputError on a block without data.
  BlockRoutes(const Comm& comm, const Partition& partition, const NodeSet& nodes,
              const std::vector<Block>& blocks);

  /// The owned nodes that some block holds, once for each such block.
  std::vector<LineSpan> spans() const;

  /// Blocks to `values`, which `locate` indexes. It is called for each of `spans`, in order.
  void read(const Locate& locate, const Array<double>& values) const;
  void write(const Locate& locate, const Array<double>& values) const;

 private:
  struct Route {
    Space space;
    double* base = nullptr;
    Messages in_blocks;                          ///< by owner, relative to `base`
    std::map<int, std::vector<LineSpan>> owned;  ///< by the block's rank
  };
  static Messages located(const Route& route, const Locate& locate);

  const Comm& comm_;
  std::vector<Route> routes_;  ///< for host blocks, and for device blocks if there are any
};

/// For sampled shapes whose values come as blocks.
BlockFetcher block_fetcher(const Comm& comm);

}  // namespace ghostmg::detail

#pragma once

#include <span>
#include <vector>

#include <ghostmg/dist/io/result/result_format.hpp>
#include <ghostmg/dist/io/result/write_result.hpp>

namespace ghostmg::detail {

/// The arrays of a result file on a few chunks. A viewer interpolates in every cell that the boundary cuts,
/// so values are extrapolated to all corners of those cells; further out they are blank. Members are
/// collective, and reuse the memory of earlier calls.
class ResultSlab {
 public:
  ResultSlab(const ResultSource& source, const Index& chunk_shape) : source_(source), shape_(chunk_shape) {}

  /// Turns to the chunks with these lowest nodes, which are in storage order. There may be none.
  void select(std::span<const Index> corners);
  /// One chunk after the other, each with x fastest. Valid until the next call.
  std::span<const char> load(const ResultArray& array);

 private:
  /// Chunks that follow each other along x.
  struct Row {
    IndexBox box;
    IndexBox wide;           ///< with the nodes that extrapolation reads
    std::size_t start;       ///< of `wide` in the values
    std::vector<Index> rim;  ///< outside nodes that share a cell with an inside one
  };

  void fetch(Quantity quantity, double blank);
  void find_rim(Row& row) const;
  void extrapolate(const Row& row);
  void fetch_component(const ResultArray& array, int component);
  template <class T>
  void pack(const ResultArray& array, int component);

  const ResultSource& source_;
  Index shape_;
  std::vector<Row> rows_;
  std::size_t chunks_ = 0;
  std::vector<double> values_;  ///< one quantity on the rows' wide boxes
  std::vector<char> inside_;    ///< likewise
  std::vector<char> bytes_;
};

}  // namespace ghostmg::detail

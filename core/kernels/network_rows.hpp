#pragma once

// Coarse levels as networks of conductances, and the transfers between them.
//   (A u)_i = sink u_i + sum over the links of weight (u_i - u_other)

#include <vector>

#include <ghostmg/core/grid/array.hpp>

namespace ghostmg::detail {

struct NetworkLink {
  int other;
  float weight;
};

struct NetworkRow {
  int vertex;
  int first;  ///< of its links, which end where the next row's begin
  float sink;
  float step;  ///< for relaxation; zero for a vertex with no link and no sink
};

/// The owned rows on the device, colour by colour, with one more that ends the links.
struct NetworkRows {
  Array<NetworkRow> rows;
  Array<NetworkLink> links;
  /// Colour c has the rows from colours[c] to colours[c + 1]. No two are linked, unless one thread takes them
  /// in turn.
  std::vector<int> colours;
};

/// Gauss-Seidel on one colour.
void relax_network(const NetworkRows& a, int colour, const Array<double>& f, const Array<double>& u);
/// r = f - A u.
void network_defect(const NetworkRows& a, const Array<double>& f, const Array<double>& u,
                    const Array<double>& r);
/// q = A p. Returns p . q.
double network_product(const NetworkRows& a, const Array<double>& p, const Array<double>& q);
/// Over the first `count` entries.
double leading_dot(int count, const Array<double>& a, const Array<double>& b);

/// coarse[n] = the sum of fine[members[m]] for first[n] <= m < first[n + 1].
template <class T>
void sum_members(const Array<int>& first, const Array<int>& members, const Array<T>& fine,
                 const Array<double>& coarse);
/// fine[i] += factor coarse[group[i]], wherever group[i] is not negative.
template <class T>
void add_from_groups(const Array<int>& group, double factor, const Array<double>& coarse,
                     const Array<T>& fine);

}  // namespace ghostmg::detail

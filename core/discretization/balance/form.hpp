#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// A source's mean over each piece.
using PieceSources = std::function<double(int piece)>;

/// A weight on one of the data of a solve.
struct DataTerm {
  enum class Kind : std::uint8_t {
    volume,   ///< a piece's source, integrated
    walls,    ///< what the data on a piece's facets let in, if it is balanced
    value,    ///< g on a piece's facet
    jump,     ///< at a contact
    contact,  ///< a contact's source, integrated
  };

  Kind kind;
  int owner;  ///< the piece, or the contact's place in Pieces::contacts
  double weight;
  int facet = 0;  ///< among the piece's
};

/// An affine function of the unknowns.
struct Form {
  std::vector<RowTerm> terms;
  std::vector<DataTerm> loads;
  double sum = 0;  ///< of the terms' weights, free of their rounding

  void clear() {
    terms.clear();
    loads.clear();
    sum = 0;
  }
  void add(double factor, const Form& other) {
    const auto copies = terms.insert(terms.end(), other.terms.begin(), other.terms.end());
    for (RowTerm& term : std::span(copies, terms.end())) term.weight *= factor;
    for (const DataTerm& load : other.loads) loads.emplace_back(load).weight *= factor;
    sum += factor * other.sum;
  }
};

/// Sums the terms of each entry.
void combine(std::vector<RowTerm>& terms);
/// Sums the weights on each datum, and leaves out those that cancel.
void combine(std::vector<DataTerm>& loads);

/// Gives loads their values.
struct DataValues {
  const Fluxes& fluxes;
  const PieceSources& sources;
  const BoundaryData& data;

  /// With its weight.
  double operator()(const DataTerm& load) const;
  /// Differences from the first term's u are summed, so that a good conductor's large weights meet no
  /// large values.
  double evaluate(const Form& form, const Array<double>& u) const;
};

/// Adds a balanced volume's terms, before they are scaled: what it loses, less what it gains. Flux through
/// contacts is left out.
///   outflow through the links + reaction u V - inflow through the facets - source V
void add_deficit(const Fluxes& fluxes, const Volume& volume, Form& form);
/// Its two parts: all but the facets' terms, and those.
void add_inner_deficit(const Fluxes& fluxes, const Volume& volume, Form& form);
void add_wall_deficit(const Fluxes& fluxes, const Volume& volume, Form& form);

}  // namespace ghostmg::detail

#include <ghostmg/core/discretization/balance/form.hpp>

#include <tuple>

namespace ghostmg::detail {

namespace {

template <class Item, class Key>
void combine_by(std::vector<Item>& items, const Key& key) {
  std::sort(items.begin(), items.end(), [&](const Item& a, const Item& b) { return key(a) < key(b); });
  std::size_t size = 0;
  for (const Item& item : items)
    if (size > 0 && key(items[size - 1]) == key(item))
      items[size - 1].weight += item.weight;
    else
      items[size++] = item;
  items.resize(size);
}

/// Rows up to this length are sorted by counting.
constexpr std::size_t short_row = 128;

/// The place of a term is the number of lesser entries, which takes vector instructions and no branch.
void combine_short(std::vector<RowTerm>& terms) {
  constexpr int none = std::numeric_limits<int>::max();
  const std::size_t count = terms.size();
  const std::size_t padded = (count + chunk - 1) / chunk * chunk;
  std::array<int, short_row> entries;
  std::array<RowTerm, short_row> sorted;
  for (std::size_t n = 0; n < padded; ++n) {
    entries[n] = n < count ? terms[n].entry : none;
    sorted[n] = {none, 0};
  }
  for (const RowTerm& term : terms) {
    int place = 0;
#pragma omp simd reduction(+ : place)
    for (std::size_t n = 0; n < padded; ++n) place += entries[n] < term.entry ? 1 : 0;
    sorted[place].entry = term.entry;
    sorted[place].weight += term.weight;
  }
  std::size_t size = 0;
  for (std::size_t n = 0; n < count; ++n) {
    terms[size] = sorted[n];
    size += sorted[n].entry != none ? 1 : 0;
  }
  terms.resize(size);
}

/// Sums most of the repeats, of which fits at an interface make hundreds, through a table by the entries'
/// hash.
void shorten(std::vector<RowTerm>& terms) {
  constexpr int bits = 9;
  constexpr std::uint32_t golden = 0x9e3779b9;  // Fibonacci hashing
  std::array<std::uint32_t, 1 << bits> places{};
  std::uint32_t size = 1;
  for (const RowTerm term : std::span(terms).subspan(1)) {
    std::uint32_t& place = places[static_cast<std::uint32_t>(term.entry) * golden >> (32 - bits)];
    if (terms[place].entry == term.entry)
      terms[place].weight += term.weight;
    else
      terms[place = size++] = term;
  }
  terms.resize(size);
}

}  // namespace

void combine(std::vector<RowTerm>& terms) {
  if (terms.size() > short_row / 2) shorten(terms);
  if (terms.size() <= short_row) return combine_short(terms);
  combine_by(terms, [](const RowTerm& term) { return term.entry; });
}

void combine(std::vector<DataTerm>& loads) {
  combine_by(loads, [](const DataTerm& load) { return std::tuple(load.kind, load.owner, load.facet); });
  std::erase_if(loads, [](const DataTerm& load) { return load.weight == 0; });
}

double DataValues::operator()(const DataTerm& load) const {
  const Pieces& pieces = fluxes.pieces;
  if (load.kind == DataTerm::Kind::jump || load.kind == DataTerm::Kind::contact) {
    if (!data.given) return 0;
    const Contact& contact = pieces.contacts()[load.owner];
    const Index& node = pieces.all()[contact.piece].node;
    const auto value = [&](BoundaryField Interface::*field, const char* key) {
      return fluxes.conditions.interface_value(contact.entry, field, key,
                                               fluxes.grid.lattice.position(node, contact.offset),
                                               contact.normal, std::numeric_limits<double>::lowest());
    };
    return load.weight * (load.kind == DataTerm::Kind::jump
                              ? value(&Interface::jump, "jump")
                              : fluxes.area(node, contact) * value(&Interface::source, "source"));
  }
  const Volume volume = pieces.volume(load.owner);
  if (load.kind == DataTerm::Kind::volume)
    return data.given ? load.weight * sources(load.owner) * fluxes.size(volume) : 0;
  const auto given = [&](const Facet& facet) { return fluxes.value(volume.node, facet, facet.point, data); };
  if (load.kind == DataTerm::Kind::value) return load.weight * given(pieces.facets(load.owner)[load.facet]);
  double sum = 0;
  for (const Facet& facet : pieces.facets(load.owner))
    sum += fluxes.area(volume.node, facet) * fluxes.wall(volume, facet).gain * given(facet);
  return load.weight * sum;
}

double DataValues::evaluate(const Form& form, const Array<double>& u) const {
  const double origin = form.terms.empty() ? 0 : u[form.terms[0].entry];
  double sum = form.sum * origin;
  for (const RowTerm& term : form.terms) sum += term.weight * (u[term.entry] - origin);
  for (const DataTerm& load : form.loads) sum += (*this)(load);
  return sum;
}

void add_inner_deficit(const Fluxes& fluxes, const Volume& volume, Form& form) {
  const double reaction = fluxes.coefficients.reaction_of(volume.entry) * fluxes.size(volume);
  form.terms.push_back({volume.entry, reaction});
  form.sum += reaction;
  fluxes.add_outflow(volume, form.terms);
  if (volume.piece != Volume::whole) form.loads.push_back({DataTerm::Kind::volume, volume.piece, -1});
}

void add_deficit(const Fluxes& fluxes, const Volume& volume, Form& form) {
  add_inner_deficit(fluxes, volume, form);
  add_wall_deficit(fluxes, volume, form);
}

void add_wall_deficit(const Fluxes& fluxes, const Volume& volume, Form& form) {
  if (!fluxes.pieces.facets(volume.piece).empty())
    form.loads.push_back({DataTerm::Kind::walls, volume.piece, -1});
  for (const Facet& facet : fluxes.pieces.facets(volume.piece))
    if (facet.point.k > 0) {
      const Fluxes::Wall wall = fluxes.wall(volume, facet);
      const double sink = fluxes.area(volume.node, facet) * wall.gain * facet.point.k;
      fluxes.add_value(volume, wall.below, sink, form.terms);
      form.sum += sink;
    }
}

}  // namespace ghostmg::detail

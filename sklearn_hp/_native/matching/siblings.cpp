#include "siblings.hpp"

#include <algorithm>

namespace hp {
namespace {

// A smaller set fits into a list of partners whole.
constexpr Vertex min_set_size = 8;

}  // namespace

Siblings::Siblings(const PairSearch& search) : search_(search) {
  collect(search.rules().groups());
  collect(search.rules().twins());
}

// Adds the large sets of equal labels, which replace earlier sets of their vertices.
void Siblings::collect(const Vertex* labels) {
  if (labels == nullptr) return;
  const Vertex n = search_.size();
  std::vector<Vertex> sizes(*std::max_element(labels, labels + n) + 1, 0);
  std::vector<Vertex> set_of_label(sizes.size(), no_vertex);
  for (Vertex v = 0; v < n; ++v) ++sizes[labels[v]];
  for (Vertex v = 0; v < n; ++v) {
    if (sizes[labels[v]] < min_set_size) continue;
    Vertex& set = set_of_label[labels[v]];
    if (set == no_vertex) {
      set = static_cast<Vertex>(sets_.size());
      sets_.emplace_back();
    }
    sets_[set].push_back(v);
    set_of_.resize(n, no_vertex);
    set_of_[v] = set;
  }
}

Vertex Siblings::any_sibling(Vertex v) {
  if (set_of_[v] == no_vertex) return v;
  const std::vector<Vertex>& set = sets_[set_of_[v]];
  return set[random_() % set.size()];
}

std::vector<PricedEdge> Siblings::vary(const std::vector<PricedEdge>& edges,
                                       const Pricing& pricing) {
  if (sets_.empty()) return {};
  std::vector<MeasuredEdge> pairs;
  std::size_t step = 0;
  for (const auto& [edge, slack] : edges) {
    search_.runner().poll(step++);
    const bool has_ghost = std::max(edge.u, edge.v) == search_.size();
    if (slack >= 0 || has_ghost ||
        std::max(set_of_[edge.u], set_of_[edge.v]) == no_vertex)
      continue;
    const Vertex partner = any_sibling(edge.v);
    for (const Vertex end : {edge.u, any_sibling(edge.u)}) {
      if (pricing.rules.allowed(end, partner)) pairs.push_back({end, partner, 0});
    }
  }
  search_.measure_many(pairs);

  std::vector<PricedEdge> varied;
  PricedLists violated(1, 1, 0);
  for (const MeasuredEdge& pair : pairs) {
    search_.runner().poll(step++);
    violated.restart(0, 0);
    pricing.offer(pair, violated, 0);
    append(violated, varied);
  }
  return varied;
}

}  // namespace hp

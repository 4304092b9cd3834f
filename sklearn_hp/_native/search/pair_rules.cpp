#include "pair_rules.hpp"

#include <numeric>

#include "spatial_order.hpp"

namespace hp {
namespace {

// An odd number whose bits all depend on the number (the SplitMix64 finaliser).
std::uint64_t salt(std::uint64_t bits) {
  bits += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return (bits ^ (bits >> 31)) | 1;
}

std::vector<Vertex> first_of_tie_sets(const std::int64_t* tie_sets,
                                      const std::vector<Vertex>& rows) {
  if (rows.empty()) return {};
  std::vector<Vertex> first(*std::max_element(tie_sets, tie_sets + rows.size()) + 1,
                            no_vertex);
  std::vector<Vertex> by_vertex;
  bool any_repeat = false;
  for (const Vertex row : rows) {
    any_repeat |= first[tie_sets[row]] != no_vertex;
    if (first[tie_sets[row]] == no_vertex) {
      first[tie_sets[row]] = static_cast<Vertex>(by_vertex.size());
    }
    by_vertex.push_back(first[tie_sets[row]]);
  }
  return any_repeat ? by_vertex : std::vector<Vertex>();
}

}  // namespace

PairRules::PairRules(const Constraints& constraints, const std::vector<Vertex>& rows)
    : tie_sets_(first_of_tie_sets(constraints.tie_sets, rows)) {
  salts_.reserve(rows.size());
  for (const Vertex row : rows) {
    salts_.push_back(salt(constraints.tie_sets[row]));
    if (constraints.groups) {
      groups_.push_back(static_cast<Vertex>(constraints.groups[row]));
    }
  }
  if (constraints.used.size == 0) return;

  const std::vector<Vertex> vertex_of = inverse(rows);
  first_used_.assign(rows.size() + 1, 0);
  for (const Edge& edge : constraints.used) {
    ++first_used_[vertex_of[edge.u]];
    ++first_used_[vertex_of[edge.v]];
  }
  std::partial_sum(first_used_.begin(), first_used_.end(), first_used_.begin());
  used_.resize(first_used_.back());
  for (const Edge& edge : constraints.used) {
    used_[--first_used_[vertex_of[edge.u]]] = vertex_of[edge.v];
    used_[--first_used_[vertex_of[edge.v]]] = vertex_of[edge.u];
  }
}

}  // namespace hp

#include "pair_rules.hpp"

#include <numeric>

#include "spatial_order.hpp"

namespace hp {
namespace {

// An odd number whose bits all depend on the key (the SplitMix64 finaliser).
std::uint64_t salt(std::uint64_t key) {
  key += 0x9e3779b97f4a7c15;
  key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9;
  key = (key ^ (key >> 27)) * 0x94d049bb133111eb;
  return (key ^ (key >> 31)) | 1;
}

std::vector<Vertex> find_twins(const std::int64_t* keys,
                               const std::vector<Vertex>& rows) {
  if (rows.empty()) return {};
  std::vector<Vertex> first(*std::max_element(keys, keys + rows.size()) + 1, no_vertex);
  std::vector<Vertex> twins;
  bool any_repeat = false;
  for (const Vertex row : rows) {
    any_repeat |= first[keys[row]] != no_vertex;
    if (first[keys[row]] == no_vertex) {
      first[keys[row]] = static_cast<Vertex>(twins.size());
    }
    twins.push_back(first[keys[row]]);
  }
  return any_repeat ? twins : std::vector<Vertex>();
}

}  // namespace

PairRules::PairRules(const Constraints& constraints, const std::vector<Vertex>& rows)
    : twins_(find_twins(constraints.keys, rows)) {
  salts_.reserve(rows.size());
  for (const Vertex row : rows) {
    salts_.push_back(salt(constraints.keys[row]));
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

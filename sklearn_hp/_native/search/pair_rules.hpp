// Which pairs may be edges, and how ties between their distances are broken.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "../types.hpp"

namespace hp {

class PairRules {
 public:
  // Lengths up to this stand for a distance of 0.
  static constexpr double negligible = 0x1p-960;

  // Vertex v is row rows[v].
  PairRules(const Constraints& constraints, const std::vector<Vertex>& rows);

  // Breaking a tie adds at most 2^-32 of this distance, which should be a short one.
  void set_tie_scale(double distance) { tie_scale_ = distance; }

  // Each vertex's group, or null.
  const Vertex* groups() const { return groups_.empty() ? nullptr : groups_.data(); }

  // For each vertex the first one with an identical row, or null if all rows differ.
  const Vertex* tie_sets() const {
    return tie_sets_.empty() ? nullptr : tie_sets_.data();
  }

  bool allowed(Vertex u, Vertex v) const {
    if (u == v || (!groups_.empty() && groups_[u] == groups_[v])) return false;
    if (used_.empty()) return true;
    const auto last = used_.begin() + first_used_[u + 1];
    return std::find(used_.begin() + first_used_[u], last, v) == last;
  }

  // The distance, raised by at most 2^-32 of itself by a hash of the pair's tie sets.
  // That settles nearly all ties between graphs, whatever the search and the last bits
  // of the distances. It cannot tell identical rows apart. Among themselves they prefer
  // neighbours in order, which joins them in a path and not in a star.
  double length(Vertex u, Vertex v, double distance) const {
    if (distance == 0) return 0x1p-1000 * std::abs(u - v);
    const auto hash = static_cast<std::int64_t>((salts_[u] * salts_[v]) >> 32);
    return distance + std::min(distance, tie_scale_) * (0x1p-64 * hash);
  }

 private:
  std::vector<std::uint64_t> salts_;
  std::vector<Vertex> groups_;
  std::vector<Vertex> tie_sets_;
  std::vector<std::size_t> first_used_;  // where each vertex's entries in used_ begin
  std::vector<Vertex> used_;
  double tie_scale_ = infinity;
};

}  // namespace hp

// Reading and checking a certificate. By the duality of linear programs, a perfect
// matching is optimal if no edge has negative slack and its weight equals the sum of
// the duals. The odd sets are nested runs of one order of the vertices, so the duals
// that two vertices share are a range minimum over that order.
#include "certificate.hpp"

#include <algorithm>
#include <string>

namespace hp {
namespace {

// An integer of two words, wide enough for the sum of any number of weights.
class Total {
 public:
  void operator+=(Weight weight) {
    const std::uint64_t before = low_;
    low_ += static_cast<std::uint64_t>(weight);
    high_ += (low_ < before) - (weight < 0);
  }

  bool operator==(const Total& other) const {
    return low_ == other.low_ && high_ == other.high_;
  }

 private:
  std::uint64_t low_ = 0;
  std::int64_t high_ = 0;
};

void require(bool holds, const char* condition) {
  if (holds) return;
  throw std::logic_error(
      std::string("The matching failed its optimality certificate: ") + condition +
      ". This is a bug in sklearn_hp; please report it with the data.");
}

void verify_odd_sets(const Certificate& certificate, Vertex n_vertices) {
  std::vector<bool> seen(n_vertices, false);
  for (const Vertex v : certificate.order) {
    require(0 <= v && v < n_vertices && !seen[v], "the order is not a permutation");
    seen[v] = true;
  }
  std::vector<Vertex> open_ends{n_vertices};
  Vertex previous_begin = 0;
  for (const OddSet& set : certificate.odd_sets) {
    require(set.dual >= 0, "a set has a negative dual");
    require((set.end - set.begin) % 2 == 1, "a set is not odd");
    require(previous_begin <= set.begin && set.begin < n_vertices,
            "the sets are out of order");
    while (open_ends.back() <= set.begin) open_ends.pop_back();
    require(set.end <= open_ends.back(), "the sets are not nested");
    open_ends.push_back(set.end);
    previous_begin = set.begin;
  }
}

Total matching_weight(const std::vector<Vertex>& mate, const Graph& graph) {
  Total total;
  for (Vertex v = 0; v < graph.size(); ++v) {
    const Graph::Arc arc = graph.find(v, mate[v]);
    require(arc != graph.end(v) && mate[mate[v]] == v, "the matching is not perfect");
    if (v < mate[v]) total += graph.weight(arc);
  }
  return total;
}

}  // namespace

Duals::Duals(const Certificate& certificate)
    : potential_(certificate.vertex_dual),
      position_(potential_.size()),
      shared_with_next_(potential_.size(), 0) {
  const auto n = static_cast<Vertex>(potential_.size());
  const auto is_large = [&](const OddSet& set) { return set.end - set.begin > n / 2; };
  // Read as a ring from where the innermost large set begins, the order keeps the
  // complement of each large set in one piece.
  Vertex start = 0;
  for (const OddSet& set : certificate.odd_sets) {
    if (is_large(set)) start = set.begin;
  }
  const auto turned = [&](Vertex k) { return k < start ? k + (n - start) : k - start; };

  // Mark where each set opens and closes. A running sum then gives the duals around
  // each position.
  std::vector<Weight> opening(n, 0);
  for (const OddSet& set : certificate.odd_sets) {
    opening[turned(is_large(set) ? set.end % n : set.begin)] += set.dual;
    shared_with_next_[turned((is_large(set) ? set.begin : set.end) - 1)] -= set.dual;
  }
  Weight around = 0;
  for (Vertex k = 0; k < n; ++k) {
    const Vertex v = certificate.order[k < n - start ? k + start : k - (n - start)];
    position_[v] = k;
    around += opening[k];
    potential_[v] += around;
    around += shared_with_next_[k];
    shared_with_next_[k] = around;
  }
  index_minima();
}

void Duals::index_minima() {
  const std::size_t n_blocks = shared_with_next_.size() / block_size + 1;
  shared_with_next_.resize(n_blocks * block_size, 0);
  from_block_start_ = shared_with_next_;
  to_block_end_ = shared_with_next_;
  over_blocks_.emplace_back(n_blocks);
  for (std::size_t block = 0; block < n_blocks; ++block) {
    Weight* forward = &from_block_start_[block * block_size];
    Weight* backward = &to_block_end_[block * block_size];
    for (Vertex k = 1; k < block_size; ++k) {
      forward[k] = std::min(forward[k], forward[k - 1]);
    }
    for (Vertex k = block_size - 1; k > 0; --k) {
      backward[k - 1] = std::min(backward[k - 1], backward[k]);
    }
    over_blocks_[0][block] = backward[0];
  }
  for (std::size_t span = 1; 2 * span <= n_blocks; span *= 2) {
    std::vector<Weight> level(n_blocks - 2 * span + 1);
    const std::vector<Weight>& below = over_blocks_.back();
    for (std::size_t block = 0; block < level.size(); ++block) {
      level[block] = std::min(below[block], below[block + span]);
    }
    over_blocks_.push_back(std::move(level));
  }
}

Weight Duals::shared_by_positions(Vertex first, Vertex last) const {
  const Vertex first_block = first / block_size;
  const Vertex last_block = (last - 1) / block_size;
  if (first_block == last_block) {
    return *std::min_element(shared_with_next_.begin() + first,
                             shared_with_next_.begin() + last);
  }
  const Weight at_ends = std::min(to_block_end_[first], from_block_start_[last - 1]);
  const Vertex n_between = last_block - first_block - 1;
  if (n_between == 0 || at_ends == 0) return at_ends;
  const int level = highest_bit(n_between);
  const std::vector<Weight>& minima = over_blocks_[level];
  return std::min(
      {at_ends, minima[first_block + 1], minima[last_block - (1 << level)]});
}

void verify(const Certificate& certificate, const Graph& graph, Runner& runner) {
  const std::size_t n = graph.size();
  require(certificate.mate.size() == n && certificate.vertex_dual.size() == n &&
              certificate.order.size() == n,
          "it does not cover every vertex");
  verify_odd_sets(certificate, graph.size());

  const Duals duals(certificate);
  for (Vertex u = 0; u < graph.size(); ++u) {
    runner.poll(u);
    for (Graph::Arc arc = graph.begin(u); arc != graph.end(u); ++arc) {
      const Vertex v = graph.head(arc);
      // What the ends share only adds slack, so most edges need no range query.
      if (v < u || graph.weight(arc) >= duals.potential(u) + duals.potential(v)) {
        continue;
      }
      require(duals.slack(u, v, graph.weight(arc)) >= 0, "an edge has negative slack");
    }
  }

  Total dual_total;
  for (const Weight dual : certificate.vertex_dual) dual_total += dual;
  for (const OddSet& set : certificate.odd_sets) dual_total += set.dual;
  require(matching_weight(certificate.mate, graph) == dual_total,
          "the matching's weight differs from the dual bound");
}

}  // namespace hp

// A greedy pass pairs each vertex with a recent one that it may join. Those left
// waiting, mostly of one group, are then fitted in by splitting existing pairs. The
// result's length also sets the unit of the solver's integer weights.
#include "start.hpp"

#include <algorithm>
#include <optional>

#include "../search/spatial_order.hpp"

namespace hp {
namespace {

// Below this size, a graph of all allowed pairs is cheap enough to settle whether a
// perfect matching exists.
constexpr Vertex max_complete_size = 2048;

// Waiting vertices are mostly of one group, so trying more of them seldom helps.
constexpr std::size_t max_tries = 16;

// Matches two waiting vertices, to each other or to the ends of an existing pair.
// `cursor` goes round the pairs, so that those which did not serve are tried last.
bool place(Vertex a, Vertex b, const PairRules& rules, std::vector<MeasuredEdge>& pairs,
           std::size_t& cursor) {
  if (rules.allowed(a, b)) {
    pairs.push_back({a, b, 0});
    return true;
  }
  for (std::size_t n_tried = 0; n_tried < pairs.size(); ++n_tried) {
    MeasuredEdge& pair = pairs[cursor++ % pairs.size()];
    if (!rules.allowed(a, pair.u) || !rules.allowed(b, pair.v)) {
      std::swap(pair.u, pair.v);
    }
    if (!rules.allowed(a, pair.u) || !rules.allowed(b, pair.v)) continue;
    const Vertex freed = pair.v;
    pair.v = a;
    pairs.push_back({b, freed, 0});
    return true;
  }
  return false;
}

// Pairs vertices that are near in order, leaving one out if their number is odd. It can
// miss a matching only when most pairs of some vertex are forbidden by earlier graphs.
std::optional<std::vector<MeasuredEdge>> first_matching(const PairSearch& search) {
  std::vector<MeasuredEdge> pairs;
  std::vector<Vertex> waiting;
  for (Vertex v = 0; v < search.size(); ++v) {
    const auto last_try = waiting.rbegin() + std::min(waiting.size(), max_tries);
    const auto partner = std::find_if(waiting.rbegin(), last_try, [&](Vertex other) {
      return search.rules().allowed(v, other);
    });
    if (partner == last_try) {
      waiting.push_back(v);
    } else {
      pairs.push_back({*partner, v, 0});
      waiting.erase(std::next(partner).base());
    }
  }
  std::size_t cursor = 0;
  for (std::size_t k = 0; k + 1 < waiting.size(); k += 2) {
    if (!place(waiting[k], waiting[k + 1], search.rules(), pairs, cursor)) return {};
  }
  return pairs;
}

std::vector<MeasuredEdge> consecutive_rows(const PairSearch& search) {
  const std::vector<Vertex> vertex_of = inverse(search.rows());
  std::vector<MeasuredEdge> pairs;
  for (Vertex row = 0; row + 1 < search.size(); row += 2) {
    pairs.push_back({vertex_of[row], vertex_of[row + 1], 0});
  }
  return pairs;
}

std::vector<MeasuredEdge> all_allowed_pairs(const PairSearch& search) {
  if (search.size() > max_complete_size) throw NoSuchGraph();
  std::vector<MeasuredEdge> pairs;
  for (Vertex u = 0; u < search.size(); ++u) {
    for (Vertex v = 0; v < u; ++v) {
      if (search.rules().allowed(u, v)) pairs.push_back({u, v, 0});
    }
  }
  return pairs;
}

}  // namespace

Start find_start(const PairSearch& search, bool start_paired) {
  auto pairs = start_paired ? consecutive_rows(search) : first_matching(search);
  Start start{pairs ? std::move(*pairs) : all_allowed_pairs(search)};
  search.measure_many(start.edges);
  for (const MeasuredEdge& edge : start.edges) start.total += edge.length;
  return start;
}

}  // namespace hp

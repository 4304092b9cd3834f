#include "first_matching.hpp"

#include <algorithm>

namespace hp {
namespace {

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

}  // namespace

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

}  // namespace hp

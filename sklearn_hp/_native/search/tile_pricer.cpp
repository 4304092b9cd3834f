#include "tile_pricer.hpp"

#include <cmath>
#include <iterator>

#include "tile_pass.hpp"
#include "tile_rescan.hpp"

namespace hp {
namespace {

// Each vertex lists this many partners, and the first few go into the graph at once.
constexpr std::size_t list_size = 16;
constexpr std::size_t n_candidates = 6;
constexpr int n_damped_steps = 5;
constexpr std::size_t lists_per_task = 2048;

// The dual that would make a vertex's best few anchors tight on average.
float guess_dual(Span<const Neighbor> best_anchors) {
  double sum = 0;
  for (const Neighbor& anchor : best_anchors) sum += anchor.key();
  const double mean =
      sum / static_cast<double>(std::max<std::size_t>(best_anchors.size, 1));
  return static_cast<float>(std::clamp(mean, -1e30, 1e30));
}

// Discounts in which only the anchors' are set, by damped iteration among themselves.
std::vector<float> guess_anchor_duals(const Anchors& anchors, Vertex n_vertices) {
  std::vector<float> discounts(n_vertices, 0);
  for (int step = 0; step < n_damped_steps; ++step) {
    const NeighborLists best = anchors.nearest(anchors.vertices(), discounts);
    for (std::size_t k = 0; k < best.size(); ++k) {
      float& discount = discounts[anchors.vertices()[k]];
      discount = (discount + guess_dual(best[k])) / 2;
    }
  }
  return discounts;
}

// An anchor cannot see itself. In a far cluster with few anchors it would look outside,
// and get a guess that makes it everyone's best partner. So its guess is capped at the
// highest among the vertices whose best anchor it is.
std::vector<float> guess_all_duals(const NeighborLists& to_anchors) {
  constexpr float unset = -std::numeric_limits<float>::infinity();
  std::vector<float> guesses, caps(to_anchors.size(), unset);
  for (std::size_t v = 0; v < to_anchors.size(); ++v) {
    guesses.push_back(guess_dual(to_anchors[v]));
    if (to_anchors[v].size == 0) continue;
    float& cap = caps[to_anchors[v][0].vertex];
    cap = std::max(cap, guesses[v]);
  }
  for (std::size_t v = 0; v < to_anchors.size(); ++v) {
    if (caps[v] != unset) guesses[v] = std::min(guesses[v], caps[v]);
  }
  return guesses;
}

}  // namespace

TilePricer::TilePricer(const TileSearch& search)
    : search_(search), lists_(0, 0, infinity) {
  const Anchors anchors(search);
  const NeighborLists to_anchors =
      anchors.nearest_to_all(guess_anchor_duals(anchors, search.size()));
  const std::vector<float> discounts = guess_all_duals(to_anchors);
  lists_ = list_all_pairs(search, list_size, discounts, to_anchors);

  // An unlisted pair has length - discount(v) >= bound(u), and the same the other way
  // round. The mean of the two splits into one term for each end.
  for (Vertex v = 0; v < search.size(); ++v) {
    const double bound = lists_.bound(v);
    const double rounding = 0x1p-48 * (std::abs(bound) + std::abs(discounts[v]));
    radius_.push_back(bound == infinity ? infinity
                                        : (bound + discounts[v] - rounding) / 2);
  }
}

std::vector<MeasuredEdge> TilePricer::candidates() {
  std::vector<MeasuredEdge> edges = edges_of(lists_, n_candidates, search_.runner());
  if (!search_.shortlists_are_exact()) search_.measure_many(edges);
  return edges;
}

std::vector<PricedEdge> TilePricer::price(const Pricing& pricing, bool thorough) {
  std::vector<PricedEdge> edges = price_lists(pricing);
  return thorough && edges.empty() ? price_unlisted(pricing) : edges;
}

std::vector<PricedEdge> TilePricer::price_lists(const Pricing& pricing) const {
  std::vector<std::vector<PricedEdge>> found(search_.size() / lists_per_task + 1);
  search_.runner().run_ranges(
      search_.size(), lists_per_task, [&](auto first, auto last) {
        PricedLists worst(1, pricing.per_vertex, 0);
        for (auto v = static_cast<Vertex>(first); v < static_cast<Vertex>(last); ++v) {
          worst.restart(0, 0);
          for (const Neighbor& neighbor : lists_[v]) {
            MeasuredEdge pair{v, neighbor.vertex, neighbor.length};
            if (!pricing.may_be_below(pair, worst.bound(0))) continue;
            if (!search_.shortlists_are_exact()) search_.sharpen(pair);
            pricing.offer(pair, worst, 0);
          }
          append(worst, found[first / lists_per_task]);
        }
      });
  return joined(found);
}

// A vertex's excess is its potential less its radius. An unlisted pair is violated only
// if its two excesses sum to more than twice what it shares, so one of them is
// positive.
std::vector<PricedEdge> TilePricer::price_unlisted(const Pricing& pricing) const {
  const Duals& duals = pricing.duals;
  std::vector<double> excess(search_.size());
  std::vector<Vertex> likely, unlikely;
  for (Vertex v = 0; v < search_.size(); ++v) {
    search_.runner().poll(v);
    excess[v] = pricing.grid.length_above(duals.potential(v)) - radius_[v];
    if (excess[v] <= 0) continue;
    const bool is_likely = excess[v] > pricing.grid.length_above(pricing.of_cluster(v));
    (is_likely ? likely : unlikely).push_back(v);
  }

  if (unlikely.size() > likely.size()) {
    std::vector<PricedEdge> edges = rescan(search_, pricing, excess, likely);
    if (!edges.empty()) return edges;
    for (const Vertex v : likely) excess[v] = -infinity;
    return rescan(search_, pricing, excess, unlikely);
  }
  std::vector<Vertex> suspects;
  std::merge(likely.begin(), likely.end(), unlikely.begin(), unlikely.end(),
             std::back_inserter(suspects));
  return rescan(search_, pricing, excess, suspects);
}

}  // namespace hp

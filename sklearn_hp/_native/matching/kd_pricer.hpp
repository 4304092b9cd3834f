// Candidates and pricing for the matching in few dimensions.
#pragma once

#include "../search/kd_search.hpp"
#include "pricing.hpp"

namespace hp {

// What pricing needs to know of the vertices under a node.
struct DualSummary {
  Weight highest_potential;
  Vertex first_position;  // their extent in the order of the odd sets
  Vertex last_position;
};

inline std::vector<DualSummary> summarize_duals(const KdShape& shape,
                                                const Duals& duals) {
  const auto merge = [](const DualSummary& a, const DualSummary& b) {
    return DualSummary{std::max(a.highest_potential, b.highest_potential),
                       std::min(a.first_position, b.first_position),
                       std::max(a.last_position, b.last_position)};
  };
  const auto of_leaf = [&](Vertex first, Vertex last) {
    DualSummary summary{-32 * full_scale, std::numeric_limits<Vertex>::max(), 0};
    for (Vertex v = first; v < last; ++v) {
      summary =
          merge(summary, {duals.potential(v), duals.position(v), duals.position(v)});
    }
    return summary;
  };
  return shape.summarize(of_leaf, merge);
}

// Finds the pairs of lowest slack between one vertex and those of no higher potential.
// A vertex of higher potential finds its pairs in its own search.
template <class Norm>
class PricingVisitor {
 public:
  struct Shared {
    const Pricing& pricing;
    NodeParts groups;
    NodeParts tie_sets;
    std::vector<DualSummary> nodes;
  };

  // `worst` has a single list.
  PricingVisitor(const Shared& shared, Vertex v, PricedLists& worst)
      : shared_(shared),
        duals_(shared.pricing.duals),
        v_(v),
        potential_(duals_.potential(v)),
        worst_(worst),
        widest_(sum_within(2 * potential_ + worst.bound(0))) {}

  // The test is on integers, so that a node whose pairs are all exactly tight, as among
  // identical rows, is not entered.
  bool may_enter(KdShape::Node node, double sum) {
    if (sum > widest_) return false;
    const DualSummary& summary = shared_.nodes[node];
    const Weight lightest = shared_.pricing.grid.weight(
        least_length<Norm>(shared_.pricing.rules, shared_.tie_sets, v_, node, sum));
    reach_ =
        potential_ + std::min(potential_, summary.highest_potential) + worst_.bound(0);
    if (lightest >= reach_ || shared_.groups.all_same(v_, node)) return false;
    const Vertex first = std::min(summary.first_position, duals_.position(v_));
    const Vertex last = std::max(summary.last_position, duals_.position(v_));
    if (first < last) reach_ -= 2 * duals_.shared_by_positions(first, last);
    return lightest < reach_;
  }

  double limit(KdShape::Node) const { return sum_within(reach_); }

  void visit(Vertex other, double sum) {
    if (duals_.potential(other) > potential_) return;
    const double length = shared_.pricing.rules.length(v_, other, Norm::distance(sum));
    shared_.pricing.offer({v_, other, length}, worst_, 0);
  }

 private:
  double sum_within(Weight weight) const {
    return sum_above<Norm>(shared_.pricing.grid.length_above(weight));
  }

  const Shared& shared_;
  const Duals& duals_;
  Vertex v_;
  Weight potential_;
  PricedLists& worst_;
  double widest_;     // no pair with a larger sum matters, in any node
  Weight reach_ = 0;  // no pair this heavy matters in the node last entered
};

// Starts from each vertex's nearest neighbours. A pair outside them is at least as
// long as either end's list reaches, so it is violated only if one end's potential
// is over half of that reach. Only such vertices are searched from.
template <class Norm, std::size_t fixed_size>
class KdPricer final : public Pricer {
 public:
  explicit KdPricer(const KdSearch<Norm, fixed_size>& search) : search_(search) {}

  // Starts from these pairs instead, which may repeat. They vouch for no others.
  KdPricer(const KdSearch<Norm, fixed_size>& search, const std::vector<Edge>& pairs)
      : search_(search), reach_(search.size(), 0) {
    for (const auto& [u, v] : pairs) {
      if (search.rules().allowed(u, v)) given_.emplace_back(std::minmax(u, v));
    }
    std::sort(given_.begin(), given_.end());
    given_.erase(std::unique(given_.begin(), given_.end()), given_.end());
  }

  std::vector<MeasuredEdge> candidates() override {
    if (!given_.empty()) {
      std::vector<MeasuredEdge> edges;
      for (const auto& [u, v] : given_) edges.push_back({u, v, 0});
      search_.measure_many(edges);
      return edges;
    }
    // In two or three dimensions, two more neighbours cost less than the repairs that
    // they prevent.
    const std::size_t n_candidates = fixed_size > 0 ? 10 : 8;
    const NeighborLists lists = search_.nearest(n_candidates);
    reach_.resize(lists.size());
    for (std::size_t v = 0; v < lists.size(); ++v) reach_[v] = lists.bound(v);
    return edges_of(lists, n_candidates, search_.runner());
  }

  std::vector<PricedEdge> price(const Pricing& pricing, bool thorough) override {
    std::vector<Vertex> likely, unlikely;
    for (Vertex v = 0; v < search_.size(); ++v) {
      search_.runner().poll(v);
      const Weight excess =
          pricing.duals.potential(v) - pricing.grid.weight(reach_[v]) / 2;
      if (excess > 0) {
        (excess > pricing.of_cluster(v) ? likely : unlikely).push_back(v);
      }
    }
    if (!thorough && likely.size() > reach_.size() / 4) return {};
    const auto& tree = search_.tree();
    const Shared shared{pricing,
                        {tree, pricing.rules.groups()},
                        {tree, pricing.rules.tie_sets()},
                        summarize_duals(tree, pricing.duals)};
    const std::vector<PricedEdge> edges = search_from(likely, shared);
    if (unlikely.size() > likely.size() && !(thorough && count_violated(edges) == 0))
      return edges;
    return joined({edges, search_from(unlikely, shared)});
  }

 private:
  using Shared = typename PricingVisitor<Norm>::Shared;

  std::vector<PricedEdge> search_from(const std::vector<Vertex>& vertices,
                                      const Shared& shared) const {
    std::vector<std::vector<PricedEdge>> found(vertices.size() / queries_per_task + 1);
    search_.runner().run_ranges(
        vertices.size(), queries_per_task, [&](auto first, auto last) {
          PricedLists worst(1, shared.pricing.per_vertex, 0);
          for (std::size_t k = first; k < last; ++k) {
            // A pair that is nearly violated is likely to be so in the next round.
            const double margin = reach_[vertices[k]] / 5;
            worst.restart(0, shared.pricing.grid.weight(margin));
            PricingVisitor<Norm> visitor(shared, vertices[k], worst);
            search_.tree().search(vertices[k], visitor);
            append(worst, found[first / queries_per_task]);
          }
        });
    return joined(found);
  }

  const KdSearch<Norm, fixed_size>& search_;
  std::vector<double> reach_;  // by vertex: every shorter pair is in the graph
  std::vector<std::pair<Vertex, Vertex>> given_;
};

}  // namespace hp

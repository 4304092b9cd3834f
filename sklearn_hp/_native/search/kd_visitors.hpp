// The two goals of a walk through the kd-tree: near neighbours, and violated pairs.
#pragma once

#include "kd_tree.hpp"
#include "pair_search.hpp"

namespace hp {

// Labels on the vertices (groups, components or twins), and the nodes with only one.
class NodeLabels {
 public:
  // With null labels, every vertex differs from every other.
  NodeLabels(const KdShape& shape, const Vertex* labels) : labels_(labels) {
    if (labels == nullptr) return;
    of_node_ = shape.summarize(
        [&](Vertex first, Vertex last) {
          return common_label(labels + first, labels + last);
        },
        [](Vertex left, Vertex right) { return left == right ? left : no_vertex; });
  }

  bool same(Vertex u, Vertex v) const { return labels_ && labels_[u] == labels_[v]; }

  // The label of all the node's vertices, or no_vertex.
  Vertex of(KdShape::Node node) const { return labels_ ? of_node_[node] : no_vertex; }

  bool all_same(Vertex v, KdShape::Node node) const {
    return labels_ && of_node_[node] == labels_[v];
  }

 private:
  const Vertex* labels_;
  std::vector<Vertex> of_node_;
};

// The largest sum that a pair no longer than `length` can have, despite rounding.
template <class Norm>
double sum_above(double length) {
  return Norm::sum(length) * (1 + 0x1p-50);
}

// No vertex of a node, whose box is at `sum` from v, is nearer than this. Identical
// rows are all equally far, so a mass of them that ties with a bound is passed by.
template <class Norm>
double least_length(const PairRules& rules, const NodeLabels& twins, Vertex v,
                    KdShape::Node node, double sum) {
  const Vertex twin = twins.of(node);
  const double distance = Norm::distance(sum);
  return twin == no_vertex || sum == 0 ? distance : rules.length(v, twin, distance);
}

template <class Norm>
class NearestVisitor {
 public:
  struct Shared {
    const PairRules& rules;
    NodeLabels groups;
    NodeLabels components;
    NodeLabels twins;
    NeighborLists& lists;
  };

  NearestVisitor(const Shared& shared, Vertex v, std::size_t list)
      : shared_(shared), v_(v), list_(list) {
    update_limit();
  }

  bool may_enter(KdShape::Node node, double sum) const {
    if (sum >= limit_ || shared_.groups.all_same(v_, node) ||
        shared_.components.all_same(v_, node)) {
      return false;
    }
    return shared_.twins.of(node) == no_vertex ||
           least_length<Norm>(shared_.rules, shared_.twins, v_, node, sum) <
               shared_.lists.bound(list_);
  }

  double limit(KdShape::Node) const { return limit_; }

  void visit(Vertex other, double sum) {
    if (sum > limit_ || shared_.components.same(v_, other)) return;
    if (!shared_.rules.allowed(v_, other)) return;
    shared_.lists.offer(
        list_, {shared_.rules.length(v_, other, Norm::distance(sum)), other, 0});
    update_limit();
  }

 private:
  // A list full of identical rows cannot improve, and a limit of 0 ends the search.
  void update_limit() {
    const double bound = shared_.lists.bound(list_);
    limit_ = bound <= PairRules::negligible ? 0 : sum_above<Norm>(bound) + 0x1p-1022;
  }

  const Shared& shared_;
  Vertex v_;
  std::size_t list_;
  double limit_;
};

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
    DualSummary summary{-32 * WeightGrid::full_scale,
                        std::numeric_limits<Vertex>::max(), 0};
    for (Vertex v = first; v < last; ++v) {
      summary =
          merge(summary, {duals.potential(v), duals.position(v), duals.position(v)});
    }
    return summary;
  };
  return shape.summarize(of_leaf, merge);
}

// Finds the pairs of lowest slack between one vertex and those of no higher potential.
// The others are theirs to find.
template <class Norm>
class PricingVisitor {
 public:
  struct Shared {
    const Pricing& pricing;
    NodeLabels groups;
    NodeLabels twins;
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

  // The test is on integers, so that a mass of exactly tight pairs is not entered.
  bool may_enter(KdShape::Node node, double sum) {
    if (sum > widest_) return false;
    const DualSummary& summary = shared_.nodes[node];
    const Weight lightest = shared_.pricing.grid.weight(
        least_length<Norm>(shared_.pricing.rules, shared_.twins, v_, node, sum));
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

}  // namespace hp

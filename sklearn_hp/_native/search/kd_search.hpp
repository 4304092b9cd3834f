// Pair search in few dimensions, on a kd-tree.
#pragma once

#include "kd_tree.hpp"
#include "pair_search.hpp"
#include "spatial_order.hpp"

namespace hp {

constexpr std::size_t queries_per_task = 256;

// A partition of the vertices (into groups, components or tie sets), and the nodes that
// lie within one part.
class NodeParts {
 public:
  // With null parts, every vertex differs from every other.
  NodeParts(const KdShape& shape, const Vertex* parts) : parts_(parts) {
    if (parts == nullptr) return;
    of_node_ = shape.summarize(
        [&](Vertex first, Vertex last) {
          return common_part(parts + first, parts + last);
        },
        [](Vertex left, Vertex right) { return left == right ? left : no_vertex; });
  }

  bool same(Vertex u, Vertex v) const { return parts_ && parts_[u] == parts_[v]; }

  // The part of all the node's vertices, or no_vertex.
  Vertex of(KdShape::Node node) const { return parts_ ? of_node_[node] : no_vertex; }

  bool all_same(Vertex v, KdShape::Node node) const {
    return parts_ && of_node_[node] == parts_[v];
  }

 private:
  const Vertex* parts_;
  std::vector<Vertex> of_node_;
};

// The largest sum that a pair no longer than `length` can have, despite rounding.
template <class Norm>
double sum_above(double length) {
  return Norm::sum(length) * (1 + 0x1p-50);
}

// No vertex of a node, whose box is at `sum` from v, is nearer than this. Identical
// rows are all equally far, so a node of them that ties with a bound is skipped.
template <class Norm>
double least_length(const PairRules& rules, const NodeParts& tie_sets, Vertex v,
                    KdShape::Node node, double sum) {
  const Vertex first = tie_sets.of(node);
  const double distance = Norm::distance(sum);
  return first == no_vertex || sum == 0 ? distance : rules.length(v, first, distance);
}

template <class Norm>
class NearestVisitor {
 public:
  struct Shared {
    const PairRules& rules;
    NodeParts groups;
    NodeParts components;
    NodeParts tie_sets;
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
    return shared_.tie_sets.of(node) == no_vertex ||
           least_length<Norm>(shared_.rules, shared_.tie_sets, v_, node, sum) <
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

template <class Norm, std::size_t fixed_size>
class KdSearch final : public PairSearch {
 public:
  KdSearch(const DenseRows& data, const Constraints& constraints, Runner& runner)
      : PairSearch(spatial_order(data, KdShape(data.n_rows).leaf_size(), runner),
                   constraints, runner),
        tree_(data, rows()) {
    choose_tie_scale();
  }

  void find_nearest(const NearestQuery& query, NeighborLists& lists) const override {
    const typename NearestVisitor<Norm>::Shared shared{rules(),
                                                       {tree_, rules().groups()},
                                                       {tree_, query.component},
                                                       {tree_, rules().tie_sets()},
                                                       lists};
    runner().run_ranges(lists.size(), queries_per_task, [&](auto first, auto last) {
      for (std::size_t list = first; list < last; ++list) {
        NearestVisitor<Norm> visitor(shared, query.vertices[list], list);
        tree_.search(query.vertices[list], visitor);
      }
    });
  }

  NeighborLists shortlists() const override { return nearest(shortlist_size); }
  bool shortlists_are_exact() const override { return true; }
  bool single_pairs_are_cheap() const override { return true; }

  NeighborLists nearest(std::size_t n_neighbors) const {
    NeighborLists lists(size(), n_neighbors, infinity);
    find_nearest({natural_order(size())}, lists);
    return lists;
  }

  const KdTree<Norm, fixed_size>& tree() const { return tree_; }

 private:
  static constexpr std::size_t shortlist_size = 5;

  void fill_distances(Span<MeasuredEdge> pairs) const override {
    for (MeasuredEdge& pair : pairs) {
      pair.length = Norm::distance(tree_.sum(pair.u, pair.v));
    }
  }

  KdTree<Norm, fixed_size> tree_;
};

}  // namespace hp

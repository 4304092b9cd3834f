// A kd-tree over points that are already in spatial order.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "../types.hpp"

namespace hp {

// A norm is a sum over the features, and a rising map from that sum to the distance.
struct Euclidean {
  static double term(double difference) { return difference * difference; }
  static double distance(double sum) { return std::sqrt(sum); }
  static double sum(double distance) { return distance * distance; }
};

struct SquaredEuclidean {
  static double term(double difference) { return difference * difference; }
  static double distance(double sum) { return sum; }
  static double sum(double distance) { return distance; }
};

struct Manhattan {
  static double term(double difference) { return std::abs(difference); }
  static double distance(double sum) { return sum; }
  static double sum(double distance) { return distance; }
};

// The shape of the tree. Node 1 is the root, the children of node k are 2k and 2k + 1,
// and each leaf holds a run of consecutive vertices, which may be short or empty.
class KdShape {
 public:
  using Node = std::size_t;

  explicit KdShape(Vertex n_vertices) : n_vertices_(n_vertices) {
    while (n_leaves_ * max_leaf_size < n_vertices_) n_leaves_ *= 2;
    leaf_size_ = std::max<std::size_t>(1, (n_vertices_ + n_leaves_ - 1) / n_leaves_);
  }

  static constexpr std::size_t max_leaf_size = 16;

  std::size_t leaf_size() const { return leaf_size_; }
  std::size_t n_nodes() const { return 2 * n_leaves_; }
  bool is_leaf(Node node) const { return node >= n_leaves_; }
  Node leaf_of(Vertex v) const { return n_leaves_ + v / leaf_size_; }
  Vertex end(Node leaf) const { return begin(leaf + 1); }
  Vertex begin(Node leaf) const {
    return static_cast<Vertex>(std::min(n_vertices_, (leaf - n_leaves_) * leaf_size_));
  }

  // One value per node: of_leaf(begin, end) for leaves, and merged upwards from there.
  template <class OfLeaf, class Merge>
  auto summarize(OfLeaf of_leaf, Merge merge) const {
    std::vector<decltype(of_leaf(0, 0))> values(n_nodes());
    for (Node node = n_nodes() - 1; node > 0; --node) {
      values[node] = is_leaf(node) ? of_leaf(begin(node), end(node))
                                   : merge(values[2 * node], values[2 * node + 1]);
    }
    return values;
  }

 private:
  std::size_t n_vertices_;
  std::size_t n_leaves_ = 1;
  std::size_t leaf_size_;
};

// `fixed_size` is the number of features, or 0 if it is only known at run time.
template <class Norm, std::size_t fixed_size>
class KdTree : public KdShape {
 public:
  KdTree(const DenseRows& data, const std::vector<Vertex>& rows)
      : KdShape(data.n_rows), n_features_(data.n_features) {
    points_.reserve(rows.size() * n_features());
    for (const Vertex row : rows) {
      points_.insert(points_.end(), data.row(row), data.row(row) + n_features());
    }
    fit_boxes();
  }

  double sum(Vertex u, Vertex v) const {
    double total = 0;
    for (std::size_t f = 0; f < n_features(); ++f) {
      total += Norm::term(point(u)[f] - point(v)[f]);
    }
    return total;
  }

  // Shows `visitor` the vertices around v, roughly nearest first. It answers
  //   may_enter(node, sum)   for a node whose box is that far from v,
  //   limit(leaf)            with the largest sum that could interest it there,
  // and gets visit(vertex, sum) for the vertices within that limit.
  template <class Visitor>
  void search(Vertex v, Visitor& visitor) const {
    Node node = leaf_of(v);
    descend(v, node, 0, visitor);
    for (; node > 1; node /= 2) descend(v, node ^ 1, sum_to_box(v, node ^ 1), visitor);
  }

 private:
  std::size_t n_features() const { return fixed_size > 0 ? fixed_size : n_features_; }
  const double* point(Vertex v) const { return &points_[v * n_features()]; }

  void fit_boxes() {
    const std::size_t d = n_features();
    boxes_.resize(n_nodes() * 2 * d);
    for (Node node = n_nodes() - 1; node > 0; --node) {
      double* low = &boxes_[node * 2 * d];
      double* high = low + d;
      std::fill(low, high, infinity);
      std::fill(high, high + d, -infinity);
      const auto cover = [&](const double* other_low, const double* other_high) {
        for (std::size_t f = 0; f < d; ++f) {
          low[f] = std::min(low[f], other_low[f]);
          high[f] = std::max(high[f], other_high[f]);
        }
      };
      if (is_leaf(node)) {
        for (Vertex v = begin(node); v < end(node); ++v) cover(point(v), point(v));
      } else {
        for (const Node child : {2 * node, 2 * node + 1}) {
          cover(&boxes_[child * 2 * d], &boxes_[child * 2 * d + d]);
        }
      }
    }
  }

  // Rounding is monotone and the terms are added in the order that sum() uses, so this
  // never exceeds the computed sum to a point in the box. Infinite for an empty box.
  double sum_to_box(Vertex v, Node node) const {
    const double* low = &boxes_[node * 2 * n_features()];
    const double* high = low + n_features();
    double total = 0;
    for (std::size_t f = 0; f < n_features(); ++f) {
      const double x = point(v)[f];
      total += Norm::term(x - std::max(low[f], std::min(high[f], x)));
    }
    return total;
  }

  template <class Visitor>
  void descend(Vertex v, Node node, double box_sum, Visitor& visitor) const {
    if (visitor.may_enter(node, box_sum)) enter(v, node, visitor);
  }

  // The recursion is as deep as the tree: at most 28 levels.
  template <class Visitor>
  void enter(Vertex v, Node node, Visitor& visitor) const {
    if (is_leaf(node)) return scan_leaf(v, node, visitor);
    const std::array<double, 2> sums{sum_to_box(v, 2 * node),
                                     sum_to_box(v, 2 * node + 1)};
    const std::size_t near = sums[1] < sums[0];
    descend(v, 2 * node + near, sums[near], visitor);
    descend(v, 2 * node + 1 - near, sums[1 - near], visitor);
  }

  template <class Visitor>
  void scan_leaf(Vertex v, Node leaf, Visitor& visitor) const {
    // Gathering the hits first keeps unpredictable branches out of this loop.
    std::array<double, max_leaf_size> sums;
    std::array<Vertex, max_leaf_size> hits;
    std::size_t n_hits = 0;
    const double limit = visitor.limit(leaf);
    for (Vertex other = begin(leaf), last = end(leaf); other < last; ++other) {
      sums[n_hits] = sum(v, other);
      hits[n_hits] = other;
      n_hits += (sums[n_hits] <= limit) & (other != v);
    }
    for (std::size_t k = 0; k < n_hits; ++k) visitor.visit(hits[k], sums[k]);
  }

  std::size_t n_features_;
  std::vector<double> points_;
  std::vector<double> boxes_;  // per node: the low corner, then the high corner
};

}  // namespace hp

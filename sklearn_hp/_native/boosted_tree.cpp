// A leaf whose rows have the summed slopes G and H is best given the value
// -G / (H + ridge), which lowers twice the loss by G^2 / (H + ridge) (Chen and
// Guestrin, KDD 2016). The leaf whose best split lowers it most is split next. Splits
// are read from histograms of the slopes, and the larger child's histogram is its
// parent's minus its sibling's.
#include "boosted_tree.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace hp {
namespace {

// A split must gain this much, so the trees of a class that is learned cost little.
constexpr double least_gain = 0.05;

using Histogram = std::vector<Slopes>;  // the bins of all features, one after another

struct Leaf {
  std::size_t node;
  std::size_t first;  // its rows are at [first, last) of the grower's order
  std::size_t last;
  Slopes total;
  Histogram histogram = {};
  // Its best split.
  double gain = 0;
  std::int32_t feature = 0;
  std::int32_t last_bin = 0;
  Slopes on_left = {};
};

class Grower {
 public:
  Grower(const BinnedRows& rows, const Slopes* slopes, const TreeSettings& settings)
      : rows_(rows),
        slopes_(slopes),
        settings_(settings),
        offsets_(rows.n_features + 1, 0),
        order_(rows.n_rows),
        right_rows_(rows.n_rows) {
    std::partial_sum(rows.n_bins, rows.n_bins + rows.n_features, offsets_.begin() + 1);
    std::iota(order_.begin(), order_.end(), 0);
  }

  std::vector<TreeNode> grow(double* scores) {
    plant();
    const auto gains_less = [](const Leaf& a, const Leaf& b) {
      return a.gain < b.gain;
    };
    while (leaves_.size() < settings_.max_leaves) {
      const auto best = std::max_element(leaves_.begin(), leaves_.end(), gains_less);
      if (best->gain < least_gain) break;
      split(*best);
    }
    for (const Leaf& leaf : leaves_) {
      const double step = -leaf.total.gradient / (leaf.total.hessian + settings_.ridge);
      const float value = static_cast<float>(settings_.learning_rate * step);
      nodes_[leaf.node].value = value;
      for (std::size_t k = leaf.first; k < leaf.last; ++k) scores[order_[k]] += value;
    }
    return nodes_;
  }

 private:
  void plant() {
    Leaf root{0, 0, rows_.n_rows, {}};
    for (std::size_t row = 0; row < rows_.n_rows; ++row) add(root.total, slopes_[row]);
    fill_histogram(root);
    find_split(root);
    nodes_.emplace_back();
    leaves_.push_back(std::move(root));
  }

  static void add(Slopes& sum, Slopes term) {
    sum = {sum.gradient + term.gradient, sum.hessian + term.hessian};
  }

  static Slopes minus(Slopes a, Slopes b) {
    return {a.gradient - b.gradient, a.hessian - b.hessian};
  }

  void fill_histogram(Leaf& leaf) const {
    leaf.histogram.resize(offsets_.back());
    Slopes* const histogram = leaf.histogram.data();
    for (std::size_t k = leaf.first; k < leaf.last; ++k) {
      const std::uint8_t* bins = rows_.row(order_[k]);
      const Slopes slopes = slopes_[order_[k]];
      for (std::size_t feature = 0; feature < rows_.n_features; ++feature) {
        add(histogram[offsets_[feature] + bins[feature]], slopes);
      }
    }
  }

  void find_split(Leaf& leaf) const {
    const Slopes total = leaf.total;
    const double ridge = settings_.ridge;
    const double unsplit = total.gradient * total.gradient / (total.hessian + ridge);
    double best = unsplit;
    for (std::size_t feature = 0; feature < rows_.n_features; ++feature) {
      const Slopes* histogram = leaf.histogram.data() + offsets_[feature];
      Slopes left;
      for (std::int32_t bin = 0; bin + 1 < rows_.n_bins[feature]; ++bin) {
        add(left, histogram[bin]);
        const Slopes right = minus(total, left);
        // The two sides' fractions, over a common denominator to spare a division.
        const double denominator = (left.hessian + ridge) * (right.hessian + ridge);
        const double numerator =
            left.gradient * left.gradient * (right.hessian + ridge) +
            right.gradient * right.gradient * (left.hessian + ridge);
        if (numerator <= best * denominator) continue;
        best = numerator / denominator;
        leaf.feature = static_cast<std::int32_t>(feature);
        leaf.last_bin = bin;
        leaf.on_left = left;
      }
    }
    leaf.gain = best - unsplit;
  }

  // Moves the rows that go left to the front, in order. Returns where the others begin.
  std::size_t partition(const Leaf& leaf) {
    std::size_t middle = leaf.first;
    std::size_t n_right = 0;
    // Written without a branch, which would be mispredicted half the time.
    for (std::size_t k = leaf.first; k < leaf.last; ++k) {
      const Vertex row = order_[k];
      const bool goes_left = rows_.row(row)[leaf.feature] <= leaf.last_bin;
      order_[middle] = right_rows_[n_right] = row;
      middle += goes_left;
      n_right += !goes_left;
    }
    std::copy_n(right_rows_.begin(), n_right, order_.begin() + middle);
    return middle;
  }

  void split(Leaf& parent) {
    const std::size_t middle = partition(parent);
    const std::size_t node = nodes_.size();
    nodes_[parent.node] = {static_cast<std::int32_t>(node), parent.feature,
                           parent.last_bin, 0};
    nodes_.resize(node + 2);
    Leaf smaller{node, parent.first, middle, parent.on_left};
    Leaf larger{node + 1, middle, parent.last, minus(parent.total, parent.on_left)};
    if (middle - parent.first > parent.last - middle) std::swap(smaller, larger);
    if (leaves_.size() + 1 < settings_.max_leaves) {
      fill_histogram(smaller);
      larger.histogram = std::move(parent.histogram);
      std::transform(larger.histogram.begin(), larger.histogram.end(),
                     smaller.histogram.begin(), larger.histogram.begin(), minus);
      find_split(smaller);
      find_split(larger);
    }
    parent = std::move(smaller);
    leaves_.push_back(std::move(larger));
  }

  const BinnedRows rows_;
  const Slopes* slopes_;
  const TreeSettings settings_;
  std::vector<std::int32_t>
      offsets_;                     // by feature: where its bins begin in a histogram
  std::vector<Vertex> order_;       // the rows, leaf by leaf
  std::vector<Vertex> right_rows_;  // scratch space
  std::vector<Leaf> leaves_;
  std::vector<TreeNode> nodes_;
};

}  // namespace

std::vector<TreeNode> grow_tree(const BinnedRows& rows, const Slopes* slopes,
                                const TreeSettings& settings, double* scores) {
  return Grower(rows, slopes, settings).grow(scores);
}

void add_tree(const BinnedRows& rows, const TreeNode* nodes, double* scores) {
  for (std::size_t row = 0; row < rows.n_rows; ++row) {
    const std::uint8_t* bins = rows.row(row);
    const TreeNode* node = nodes;
    while (node->left != 0) {
      node = nodes + node->left + (bins[node->feature] > node->last_bin);
    }
    scores[row] += node->value;
  }
}

}  // namespace hp

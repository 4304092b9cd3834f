// The tree is built from the bottom up, by joining up to 16 near balls in a node. A
// search goes depth first, best branch first. It skips a branch when the distance to
// its ball plus its lowest price cannot beat the offers found so far.
#include "ball_tree.hpp"

#include <utility>

#include "spatial_order.hpp"

namespace hp {
namespace {

constexpr float no_price = std::numeric_limits<float>::infinity();

}  // namespace

BallTree::BallTree(const DenseRows& data, const Members& members, bool squared,
                   Instructions instructions, Runner& runner)
    : n_rows_(data.n_rows),
      n_features_(data.n_features),
      squared_(squared),
      kernels_(choose_kernels(instructions)),
      rows_(n_rows_ * n_features_),
      prices_(n_rows_, 0),
      slots_(n_rows_) {
  std::vector<double> mean(n_features_, 0);
  for (Vertex row = 0; row < n_rows_; ++row) {
    for (std::size_t f = 0; f < n_features_; ++f) mean[f] += data.row(row)[f] / n_rows_;
  }

  // Each group has a subtree of its own, which keeps the balls of a tight group small.
  std::vector<Ball> of_groups;
  for (const auto& [group, rows] : members) {
    std::vector<Ball> balls;
    for (const Vertex row : rows) {
      float* values = &rows_[row * n_features_];
      kernels_.center(data.row(row), mean.data(), n_features_, values);
      balls.push_back({row, group, {values, values + n_features_}, 0, 1});
    }
    of_groups.push_back(gather(std::move(balls), runner));
  }
  gather(std::move(of_groups), runner);
}

// Joins near balls in nodes, level by level, until one is left.
BallTree::Ball BallTree::gather(std::vector<Ball> balls, Runner& runner) {
  while (balls.size() > 1) {
    std::vector<double> centers;
    for (const Ball& ball : balls) {
      centers.insert(centers.end(), ball.center.begin(), ball.center.end());
    }
    const std::size_t n = balls.size();
    const std::vector<Vertex> order = spatial_order(
        {centers.data(), static_cast<Vertex>(n), n_features_}, fan_width, runner);
    std::vector<Ball> parents;
    for (std::size_t first = 0; first < n; first += fan_width) {
      std::vector<const Ball*> children;
      for (std::size_t k = first; k < std::min(n, first + fan_width); ++k) {
        children.push_back(&balls[order[k]]);
      }
      parents.push_back(children.size() == 1 ? *children[0] : make_node(children));
    }
    balls = std::move(parents);
  }
  return balls[0];
}

BallTree::Ball BallTree::make_node(const std::vector<const Ball*>& children) {
  const std::size_t index = nodes_.size();
  Node& node = nodes_.emplace_back();
  std::fill(node.fan.prices, node.fan.prices + fan_width, no_price);
  centers_.resize(nodes_.size() * n_features_ * fan_width, 0);
  Ball parent{n_rows_ + static_cast<Branch>(index), children[0]->group,
              std::vector<double>(n_features_, 0), 0, 0};
  for (const Ball* child : children) parent.size += child->size;

  // In many dimensions, a group's rows reach far less than their radius in any one
  // direction.
  const double share = std::min(1.0, 2.5 / std::sqrt(n_features_));
  for (std::size_t k = 0; k < children.size(); ++k) {
    const Ball& child = *children[k];
    node.fan.extents[k] =
        static_cast<float>(child.radius * (child.group == no_vertex ? 1 : share));
    node.fan.prices[k] = 0;
    node.branch[k] = child.branch;
    node.group[k] = child.group;
    if (child.branch < n_rows_) slots_[child.branch] = index * fan_width + k;
    if (child.group != parent.group) parent.group = no_vertex;
    for (std::size_t f = 0; f < n_features_; ++f) {
      centers_[(index * n_features_ + f) * fan_width + k] =
          static_cast<float>(child.center[f]);
      parent.center[f] += child.center[f] * (child.size / parent.size);
    }
  }
  for (const Ball* child : children) {
    const double square = kernels_.squared_distance(parent.center.data(),
                                                    child->center.data(), n_features_);
    // Within a group, a child's own spread is taken to be at right angles to its
    // offset.
    const double radius = parent.group == no_vertex
                              ? std::sqrt(square) + child->radius
                              : std::sqrt(square + child->radius * child->radius);
    parent.radius = std::max(parent.radius, radius);
  }
  return parent;
}

float BallTree::search(Vertex row, Vertex group, std::size_t n_wanted, float bound,
                       float tolerance, std::vector<Offer>& found) {
  found_.resize(3 * n_wanted + fan_width);
  values_.resize(found_.size());
  Query query{&rows_[row * n_features_], group, n_wanted, bound, tolerance, 0};
  visit(nodes_.size() - 1, query);
  keep_best(query);
  found.assign(found_.begin(), found_.begin() + query.n_found);
  return query.bound;
}

void BallTree::visit(std::size_t index, Query& query) {
  ++work_;
  Node& node = nodes_[index];
  Appraisal branches;
  kernels_.appraise(query.row, &centers_[index * n_features_ * fan_width], n_features_,
                    node.fan, squared_, query.bound, branches);

  int below[fan_width];
  std::size_t n_below = 0;
  for (auto open = branches.wanted; open != 0; open &= open - 1) {
    const int k = lowest_bit(open);
    if (node.group[k] == query.group) continue;
    if (node.branch[k] < n_rows_) {
      values_[query.n_found] = branches.values[k];
      found_[query.n_found++] = {node.branch[k], branches.costs[k]};
    } else {
      below[n_below++] = k;
    }
  }
  if (query.n_found > 3 * query.n_wanted) keep_best(query);

  const auto is_better = [&](int a, int b) {
    return branches.values[a] < branches.values[b];
  };
  for (; n_below > 0; --n_below) {
    int* best = std::min_element(below, below + n_below, is_better);
    const int k = std::exchange(*best, below[n_below - 1]);
    if (branches.values[k] + query.tolerance >= query.bound) return;
    const std::size_t child = node.branch[k] - n_rows_;
    visit(child, query);
    if (std::exchange(nodes_[child].has_risen, false)) {
      const float* prices = nodes_[child].fan.prices;
      node.fan.prices[k] = *std::min_element(prices, prices + fan_width);
      node.has_risen = true;
    }
  }
}

// Keeps from half to all of the wanted number. Counting under a few bisected bounds has
// no branches to mispredict, which makes it faster than std::nth_element.
void BallTree::keep_best(Query& query) {
  if (query.n_found <= query.n_wanted) return;
  const Span<const float> values{values_.data(), query.n_found};
  float low = values[0], high = values[0];
  for (const float value : values) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  float bound = low;
  for (int step = 0; step < 24; ++step) {
    bound = (low + high) / 2;
    unsigned n_below = 0;
    for (const float value : values) n_below += value <= bound;
    if (n_below <= query.n_wanted && 4 * n_below >= 3 * query.n_wanted) break;
    (n_below > query.n_wanted ? high : low) = bound;
  }
  std::size_t n_kept = 0;
  for (std::size_t k = 0; k < values.size; ++k) {
    const float value = values[k];
    values_[n_kept] = value;
    found_[n_kept] = found_[k];
    n_kept += value <= bound;
  }
  query.bound = bound;
  query.n_found = std::min(n_kept, query.n_wanted);
}

}  // namespace hp

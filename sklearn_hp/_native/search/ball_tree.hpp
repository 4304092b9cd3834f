// A tree of balls over grouped rows, for finding the rows of least cost plus price.
// It is approximate, in float32 and by how it prunes, so it serves only for guesses.
#pragma once

#include <map>

#include "kernels.hpp"

namespace hp {

// The rows of each group.
using Members = std::map<Vertex, std::vector<Vertex>>;

// A row, and what it costs before its price.
struct Offer {
  Vertex row;
  float cost;
};

class BallTree {
 public:
  // A cost is a distance or its square. Every price starts at 0.
  BallTree(const DenseRows& data, const Members& members, bool squared,
           Instructions instructions, Runner& runner);

  float price(Vertex row) const { return prices_[row]; }

  // Prices must never fall.
  void raise_price(Vertex row, float price) {
    prices_[row] = price;
    Node& node = nodes_[slots_[row] / fan_width];
    node.fan.prices[slots_[row] % fan_width] = price;
    node.has_risen = true;
  }

  // Finds up to `n_wanted` rows outside the group whose cost plus price is least, and
  // below `bound`. Returns a value that those of other rows are not below. Branches
  // that promise no gain of `tolerance` are skipped.
  float search(Vertex row, Vertex group, std::size_t n_wanted, float bound,
               float tolerance, std::vector<Offer>& found);

  // The nodes that all searches have visited.
  std::size_t work() const { return work_; }

 private:
  // A row or, from the number of rows on, a node.
  using Branch = std::int32_t;

  struct Node {
    // How far a branch's rows lie towards any one query, and their least price, which
    // may be out of date and so too low.
    Fan fan{};
    Branch branch[fan_width] = {};
    Vertex group[fan_width] = {};  // of all the branch's rows, or no_vertex
    bool has_risen = false;        // whether a price rose since the parent last looked
    char padding[cache_line - 1] = {};  // so that the next node starts a cache line too
  };

  // What a parent needs to know of a branch.
  struct Ball {
    Branch branch;
    Vertex group;
    std::vector<double> center;
    double radius;
    double size;
  };

  struct Query {
    const float* row;
    Vertex group;
    std::size_t n_wanted;
    float bound;
    float tolerance;
    std::size_t n_found;
  };

  Ball gather(std::vector<Ball> balls, Runner& runner);
  Ball make_node(const std::vector<const Ball*>& children);
  void visit(std::size_t node, Query& query);
  void keep_best(Query& query);

  Vertex n_rows_;
  std::size_t n_features_;
  bool squared_;
  Kernels kernels_;
  std::vector<float> rows_;  // minus their mean
  std::vector<float> prices_;
  std::vector<std::size_t> slots_;  // by row: node * fan_width + branch
  AlignedVector<Node> nodes_;       // the root is last
  std::vector<float> centers_;      // by node, then feature, then branch
  std::vector<Offer> found_;        // the offers of the present search
  std::vector<float> values_;       // their costs plus prices
  std::size_t work_ = 0;
};

}  // namespace hp

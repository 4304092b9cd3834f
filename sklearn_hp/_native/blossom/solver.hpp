// Edmonds' primal-dual algorithm for a minimum-weight perfect matching of a sparse
// graph, able to carry on after edges are added.
#pragma once

#include <vector>

#include "blossoms.hpp"
#include "radix_heap.hpp"

namespace hp {

// Repairs have used up the headroom of the duals, or one has cost as much as the first
// solve did. A new solver runs into neither.
struct BeyondRepair : std::runtime_error {
  BeyondRepair() : std::runtime_error("the matching must be solved afresh") {}
};

// Alternating trees grow from the unmatched blossoms, all on one clock: outer blossoms
// have slope +1, inner ones -1, and those outside any tree 0. No edge ever has negative
// slack, and matched edges, tree edges and blossom cycles have none.
class BlossomSolver {
 public:
  // Starts from a greedy matching, and from `guesses` at the duals unless that is
  // empty. The graph must outlive the solver.
  BlossomSolver(const Graph& graph, const std::vector<Weight>& guesses, Runner& runner);

  // Augments until at most `n_left` vertices are unmatched, or throws NoSuchGraph.
  void solve(std::size_t n_left = 0);

  // Takes in an edge that was added to the graph since the last solve. If it is
  // violated, lowers duals until it is not, and unmatches what loses tightness.
  void admit(const WeightedEdge& edge, bool violated);

  Certificate certificate() const { return blossoms_.certificate(match_); }

 private:
  static constexpr int outer = +1;
  static constexpr int inner = -1;
  static constexpr Weight never = std::numeric_limits<Weight>::max();

  // Where a top-level blossom stands in the forest.
  struct Place {
    Edge to_parent;           // for an inner blossom; an outer one's is its match
    Vertex tree = no_vertex;  // the vertex that the tree was planted at
    bool on_path = false;     // only set while looking for a common ancestor
  };

  // A vertex's next event. For each edge whose slack is falling, one end has an event
  // no later than the time it reaches 0. An inner blossom's leader has one for when its
  // dual does. Events may be stale, so they are checked when they come up.
  struct Alarm {
    Weight time = never;
    Graph::Arc arc = 0;
  };

  // An entry in a tree's list of the leaders that joined it, some of which have left.
  struct Joined {
    Vertex leader;
    std::int32_t next;
  };

  // forest.cpp: the search for augmenting paths.
  void grow_forest(const std::vector<Vertex>& roots, std::size_t n_left);
  void join(Vertex leader, Vertex tree, int slope);
  void set_alarm(Vertex v, Weight time, Graph::Arc arc);
  bool scan(Vertex v);
  void schedule(Vertex leader);
  void handle_alarm(Vertex v);
  void use_tight_edge(Edge edge);
  Vertex grandparent(Vertex leader) const;
  Vertex common_ancestor(Vertex first, Vertex second);
  void shrink(Edge edge);
  void expand(Vertex leader);
  void flip_path_to_root(Edge edge);
  void dissolve(Vertex tree);

  // solver.cpp: the changes made while no tree stands.
  std::vector<std::vector<Vertex>> start_duals();
  void start_duals_near(const std::vector<Weight>& guesses);
  void match_large_scales(const std::vector<std::vector<Vertex>>& by_scale);
  void match_greedily(Vertex v);
  std::vector<Vertex> unmatched_leaders(Vertex first, Vertex last) const;
  void solve_regions(Vertex size, std::size_t n_left);
  void open_at(Vertex base);
  void unmatch(Vertex leader);
  void lower(Vertex v, Weight amount);

  Vertex leader(Vertex v) const { return blossoms_.leader(v); }
  Weight potential(Vertex v) const { return blossoms_.potential(v, now_); }

  void match(Edge edge) {
    match_[leader(edge.u)] = edge;
    match_[leader(edge.v)] = edge.reversed();
  }

  const Graph& graph_;
  Runner& runner_;
  Blossoms blossoms_;
  LargeVector<Edge> match_;    // by leader: the matched edge that leaves the blossom
  LargeVector<Place> places_;  // by leader
  LargeVector<Alarm> alarms_;  // by vertex
  RadixHeap events_;
  Weight now_ = 0;
  std::size_t n_trees_ = 0;
  std::size_t n_scanned_ = 0;   // the arcs scanned in this solve
  std::size_t first_cost_ = 0;  // the cost of the first solve, once it is done

  std::vector<Joined> joined_;
  std::vector<std::int32_t> last_joined_;  // by tree: the head of its list, or -1
  std::int32_t unused_joined_ = -1;        // the head of the list of spare entries

  // Scratch space, kept to save allocations.
  Blossoms::Cycle cycle_;
  std::vector<Vertex> path_;
  std::vector<Vertex> to_schedule_;
};

}  // namespace hp

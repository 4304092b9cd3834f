// The search for augmenting paths: grow, shrink, expand and augment.
#include <algorithm>
#include <utility>

#include "solver.hpp"

namespace hp {
namespace {

// No dual moves further than the clock does, so below this nothing can overflow. Each
// tick raises the dual total, so a solver without repairs stays under a quarter of it.
constexpr Weight clock_limit = 8 * full_scale;

}  // namespace

// Augments from the roots until at most `n_left` of their trees remain.
void BlossomSolver::grow_forest(const std::vector<Vertex>& roots, std::size_t n_left) {
  // Roots of equal parity make the slack between any two outer vertices even.
  for (const Vertex root : roots) {
    if (potential(root) % 2 != 0) lower(root, 1);
  }
  for (const Vertex root : roots) join(leader(root), root, outer);
  n_trees_ = roots.size();
  std::size_t step = 0;
  for (const Vertex root : roots) {
    runner_.poll(step++);
    schedule(leader(root));
  }

  while (n_trees_ > n_left) {
    runner_.poll(step++);
    if (events_.empty()) throw NoSuchGraph();
    const auto [time, v] = events_.pop();
    if (time != alarms_[v].time) continue;
    if (time > clock_limit || (first_cost_ > 0 && n_scanned_ > first_cost_)) {
      throw BeyondRepair();
    }
    now_ = time;
    alarms_[v].time = never;
    handle_alarm(v);
  }

  for (const Vertex root : roots) dissolve(root);
  to_schedule_.clear();
  events_.drain([&](const RadixHeap::Event& event) { alarms_[event.vertex] = {}; });
}

void BlossomSolver::join(Vertex leader, Vertex tree, int slope) {
  blossoms_.set_slope(leader, slope, now_);
  places_[leader].tree = tree;
  if (unused_joined_ < 0) {
    unused_joined_ = static_cast<std::int32_t>(joined_.size());
    joined_.push_back({no_vertex, -1});
  }
  const std::int32_t entry = unused_joined_;
  unused_joined_ = joined_[entry].next;
  joined_[entry] = {leader, last_joined_[tree]};
  last_joined_[tree] = entry;
}

void BlossomSolver::set_alarm(Vertex v, Weight time, Graph::Arc arc) {
  if (time != never && time != alarms_[v].time) events_.push({time, v});
  alarms_[v] = {time, arc};
}

// Sets v's alarm for its next edge to become tight. Returns whether any edge of v
// leaves its blossom.
bool BlossomSolver::scan(Vertex v) {
  const Vertex own = leader(v);
  const int own_slope = blossoms_.slope(own);
  const Weight own_potential = potential(v);
  bool on_rim = false;
  Weight shortest_wait = never;
  Graph::Arc next_tight = 0;
  n_scanned_ += graph_.end(v) - graph_.begin(v);
  // Written without branches, which would be mispredicted half the time.
  for (Graph::Arc arc = graph_.begin(v), end = graph_.end(v); arc != end; ++arc) {
    const Vertex head = graph_.head(arc);
    const bool leaves = leader(head) != own;
    const int rate = own_slope + blossoms_.slope(leader(head));
    const Weight slack = graph_.weight(arc) - own_potential - potential(head);
    const Weight is_idle = -Weight{!leaves | (rate <= 0)};
    const Weight wait = ((slack >> (rate == 2)) | is_idle) & never;
    next_tight = wait < shortest_wait ? arc : next_tight;
    shortest_wait = std::min(shortest_wait, wait);
    on_rim |= leaves;
  }
  set_alarm(v, shortest_wait == never ? never : now_ + shortest_wait, next_tight);
  return on_rim;
}

// Sets the alarms of a blossom whose slope has risen, or that has become inner.
void BlossomSolver::schedule(Vertex leader) {
  if (blossoms_.slope(leader) != inner) {
    blossoms_.visit_rim(leader, [&](Vertex v) { return scan(v); });
  } else if (blossoms_.size(leader) > 1) {
    set_alarm(leader, now_ + blossoms_.dual(leader, now_), graph_.begin(leader));
  }
}

void BlossomSolver::handle_alarm(Vertex v) {
  const Vertex own = leader(v);
  if (blossoms_.slope(own) == inner) {
    const bool spent = blossoms_.size(own) > 1 && blossoms_.dual(own, now_) == 0;
    if (spent) expand(own);
  } else {
    const Graph::Arc arc = alarms_[v].arc;
    const Vertex head = graph_.head(arc);
    const bool closing = blossoms_.slope(own) + blossoms_.slope(leader(head)) > 0;
    if (leader(head) != own && closing &&
        graph_.weight(arc) == potential(v) + potential(head)) {
      use_tight_edge(blossoms_.slope(own) == outer ? Edge{v, head} : Edge{head, v});
    }
  }
  for (const Vertex changed : to_schedule_) schedule(changed);
  to_schedule_.clear();
  if (blossoms_.slope(leader(v)) != inner && alarms_[v].time == never) scan(v);
}

// `edge.u` is an outer vertex.
void BlossomSolver::use_tight_edge(Edge edge) {
  const Vertex tree = places_[leader(edge.u)].tree;
  const Vertex reached = leader(edge.v);
  const bool in_tree = blossoms_.slope(reached) == outer;
  if (in_tree && places_[reached].tree == tree) {
    shrink(edge);
  } else if (in_tree || !match_[reached].exists()) {
    flip_path_to_root(edge);
    flip_path_to_root(edge.reversed());
    if (in_tree) dissolve(places_[reached].tree);
    dissolve(tree);
  } else {
    const Vertex partner = leader(match_[reached].v);
    places_[reached].to_parent = edge.reversed();
    join(reached, tree, inner);
    join(partner, tree, outer);
    schedule(reached);
    schedule(partner);
  }
}

// The next outer blossom towards the root, or no_vertex from the root.
Vertex BlossomSolver::grandparent(Vertex outer_leader) const {
  if (!match_[outer_leader].exists()) return no_vertex;
  return leader(places_[leader(match_[outer_leader].v)].to_parent.v);
}

// Climbs from both sides in turn, so that the cost is that of the cycle.
Vertex BlossomSolver::common_ancestor(Vertex first, Vertex second) {
  path_.clear();
  while (first == no_vertex || !places_[first].on_path) {
    if (first != no_vertex) {
      places_[first].on_path = true;
      path_.push_back(first);
      first = grandparent(first);
    }
    std::swap(first, second);
  }
  for (const Vertex visited : path_) places_[visited].on_path = false;
  return first;
}

void BlossomSolver::shrink(Edge edge) {
  const Vertex top = common_ancestor(leader(edge.u), leader(edge.v));
  const Edge top_match = match_[top];
  const auto climb = [&](Vertex from) {
    for (Vertex below = leader(from); below != top; below = grandparent(below)) {
      const Vertex parent = leader(match_[below].v);
      cycle_.push_back(match_[below]);
      cycle_.push_back(places_[parent].to_parent);
      blossoms_.set_slope(parent, outer, now_);
      blossoms_.visit_rim(parent, [&](Vertex v) {
        path_.push_back(v);
        return true;
      });
    }
  };

  // The cycle runs down from the top to edge.u, across the edge, and up again.
  cycle_.clear();
  path_.clear();
  climb(edge.u);
  std::reverse(cycle_.begin(), cycle_.end());
  for (Edge& step : cycle_) step = step.reversed();
  cycle_.push_back(edge);
  climb(edge.v);
  match_[blossoms_.shrink(cycle_, now_)] = top_match;
  for (const Vertex was_inner : path_) scan(was_inner);
}

// Opens an inner blossom. The even path from its entry to its base stays in the tree.
void BlossomSolver::expand(Vertex blossom) {
  const Vertex tree = places_[blossom].tree;
  Edge to_parent = places_[blossom].to_parent;
  blossoms_.set_slope(blossom, 0, now_);
  open_at(match_[blossom].u);

  const std::size_t n_children = cycle_.size();
  std::size_t child = 0;
  while (leader(cycle_[child].u) != leader(to_parent.u)) ++child;
  const bool forward = child % 2 == 1;
  while (true) {
    const Vertex entered = leader(to_parent.u);
    places_[entered].to_parent = to_parent;
    join(entered, tree, inner);
    if (child % n_children == 0) break;
    join(leader(match_[entered].v), tree, outer);
    to_parent = forward ? cycle_[child + 1].reversed() : cycle_[child - 2];
    child = forward ? child + 2 : child - 2;
  }
  for (const Edge& step : cycle_) to_schedule_.push_back(leader(step.u));
}

// Matches edge.u's blossom by `edge`, and shifts the matching along its tree path.
void BlossomSolver::flip_path_to_root(Edge edge) {
  while (true) {
    const Edge old_match = std::exchange(match_[leader(edge.u)], edge);
    if (!old_match.exists()) return;
    const Vertex parent = leader(old_match.v);
    match_[parent] = places_[parent].to_parent;
    edge = match_[parent].reversed();
  }
}

void BlossomSolver::dissolve(Vertex tree) {
  if (last_joined_[tree] >= 0) --n_trees_;
  while (last_joined_[tree] >= 0) {
    const std::int32_t entry = last_joined_[tree];
    const Vertex member = joined_[entry].leader;
    last_joined_[tree] = std::exchange(joined_[entry].next, unused_joined_);
    unused_joined_ = entry;
    if (leader(member) != member || places_[member].tree != tree) continue;
    if (blossoms_.slope(member) == inner) to_schedule_.push_back(member);
    blossoms_.set_slope(member, 0, now_);
  }
}

}  // namespace hp

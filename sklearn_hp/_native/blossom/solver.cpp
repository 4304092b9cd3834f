// What the blossom solver does while no tree stands: the greedy start, the choice of
// roots, and the repair of duals that a new edge violates.
#include "solver.hpp"

#include <algorithm>

namespace hp {
namespace {

// Vertices are numbered in spatial order, so the searches that start in a run of them,
// a region, stay within the processor's cache. The last few searches of a region are
// long, and are left to a larger one.
constexpr Vertex least_region_size = 2048;
constexpr Vertex region_growth = 8;
constexpr std::size_t left_in_region = 16;

// A vertex's scale is the number of bits in the heaviest of this many lightest edges.
constexpr std::size_t edges_in_scale = 4;

}  // namespace

BlossomSolver::BlossomSolver(const Graph& graph, const std::vector<Weight>& guesses,
                             Runner& runner)
    : graph_(graph),
      runner_(runner),
      blossoms_(graph),
      match_(graph.size()),
      places_(graph.size()),
      alarms_(graph.size()),
      last_joined_(graph.size(), -1) {
  if (guesses.empty()) {
    match_large_scales(start_duals());
  } else {
    start_duals_near(guesses);
  }
  for (Vertex v = 0; v < graph.size(); ++v) {
    runner.poll(v);
    match_greedily(v);
  }
}

// Starts each dual at half the vertex's lightest edge. Returns the vertices by scale,
// from the largest scale down.
std::vector<std::vector<Vertex>> BlossomSolver::start_duals() {
  std::vector<std::vector<Vertex>> by_scale(64);
  std::vector<Weight> weights;
  for (Vertex v = 0; v < graph_.size(); ++v) {
    runner_.poll(v);
    weights.clear();
    for (Graph::Arc arc = graph_.begin(v); arc != graph_.end(v); ++arc) {
      weights.push_back(graph_.weight(arc));
    }
    if (weights.empty()) throw NoSuchGraph();
    const std::size_t n_lightest = std::min(edges_in_scale, weights.size());
    std::partial_sort(weights.begin(), weights.begin() + n_lightest, weights.end());
    blossoms_.add_to_dual(v, weights[0] / 2);
    by_scale[63 - highest_bit(weights[n_lightest - 1] | 1)].push_back(v);
  }
  return by_scale;
}

// Each end of an edge gives up half of what the guesses exceed its weight by.
void BlossomSolver::start_duals_near(const std::vector<Weight>& guesses) {
  for (Vertex v = 0; v < graph_.size(); ++v) {
    runner_.poll(v);
    if (graph_.begin(v) == graph_.end(v)) throw NoSuchGraph();
    Weight excess = 0;
    for (Graph::Arc arc = graph_.begin(v); arc != graph_.end(v); ++arc) {
      excess =
          std::max(excess, guesses[v] + guesses[graph_.head(arc)] - graph_.weight(arc));
    }
    blossoms_.add_to_dual(v, guesses[v] - (excess + 1) / 2);
  }
}

// A tree that must grow far would sweep through every denser region that is already
// matched, but stops at the first vertex of one that is not. So the sparser half of the
// vertices is matched first, scale by scale.
void BlossomSolver::match_large_scales(
    const std::vector<std::vector<Vertex>>& by_scale) {
  std::size_t n_done = 0;
  for (const std::vector<Vertex>& vertices : by_scale) {
    n_done += vertices.size();
    if (n_done > static_cast<std::size_t>(graph_.size() / 2)) return;
    for (const Vertex v : vertices) match_greedily(v);
    std::vector<Vertex> roots;
    for (const Vertex v : vertices) {
      if (leader(v) == v && !match_[v].exists()) roots.push_back(v);
    }
    grow_forest(roots, 0);
  }
}

// Raises the dual of a single unmatched vertex until an edge is tight.
void BlossomSolver::match_greedily(Vertex v) {
  if (match_[leader(v)].exists() || blossoms_.size(leader(v)) > 1) return;
  Weight least_slack = never;
  Vertex partner = no_vertex;
  for (Graph::Arc arc = graph_.begin(v); arc != graph_.end(v); ++arc) {
    const Vertex head = graph_.head(arc);
    const Weight slack = graph_.weight(arc) - potential(v) - potential(head);
    if (slack < least_slack ||
        (slack == least_slack && !match_[leader(head)].exists())) {
      least_slack = slack;
      partner = head;
    }
  }
  blossoms_.add_to_dual(v, least_slack);
  if (!match_[leader(partner)].exists()) match({v, partner});
}

std::vector<Vertex> BlossomSolver::unmatched_leaders(Vertex first, Vertex last) const {
  std::vector<Vertex> leaders;
  for (Vertex v = first; v < last; ++v) {
    if (leader(v) == v && !match_[v].exists()) leaders.push_back(v);
  }
  return leaders;
}

void BlossomSolver::solve_regions(Vertex size, std::size_t n_left) {
  for (Vertex first = 0; first < graph_.size(); first += size) {
    const auto roots = unmatched_leaders(first, std::min(graph_.size(), first + size));
    if (roots.size() > n_left) grow_forest(roots, n_left);
  }
}

void BlossomSolver::solve(std::size_t n_left) {
  const Vertex n = graph_.size();
  for (Vertex size = least_region_size; size < n / 16; size *= region_growth) {
    solve_regions(size, left_in_region);
  }
  grow_forest(unmatched_leaders(0, n), n_left);
  if (n_left > 0) return;
  // Setting up a solver costs about as much as scanning every arc a few times.
  if (first_cost_ == 0) first_cost_ = n_scanned_ + 4 * graph_.n_edges();
  n_scanned_ = 0;
}

void BlossomSolver::admit(const WeightedEdge& edge, bool violated) {
  blossoms_.add_to_rim(edge.u);
  blossoms_.add_to_rim(edge.v);
  if (!violated) return;

  // Lowering a blossom around both ends does not change the edge's slack.
  Vertex end = potential(edge.u) >= potential(edge.v) ? edge.u : edge.v;
  const Vertex other = edge.u + edge.v - end;
  if (blossoms_.size(leader(other)) < blossoms_.size(leader(end))) end = other;
  while (leader(edge.u) == leader(edge.v)) {
    unmatch(leader(end));
    open_at(end);
  }
  const Weight excess = potential(edge.u) + potential(edge.v) - edge.weight;
  if (excess > 0) {
    unmatch(leader(end));
    lower(end, excess);
  }
}

// Opens the blossom around `base`, whose child inherits the blossom's match, and pairs
// up the other children. Leaves them in cycle_, with that child first.
void BlossomSolver::open_at(Vertex base) {
  const Edge old_match = match_[leader(base)];
  blossoms_.open(leader(base), cycle_);
  const auto holds_base = [&](const Edge& step) {
    return leader(step.u) == leader(base);
  };
  std::rotate(cycle_.begin(), std::find_if(cycle_.begin(), cycle_.end(), holds_base),
              cycle_.end());
  match_[leader(base)] = old_match;
  for (std::size_t child = 1; child < cycle_.size(); child += 2) match(cycle_[child]);
}

void BlossomSolver::unmatch(Vertex blossom) {
  if (!match_[blossom].exists()) return;
  match_[leader(match_[blossom].v)] = {};
  match_[blossom] = {};
}

// Lowers the potential of v, whose blossom is unmatched. A blossom's dual cannot fall
// below 0, so those that run out are opened. A single vertex's dual can.
void BlossomSolver::lower(Vertex v, Weight amount) {
  while (blossoms_.size(leader(v)) > 1 && blossoms_.dual(leader(v), now_) < amount) {
    amount -= blossoms_.dual(leader(v), now_);
    open_at(v);
  }
  blossoms_.add_to_dual(leader(v), -amount);
}

}  // namespace hp

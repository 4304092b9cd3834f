// What the blossom solver does while no tree stands: the greedy start, the choice of
// roots, and the repair of duals that a new edge violates.
#include <algorithm>

#include "solver.hpp"

namespace hp {
namespace {

// Vertices are numbered in spatial order, so the searches that start in a run of this
// many stay within the processor's cache.
constexpr Vertex region_size = 8192;

}  // namespace

BlossomSolver::BlossomSolver(const Graph& graph, Runner& runner)
    : graph_(graph),
      runner_(runner),
      blossoms_(graph),
      match_(graph.size()),
      places_(graph.size()),
      alarms_(graph.size()),
      last_joined_(graph.size(), -1) {
  match_greedily();
}

// Each dual starts at half the vertex's lightest edge and rises until an edge is tight.
void BlossomSolver::match_greedily() {
  for (Vertex v = 0; v < graph_.size(); ++v) {
    runner_.poll(v);
    if (graph_.begin(v) == graph_.end(v)) throw NoSuchGraph();
    Weight lightest = never;
    for (Graph::Arc arc = graph_.begin(v); arc != graph_.end(v); ++arc) {
      lightest = std::min(lightest, graph_.weight(arc));
    }
    blossoms_.add_to_dual(v, lightest / 2);
  }
  for (Vertex v = 0; v < graph_.size(); ++v) {
    runner_.poll(v);
    if (match_[v].exists()) continue;
    Weight least_slack = never;
    Vertex partner = no_vertex;
    for (Graph::Arc arc = graph_.begin(v); arc != graph_.end(v); ++arc) {
      const Vertex head = graph_.head(arc);
      const Weight slack = graph_.weight(arc) - potential(v) - potential(head);
      if (slack < least_slack || (slack == least_slack && !match_[head].exists())) {
        least_slack = slack;
        partner = head;
      }
    }
    blossoms_.add_to_dual(v, least_slack);
    if (!match_[partner].exists()) match({v, partner});
  }
}

std::vector<Vertex> BlossomSolver::unmatched_labels(Vertex first, Vertex last) const {
  std::vector<Vertex> labels;
  for (Vertex v = first; v < last; ++v) {
    if (label(v) == v && !match_[v].exists()) labels.push_back(v);
  }
  return labels;
}

void BlossomSolver::solve(std::size_t n_left) {
  const Vertex n = graph_.size();
  const std::size_t left_in_region = tune("LEFT", 32);
  for (Vertex first = 0; n > 4 * region_size && first < n; first += region_size) {
    const auto roots = unmatched_labels(first, std::min(n, first + region_size));
    if (roots.size() > left_in_region) grow_forest(roots, left_in_region);
  }
  grow_forest(unmatched_labels(0, n), n_left);
}

void BlossomSolver::admit(const WeightedEdge& edge, bool violated) {
  blossoms_.add_to_rim(edge.u);
  blossoms_.add_to_rim(edge.v);
  if (!violated) return;

  // Lowering a blossom around both ends does not change the edge's slack.
  Vertex end = potential(edge.u) >= potential(edge.v) ? edge.u : edge.v;
  const Vertex other = edge.u + edge.v - end;
  if (blossoms_.size(label(other)) < blossoms_.size(label(end))) end = other;
  while (label(edge.u) == label(edge.v)) {
    unmatch(label(end));
    open_at(end);
  }
  const Weight excess = potential(edge.u) + potential(edge.v) - edge.weight;
  if (excess > 0) {
    unmatch(label(end));
    lower(end, excess);
  }
}

// Opens the blossom around `base`, whose child inherits the blossom's match, and pairs
// up the other children. Leaves them in cycle_, with that child first.
void BlossomSolver::open_at(Vertex base) {
  const Edge old_match = match_[label(base)];
  blossoms_.open(label(base), cycle_);
  const auto holds_base = [&](const Edge& step) { return label(step.u) == label(base); };
  std::rotate(cycle_.begin(), std::find_if(cycle_.begin(), cycle_.end(), holds_base),
              cycle_.end());
  match_[label(base)] = old_match;
  for (std::size_t child = 1; child < cycle_.size(); child += 2) match(cycle_[child]);
}

void BlossomSolver::unmatch(Vertex blossom) {
  if (!match_[blossom].exists()) return;
  match_[label(match_[blossom].v)] = {};
  match_[blossom] = {};
}

// Lowers the potential of v, whose blossom is unmatched. A blossom's dual cannot fall
// below 0, so those that run out are opened. A single vertex's dual can.
void BlossomSolver::lower(Vertex v, Weight amount) {
  while (blossoms_.size(label(v)) > 1 && blossoms_.dual(label(v), now_) < amount) {
    amount -= blossoms_.dual(label(v), now_);
    open_at(v);
  }
  blossoms_.add_to_dual(label(v), -amount);
}

}  // namespace hp

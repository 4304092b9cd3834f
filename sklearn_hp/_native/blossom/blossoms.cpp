// Shrinking and opening blossoms. Each blossom keeps the cycle of its children and a
// linked list of its vertices, in which every nested blossom is one unbroken run. The
// matching inside a blossom is not kept up to date, since it follows from the base. It
// is spelled out only for the certificate.
#include "blossoms.hpp"

#include <algorithm>
#include <numeric>

namespace hp {

Blossoms::Blossoms(const Graph& graph)
    : graph_(graph),
      members_(graph.size()),
      top_(graph.size()),
      next_vertex_(graph.size(), no_vertex),
      rim_(graph.size()),
      cycle_links_(graph.size() + graph.size() / 2) {
  blossoms_.reserve(graph.size() / 2);
  for (Vertex v = 0; v < graph.size(); ++v) {
    members_[v] = {0, v, 0};
    top_[v] = v;
    rim_[v] = {v, v};
  }
}

Vertex Blossoms::shrink(const Cycle& cycle, Weight now) {
  Vertex largest = leader(cycle.front().u);
  Vertex n_vertices = 0;
  for (const Edge& edge : cycle) {
    const Node child = top_[leader(edge.u)];
    const Node next = top_[leader(edge.v)];
    cycle_links_[child] = {next, edge};
    next_vertex_[last_of(child)] = first_of(next);
    n_vertices += size_of(child);
    if (size_of(child) > size(largest)) largest = leader(edge.u);
  }

  const Node first_child = top_[leader(cycle.front().u)];
  const Node last_child = top_[leader(cycle.back().u)];
  for (const Edge& edge : cycle) {
    if (leader(edge.u) != largest) absorb(leader(edge.u), largest, now);
  }
  top_[largest] = store({potential(largest, now), largest, first_of(first_child),
                         last_of(last_child), n_vertices, first_child});
  return largest;
}

Blossoms::Node Blossoms::store(const Blossom& blossom) {
  if (unused_nodes_.empty()) {
    unused_nodes_.push_back(graph_.size() + static_cast<Node>(blossoms_.size()));
    blossoms_.emplace_back();
  }
  const Node node = unused_nodes_.back();
  unused_nodes_.pop_back();
  blossoms_[node - graph_.size()] = blossom;
  return node;
}

void Blossoms::absorb(Vertex child_leader, Vertex leader, Weight now) {
  const Weight difference = potential(child_leader, now) - potential(leader, now);
  members_[child_leader].offset = 0;
  visit_vertices(top_[child_leader], [&](Vertex v) {
    members_[v].offset += difference;
    members_[v].leader = leader;
  });
  // Splice the two circular rims into one.
  std::swap(rim_[rim_[leader].next].previous, rim_[rim_[child_leader].next].previous);
  std::swap(rim_[leader].next, rim_[child_leader].next);
}

void Blossoms::open(Vertex leader, Cycle& cycle) {
  const Node node = top_[leader];
  const Node first_child = blossom(node).first_child;
  members_[leader].offset = blossom(node).inner_potential;
  unused_nodes_.push_back(node);

  cycle.clear();
  Node child = first_child;
  do {
    cycle.push_back(cycle_links_[child].edge);
    top_[leader_of(child)] = child;
    if (leader_of(child) != leader) release(child, leader);
    child = cycle_links_[child].next;
  } while (child != first_child);
}

void Blossoms::release(Node child, Vertex leader) {
  const Vertex child_leader = leader_of(child);
  const Weight difference = members_[child_leader].offset;
  visit_vertices(child, [&](Vertex v) {
    members_[v].offset -= difference;
    members_[v].leader = child_leader;
    if (rim_[v].next != no_vertex) remove_from_rim(v);
  });
  members_[child_leader] = {members_[leader].offset + difference, child_leader, 0};
  rim_[child_leader] = {child_leader, child_leader};

  // Edges between the child and its siblings now leave a top-level blossom.
  visit_vertices(child, [&](Vertex v) {
    for (Graph::Arc arc = graph_.begin(v); arc != graph_.end(v); ++arc) {
      if (members_[graph_.head(arc)].leader == child_leader) continue;
      add_to_rim(v);
      add_to_rim(graph_.head(arc));
    }
  });
}

void Blossoms::add_to_rim(Vertex v) {
  if (rim_[v].next != no_vertex) return;
  const Vertex own = leader(v);
  rim_[v] = {rim_[own].previous, own};
  rim_[rim_[v].previous].next = v;
  rim_[own].previous = v;
}

void Blossoms::remove_from_rim(Vertex v) {
  rim_[rim_[v].previous].next = rim_[v].next;
  rim_[rim_[v].next].previous = rim_[v].previous;
  rim_[v].next = no_vertex;
}

Certificate Blossoms::certificate(const LargeVector<Edge>& match) const {
  const Vertex n = graph_.size();
  Certificate certificate{
      std::vector<Vertex>(n, no_vertex), std::vector<Weight>(n), {}, {}};
  certificate.order.reserve(n);
  std::vector<Vertex> position(n);
  for (Vertex top = 0; top < n; ++top) {
    if (leader(top) != top) continue;
    visit_vertices(top_[top], [&](Vertex v) {
      position[v] = static_cast<Vertex>(certificate.order.size());
      certificate.order.push_back(v);
    });
    const Vertex base = match[top].exists() ? match[top].u : top;
    certificate.mate[base] = match[top].v;
    if (is_vertex(top_[top])) {
      certificate.vertex_dual[top] = potential(top, 0);
    } else {
      describe(top, base, position, certificate);
    }
  }
  return certificate;
}

// Walks down one top-level blossom with a stack of its own, as nesting can be 100,000
// deep. In each cycle the child that holds the base is left out and the others pair up.
void Blossoms::describe(Vertex leader, Vertex base, const std::vector<Vertex>& position,
                        Certificate& certificate) const {
  struct Pending {
    Node node;
    Vertex base;
    Weight around;  // the duals of the blossoms that enclose the node
  };
  std::vector<Pending> stack{{top_[leader], base, 0}};
  while (!stack.empty()) {
    const Pending parent = stack.back();
    stack.pop_back();
    if (is_vertex(parent.node)) {
      certificate.vertex_dual[parent.node] = potential(parent.node, 0) - parent.around;
      continue;
    }
    const Blossom& set = blossom(parent.node);
    const Weight around = potential(set.leader, 0) - set.inner_potential;
    if (around != parent.around) {
      certificate.odd_sets.push_back(
          {position[set.first], position[set.last] + 1, around - parent.around});
    }

    Node based = set.first_child;
    while (position[last_of(based)] < position[parent.base]) {
      based = cycle_links_[based].next;
    }
    const std::size_t n_waiting = stack.size();
    stack.push_back({based, parent.base, around});
    for (Node child = cycle_links_[based].next; child != based;) {
      const auto [partner, edge] = cycle_links_[child];
      certificate.mate[edge.u] = edge.v;
      certificate.mate[edge.v] = edge.u;
      stack.push_back({child, edge.u, around});
      stack.push_back({partner, edge.v, around});
      child = cycle_links_[partner].next;
    }
    // Put the first child on top, so that the sets come out sorted by position.
    const auto children = stack.begin() + n_waiting;
    const auto is_first = [&](const Pending& p) { return p.node == set.first_child; };
    std::rotate(children, std::find_if(children, stack.end(), is_first), stack.end());
    std::reverse(children, stack.end());
  }
}

}  // namespace hp

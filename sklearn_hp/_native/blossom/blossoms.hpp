// The nested blossoms and their duals, apart from the search that changes them.
#pragma once

#include <vector>

#include "certificate.hpp"
#include "graph.hpp"

namespace hp {

// Every vertex lies in one top-level blossom, which may be the vertex alone. That
// blossom's leader is one of its vertices. A new blossom keeps the leader of its
// largest child, so shrinking and opening touch only the smaller children.
//
// A vertex's potential is its dual plus those of all blossoms around it. Potentials in
// a top-level blossom change together, at a slope of +1, 0 or -1 per unit of time.
class Blossoms {
 public:
  // An odd cycle of top-level blossoms. Edge k leads from the k-th to the next.
  using Cycle = std::vector<Edge>;

  explicit Blossoms(const Graph& graph);

  Vertex leader(Vertex v) const { return members_[v].leader; }
  int slope(Vertex leader) const { return members_[leader].slope; }
  Vertex size(Vertex leader) const { return size_of(top_[leader]); }

  Weight potential(Vertex v, Weight now) const {
    const Member& member = members_[v];
    const Member& lead = members_[member.leader];
    const Weight own = member.offset & -Weight{member.leader != v};
    return lead.offset + lead.slope * now + own;
  }

  // The dual of a top-level blossom of three or more vertices.
  Weight dual(Vertex leader, Weight now) const {
    return potential(leader, now) - blossom(top_[leader]).inner_potential;
  }

  void add_to_dual(Vertex leader, Weight change) { members_[leader].offset += change; }

  void set_slope(Vertex leader, int slope, Weight now) {
    members_[leader].offset += (members_[leader].slope - slope) * now;
    members_[leader].slope = slope;
  }

  // Makes one blossom, with dual 0, of a cycle of equal slopes. Returns its leader.
  Vertex shrink(const Cycle& cycle, Weight now);

  // Drops the dual of a blossom of slope 0 and raises its children to the top level.
  void open(Vertex leader, Cycle& cycle);

  // A blossom's rim lists every vertex with an edge that leaves it, and perhaps more.
  // Without it, each change of slope would cost a scan of the whole blossom.
  void add_to_rim(Vertex v);

  // Calls visit(v) on the rim, and drops the vertices for which it returns false.
  template <class Visit>
  void visit_rim(Vertex leader, Visit visit) {
    visit(leader);
    for (Vertex v = rim_[leader].next; v != leader;) {
      const Vertex next = rim_[v].next;
      if (!visit(v)) remove_from_rim(v);
      v = next;
    }
  }

  // Spells out the duals, and the mates inside blossoms. `match` gives the matched edge
  // that leaves each leader, if any. All slopes must be 0.
  Certificate certificate(const LargeVector<Edge>& match) const;

 private:
  // A vertex, or the number of vertices plus an index into blossoms_.
  using Node = std::int32_t;

  struct Member {
    // For a leader, its potential at time 0. For any other vertex, its potential minus
    // its leader's.
    Weight offset;
    Vertex leader;
    std::int32_t slope;  // kept for leaders only
  };

  struct Blossom {
    Weight inner_potential;  // its leader's duals strictly inside it, which are frozen
    Vertex leader;
    Vertex first;  // its vertices run from first to last along next_vertex_
    Vertex last;
    Vertex size;
    Node first_child;
  };

  struct CycleLink {
    Node next;  // the next child around the parent's cycle
    Edge edge;  // and the edge that leads there
  };

  struct RimLink {
    Vertex previous;
    Vertex next;  // no_vertex when off the rim; a leader is always on it
  };

  bool is_vertex(Node node) const { return node < graph_.size(); }
  const Blossom& blossom(Node node) const { return blossoms_[node - graph_.size()]; }
  Vertex leader_of(Node node) const {
    return is_vertex(node) ? node : blossom(node).leader;
  }
  Vertex first_of(Node node) const {
    return is_vertex(node) ? node : blossom(node).first;
  }
  Vertex last_of(Node node) const {
    return is_vertex(node) ? node : blossom(node).last;
  }
  Vertex size_of(Node node) const { return is_vertex(node) ? 1 : blossom(node).size; }

  template <class Visit>
  void visit_vertices(Node node, Visit visit) const {
    const Vertex last = last_of(node);
    for (Vertex v = first_of(node); v != last; v = next_vertex_[v]) visit(v);
    visit(last);
  }

  Node store(const Blossom& blossom);
  void absorb(Vertex child_leader, Vertex leader, Weight now);
  void release(Node child, Vertex leader);
  void remove_from_rim(Vertex v);
  void describe(Vertex leader, Vertex base, const std::vector<Vertex>& position,
                Certificate& certificate) const;

  const Graph& graph_;
  LargeVector<Member> members_;
  LargeVector<Node> top_;  // by leader
  LargeVector<Vertex> next_vertex_;
  LargeVector<RimLink> rim_;
  LargeVector<CycleLink> cycle_links_;  // by node
  LargeVector<Blossom> blossoms_;
  std::vector<Node> unused_nodes_;
};

}  // namespace hp

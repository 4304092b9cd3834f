// Boruvka's algorithm: in each round every component takes its shortest outgoing edge.
// Most are found in the shortlists. A vertex is searched from again only when its list
// cannot rule out a shorter edge than the one that its component has.
#include "spanning_tree.hpp"

#include <algorithm>

#include "search/spatial_order.hpp"

namespace hp {
namespace {

class Boruvka {
 public:
  explicit Boruvka(const PairSearch& search)
      : search_(search),
        lists_(search.shortlists()),
        n_inside_(search.size(), 0),
        component_(natural_order(search.size())),
        parent_(component_),
        roots_(component_),
        sizes_(search.size(), 1),
        shortest_(search.size()) {}

  std::vector<Edge> run() {
    while (roots_.size() > 1) {
      // The largest component costs most to search from, and can wait to be reached.
      largest_ =
          *std::max_element(roots_.begin(), roots_.end(),
                            [&](Vertex a, Vertex b) { return sizes_[a] < sizes_[b]; });
      for (const Vertex root : roots_) {
        shortest_[root] = {no_vertex, no_vertex, infinity};
      }
      read_lists();
      // A sample goes first, so that the rest are searched with a short edge to beat.
      for (const std::size_t stride : {64, 1}) search_again(stride);
      merge();
      search_.runner().report("spanning tree: " + std::to_string(roots_.size()) +
                              " components left");
    }
    return std::move(tree_);
  }

 private:
  void propose(const MeasuredEdge& edge) {
    MeasuredEdge& shortest = shortest_[component_[edge.u]];
    if (edge.length < shortest.length) shortest = edge;
  }

  void read_lists() {
    const bool exact = search_.shortlists_are_exact();
    for (Vertex v = 0; v < search_.size(); ++v) {
      search_.runner().poll(v);
      const Vertex own = component_[v];
      if (own == largest_) continue;
      const Span<const Neighbor> list = lists_[v];
      std::uint8_t& n_inside = n_inside_[v];
      while (n_inside < list.size && component_[list[n_inside].vertex] == own) {
        ++n_inside;
      }
      for (std::size_t k = n_inside; k < list.size; ++k) {
        if (list[k].length >= shortest_[own].length) break;
        if (component_[list[k].vertex] == own) continue;
        MeasuredEdge edge{v, list[k].vertex, list[k].length};
        if (!exact) search_.measure({&edge, 1});
        propose(edge);
      }
    }
  }

  // Searches from every stride-th of the vertices whose lists leave room for doubt.
  void search_again(std::size_t stride) {
    NearestQuery query{{}, component_.data()};
    std::size_t n_doubtful = 0;
    for (Vertex v = 0; v < search_.size(); ++v) {
      const double to_beat = shortest_[component_[v]].length;
      if (component_[v] == largest_ || lists_.bound(v) >= to_beat) continue;
      if (to_beat <= PairRules::negligible) continue;
      if (n_doubtful++ % stride == 0) query.vertices.push_back(v);
    }
    if (query.vertices.empty()) return;

    NeighborLists found(query.vertices.size(), 1, infinity);
    for (std::size_t k = 0; k < found.size(); ++k) {
      found.restart(k, shortest_[component_[query.vertices[k]]].length);
    }
    search_.find_nearest(query, found);
    for (std::size_t k = 0; k < found.size(); ++k) {
      // What was found replaces the list: nothing outside is nearer than its bound.
      const Vertex v = query.vertices[k];
      lists_.restart(v, infinity);
      for (const Neighbor& neighbor : found[k]) {
        lists_.offer(v, neighbor);
        propose({v, neighbor.vertex, neighbor.length});
      }
      lists_.close(v, found.bound(k));
      n_inside_[v] = 0;
    }
  }

  Vertex find_root(Vertex v) {
    while (parent_[v] != v) {
      parent_[v] = parent_[parent_[v]];  // halves the path for the next call
      v = parent_[v];
    }
    return v;
  }

  void merge() {
    std::size_t step = 0;
    for (const Vertex root : roots_) {
      search_.runner().poll(step++);
      if (root == largest_) continue;
      const MeasuredEdge& edge = shortest_[root];
      if (edge.u == no_vertex) throw NoSuchGraph();
      // The chosen edges close a cycle only if all of its edges are equally long.
      Vertex large = find_root(edge.u);
      Vertex small = find_root(edge.v);
      if (large == small) continue;
      if (sizes_[large] < sizes_[small]) std::swap(large, small);
      parent_[small] = large;
      sizes_[large] += sizes_[small];
      tree_.push_back({search_.rows()[edge.u], search_.rows()[edge.v]});
    }
    for (const Vertex root : roots_) parent_[root] = find_root(root);
    for (Vertex& component : component_) component = parent_[component];
    const auto was_merged = [&](Vertex root) { return parent_[root] != root; };
    roots_.erase(std::remove_if(roots_.begin(), roots_.end(), was_merged),
                 roots_.end());
  }

  const PairSearch& search_;
  NeighborLists lists_;
  std::vector<std::uint8_t> n_inside_;  // how many first entries of a list are used up
  std::vector<Vertex> component_;       // by vertex: its root at the start of the round
  std::vector<Vertex> parent_;          // the union-find forest
  std::vector<Vertex> roots_;
  std::vector<Vertex> sizes_;           // by root
  std::vector<MeasuredEdge> shortest_;  // by root: its best outgoing edge so far
  Vertex largest_ = no_vertex;
  std::vector<Edge> tree_;
};

}  // namespace

std::vector<Edge> minimum_spanning_tree(const PairSearch& search) {
  return Boruvka(search).run();
}

}  // namespace hp

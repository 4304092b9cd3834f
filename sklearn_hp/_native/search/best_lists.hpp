// Many short lists, each keeping the entries of lowest key that it was offered.
#pragma once

#include <algorithm>
#include <vector>

#include "../large_pages.hpp"
#include "../runner.hpp"

namespace hp {

template <class Entry>
class BestLists {
 public:
  using Key = decltype(Entry().key());

  BestLists(std::size_t n_lists, std::size_t capacity, Key bound)
      : capacity_(capacity),
        entries_(n_lists * capacity),
        heads_(n_lists, {bound, 0}) {}

  std::size_t size() const { return heads_.size(); }

  // Sorted by key. Of equal keys, the one that was offered first comes first.
  Span<const Entry> operator[](std::size_t list) const {
    return {&entries_[list * capacity_], heads_[list].size};
  }

  // Only keys below this get in. So no entry that was left out has a lower key.
  Key bound(std::size_t list) const { return heads_[list].bound; }

  void restart(std::size_t list, Key bound) { heads_[list] = {bound, 0}; }

  // Lowers the bound and keeps the entries.
  void close(std::size_t list, Key bound) { heads_[list].bound = bound; }

  void offer(std::size_t list, const Entry& entry) {
    Head& head = heads_[list];
    const Key key = entry.key();
    if (!(key < head.bound)) return;
    Entry* entries = &entries_[list * capacity_];
    if (head.size < capacity_) ++head.size;
    std::size_t slot = head.size - 1;
    for (; slot > 0 && key < entries[slot - 1].key(); --slot) {
      entries[slot] = entries[slot - 1];
    }
    entries[slot] = entry;
    if (head.size == capacity_) head.bound = entries[capacity_ - 1].key();
  }

 private:
  struct Head {
    Key bound;
    std::size_t size;
  };

  std::size_t capacity_;
  LargeVector<Entry> entries_;
  LargeVector<Head> heads_;
};

struct Neighbor {
  double length;
  Vertex vertex;
  float discount;  // taken off the length for ranking; see tile_pass.hpp

  double key() const { return length - discount; }
};

using NeighborLists = BestLists<Neighbor>;

// The edges from each vertex to the first `n_first` entries of its list, each once.
inline std::vector<MeasuredEdge> edges_of(const NeighborLists& lists,
                                          std::size_t n_first, Runner& runner) {
  const auto first_of = [&](Vertex v) {
    return Span<const Neighbor>{lists[v].data, std::min(lists[v].size, n_first)};
  };
  std::vector<MeasuredEdge> edges;
  edges.reserve(lists.size() * n_first);
  for (Vertex u = 0; u < static_cast<Vertex>(lists.size()); ++u) {
    runner.poll(u);
    for (const Neighbor& neighbor : first_of(u)) {
      bool seen = false;
      if (neighbor.vertex < u) {
        for (const Neighbor& back : first_of(neighbor.vertex)) seen |= back.vertex == u;
      }
      if (!seen) edges.push_back({u, neighbor.vertex, neighbor.length});
    }
  }
  return edges;
}

}  // namespace hp

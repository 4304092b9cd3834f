// The questions that the graph algorithms ask about the complete graph on the rows.
#pragma once

#include <vector>

#include "../runner.hpp"
#include "best_lists.hpp"
#include "pair_rules.hpp"

namespace hp {

struct NearestQuery {
  std::vector<Vertex> vertices;
  const Vertex* component = nullptr;  // if given, only other components count
};

// A search numbers the rows in an order of its own, as vertices, and speaks of lengths:
// distances with their ties broken. It never returns a forbidden pair.
class PairSearch {
 public:
  virtual ~PairSearch() = default;

  Vertex size() const { return static_cast<Vertex>(rows_.size()); }
  const std::vector<Vertex>& rows() const { return rows_; }
  const PairRules& rules() const { return rules_; }
  Runner& runner() const { return runner_; }

  // Fills in the pairs' exact lengths.
  void measure(Span<MeasuredEdge> pairs) const;

  // The same on all threads, from the thread that owns the runner.
  void measure_many(std::vector<MeasuredEdge>& pairs) const;

  // Fills list k with the nearest neighbours of the k-th vertex of the query, at their
  // exact lengths, up to the list's capacity and bound.
  virtual void find_nearest(const NearestQuery& query, NeighborLists& lists) const = 0;

  // The nearest neighbours of every vertex, at their exact lengths.
  virtual NeighborLists nearest_to_all(std::size_t n_neighbors) const;

  // A few near neighbours of every vertex, found as cheaply as possible. No vertex
  // outside a list is nearer than the list's bound.
  virtual NeighborLists shortlists() const = 0;

  // If not, the lengths in the shortlists are only close lower bounds.
  virtual bool shortlists_are_exact() const = 0;

  // Whether measure() costs about as little per pair for a few pairs as for many.
  virtual bool single_pairs_are_cheap() const = 0;

 protected:
  PairSearch(std::vector<Vertex> rows, const Constraints& constraints, Runner& runner);

  // To be called last in a constructor, once distances can be had.
  void choose_tie_scale();

 private:
  // Writes each pair's plain distance where its length belongs.
  virtual void fill_distances(Span<MeasuredEdge> pairs) const = 0;

  std::vector<Vertex> rows_;  // by vertex
  PairRules rules_;
  Runner& runner_;
};

// The part that all of [first, last) have, or no_vertex.
inline Vertex common_part(const Vertex* first, const Vertex* last) {
  const auto differs = [&](Vertex part) { return part != *first; };
  return first == last || std::any_of(first, last, differs) ? no_vertex : *first;
}

}  // namespace hp

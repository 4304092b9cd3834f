#include "problem.hpp"

#include "nearest_neighbors.hpp"
#include "search/tile_search.hpp"
#include "spanning_tree.hpp"

namespace hp {
namespace {

DenseRows dense_rows(const Problem& problem) {
  return {problem.values, problem.n_rows, problem.n_features};
}

std::unique_ptr<TileSource> make_source(const Problem& problem) {
  const bool squared = problem.metric == Metric::squared_euclidean;
  if (problem.method == Method::dense_tiles) {
    return make_dense_source(dense_rows(problem), squared, problem.instructions);
  }
  if (problem.method == Method::sparse_tiles) {
    return make_sparse_source({problem.values, problem.features, problem.first,
                               problem.n_rows, problem.n_features},
                              squared);
  }
  return make_host_source(problem.host, problem.n_rows);
}

template <class Algorithm>
auto with_search(const Problem& problem, Algorithm algorithm) {
  Runner runner(problem.host,
                problem.method == Method::host_tiles ? 1 : problem.n_threads);
  if (problem.method == Method::kd_tree) {
    return algorithm(*make_kd_search(dense_rows(problem), problem.metric,
                                     problem.constraints, runner));
  }
  return algorithm(TileSearch(make_source(problem), problem.constraints, runner));
}

}  // namespace

Matching solve_matching(const Problem& problem, bool start_paired) {
  return with_search(problem, [&](const PairSearch& search) {
    return minimum_matching(search, start_paired);
  });
}

std::vector<Edge> solve_spanning_tree(const Problem& problem) {
  return with_search(problem, minimum_spanning_tree);
}

std::vector<Edge> solve_nearest_neighbors(const Problem& problem,
                                          std::size_t n_neighbors) {
  return with_search(problem, [&](const PairSearch& search) {
    return nearest_neighbor_edges(search, n_neighbors);
  });
}

}  // namespace hp

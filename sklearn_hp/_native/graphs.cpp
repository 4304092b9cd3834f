// Chooses the search that the input asks for, and runs one of the graph algorithms on
// it. A kd-tree serves in few dimensions. Otherwise the distance matrix is passed over
// in tiles, from a source that suits the metric and the kind of matrix.
//
// The same input gives the same edges with any standard library, processor and number
// of threads. So throughout this code no sort leaves the order of equal elements open,
// no result follows the order in which threads finish, and exact distances are summed
// in one fixed order, without fused multiply-adds.
#include "graphs.hpp"

#include <optional>

#include "matching/auction.hpp"
#include "matching/kd_pricer.hpp"
#include "matching/tile_pricer.hpp"
#include "search/kd_search.hpp"
#include "search/spatial_order.hpp"
#include "search/tile_search.hpp"
#include "spanning_tree.hpp"
#include "spot_check.hpp"

namespace hp {
namespace {

// In timings, a kd-tree prices the duals of an auction sooner than tiles do if there
// are few features, and this many rows in all for each row of a group.
constexpr std::size_t max_guided_kd_features = 6;
constexpr double rows_per_companion = 100;

DenseRows dense_rows(const SolverInput& input) {
  return {input.values, input.n_rows, input.n_features};
}

std::unique_ptr<TileSource> make_source(const SolverInput& input, Runner& runner) {
  const bool squared = input.metric == Metric::squared_euclidean;
  if (input.method == Method::dense_tiles || input.method == Method::byte_tiles) {
    const bool only_if_faster = input.method == Method::dense_tiles;
    auto bytes = make_byte_source(dense_rows(input), squared, input.instructions,
                                  only_if_faster, runner);
    if (bytes) return bytes;
    return make_dense_source(dense_rows(input), squared, input.instructions);
  }
  if (input.method == Method::sparse_tiles) {
    return make_sparse_source(
        {input.values, input.features, input.first, input.n_rows, input.n_features},
        squared);
  }
  if (input.method == Method::difference_tiles) {
    const Combination combination =
        input.metric == Metric::manhattan   ? Combination::summed
        : input.metric == Metric::chebyshev ? Combination::largest
                                            : Combination::counted;
    return make_difference_source(dense_rows(input), combination, input.instructions);
  }
  if (input.method == Method::bit_tiles) {
    return make_jaccard_source({input.words, input.n_rows, input.n_features},
                               input.instructions);
  }
  return make_host_source(input.host, input.n_rows);
}

template <class Algorithm>
auto with_kd_search(const SolverInput& input, Runner& runner, Algorithm algorithm) {
  const DenseRows data = dense_rows(input);
  const Constraints& constraints = input.constraints;
  if (input.metric == Metric::manhattan) {
    return algorithm(KdSearch<Manhattan, 0>(data, constraints, runner));
  }
  if (input.metric == Metric::squared_euclidean) {
    return algorithm(KdSearch<SquaredEuclidean, 0>(data, constraints, runner));
  }
  if (data.n_features == 2) {
    return algorithm(KdSearch<Euclidean, 2>(data, constraints, runner));
  }
  if (data.n_features == 3) {
    return algorithm(KdSearch<Euclidean, 3>(data, constraints, runner));
  }
  return algorithm(KdSearch<Euclidean, 0>(data, constraints, runner));
}

// Calls algorithm(search), with the search that the input asks for.
template <class Algorithm>
auto with_search(const SolverInput& input, Algorithm algorithm) {
  Runner runner(input.host, input.method == Method::host_tiles ? 1 : input.n_threads);
  if (input.method == Method::kd_tree) return with_kd_search(input, runner, algorithm);
  return algorithm(TileSearch(make_source(input, runner), input.constraints, runner));
}

template <class Norm, std::size_t fixed_size>
KdPricer<Norm, fixed_size> pricer_for(const KdSearch<Norm, fixed_size>& search) {
  return KdPricer<Norm, fixed_size>(search);
}

TilePricer pricer_for(const TileSearch& search) {
  return TilePricer(search);
}

std::vector<float> by_vertex(const std::vector<double>& by_row,
                             const PairSearch& search) {
  std::vector<float> values;
  for (const Vertex row : search.rows())
    values.push_back(static_cast<float>(by_row[row]));
  return values;
}

// The matching from an auction's duals, where groups call for one. A row's partners lie
// beyond its group, so a kd-tree serves only for small groups, and tiles for the rest.
std::optional<Matching> guided_matching(const SolverInput& input, bool start_paired) {
  const bool is_dense = input.method == Method::kd_tree ||
                        input.method == Method::dense_tiles ||
                        input.method == Method::byte_tiles;
  if (!is_dense || input.metric == Metric::manhattan) return {};
  const bool squared = input.metric == Metric::squared_euclidean;
  Runner runner(input.host, input.n_threads);
  AuctionGuess guess = guess_by_auction(dense_rows(input), squared, input.constraints,
                                        input.instructions, runner);
  if (guess.duals.empty()) return {};
  if (input.method == Method::kd_tree && input.n_features <= max_guided_kd_features &&
      guess.companions * rows_per_companion < input.n_rows) {
    return with_kd_search(input, runner, [&](const auto& search) {
      const std::vector<Vertex> vertex_of = inverse(search.rows());
      for (Edge& pair : guess.pairs) pair = {vertex_of[pair.u], vertex_of[pair.v]};
      KdPricer pricer(search, guess.pairs);
      return minimum_matching(search, pricer, by_vertex(guess.duals, search),
                              start_paired);
    });
  }
  const TileSearch search(
      make_dense_source(dense_rows(input), squared, input.instructions),
      input.constraints, runner);
  const std::vector<float> duals = by_vertex(guess.duals, search);
  TilePricer pricer(search, duals);
  return minimum_matching(search, pricer, duals, start_paired);
}

// Throws NoSuchGraph if a row has too few neighbours.
void check_full(const NeighborLists& lists, std::size_t n_neighbors) {
  for (std::size_t v = 0; v < lists.size(); ++v) {
    if (lists[v].size < n_neighbors) throw NoSuchGraph();
  }
}

NeighborTable neighbor_table(const PairSearch& search, std::size_t n_neighbors) {
  const NeighborLists lists = search.nearest_to_all(n_neighbors);
  check_full(lists, n_neighbors);
  const std::size_t size = lists.size() * n_neighbors;
  NeighborTable table{std::vector<Vertex>(size), std::vector<double>(size)};
  for (Vertex v = 0; v < search.size(); ++v) {
    search.runner().poll(v);
    std::size_t cell = search.rows()[v] * n_neighbors;
    for (const Neighbor& neighbor : lists[v]) {
      table.neighbors[cell] = search.rows()[neighbor.vertex];
      table.lengths[cell++] = neighbor.length;
    }
  }
  return table;
}

// Each edge once, in row numbers.
std::vector<Edge> nearest_neighbor_edges(const PairSearch& search,
                                         std::size_t n_neighbors) {
  const NeighborLists lists = search.nearest_to_all(n_neighbors);
  check_full(lists, n_neighbors);
  std::vector<Edge> edges;
  for (const MeasuredEdge& edge : edges_of(lists, n_neighbors, search.runner())) {
    edges.push_back({search.rows()[edge.u], search.rows()[edge.v]});
  }
  return edges;
}

}  // namespace

Matching solve_matching(const SolverInput& input, bool start_paired) {
  std::optional<Matching> guided = guided_matching(input, start_paired);
  const auto solve = [&](const auto& search) {
    auto pricer = pricer_for(search);
    return minimum_matching(search, pricer, {}, start_paired);
  };
  Matching matching = guided ? std::move(*guided) : with_search(input, solve);
  spot_check(input, matching.certificate, matching.unit);
  return matching;
}

std::vector<Edge> solve_spanning_tree(const SolverInput& input) {
  return with_search(input, minimum_spanning_tree);
}

std::vector<Edge> solve_nearest_neighbors(const SolverInput& input,
                                          std::size_t n_neighbors) {
  return with_search(input, [&](const PairSearch& search) {
    return nearest_neighbor_edges(search, n_neighbors);
  });
}

NeighborTable solve_neighbor_table(const SolverInput& input, std::size_t n_neighbors) {
  return with_search(input, [&](const PairSearch& search) {
    return neighbor_table(search, n_neighbors);
  });
}

}  // namespace hp

#include "spot_check.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace hp {
namespace {

constexpr std::size_t n_probes = 4;

using Probes = std::array<Vertex, n_probes>;
using Distances = std::vector<std::array<double, n_probes>>;  // by row, then by probe

// By row, its own dual and those of the odd sets that part it from `other`. Without
// another row, that is every set around it.
std::vector<Weight> duals_apart_from(const Certificate& certificate, Vertex other) {
  const std::vector<Vertex>& order = certificate.order;
  const auto place = std::find(order.begin(), order.end(), other) - order.begin();
  std::vector<Weight> steps(order.size() + 1, 0);
  for (const OddSet& set : certificate.odd_sets) {
    const bool holds_other = set.begin <= place && place < set.end;
    if (holds_other) steps[0] += set.dual;
    steps[set.begin] += holds_other ? -set.dual : set.dual;
    steps[set.end] -= holds_other ? -set.dual : set.dual;
  }
  std::vector<Weight> duals = certificate.vertex_dual;
  Weight of_sets = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    of_sets += steps[k];
    duals[order[k]] += of_sets;
  }
  return duals;
}

Probes choose_probes(const Certificate& certificate, Vertex n_rows) {
  const std::vector<Weight> duals = duals_apart_from(certificate, no_vertex);
  std::vector<Vertex> rows(n_rows);
  std::iota(rows.begin(), rows.end(), 0);
  const auto comes_first = [&](Vertex a, Vertex b) {
    return duals[a] != duals[b] ? duals[a] > duals[b] : a < b;
  };
  Probes probes{};  // With fewer rows than probes, row 0 fills the rest.
  std::partial_sort_copy(rows.begin(), rows.end(), probes.begin(), probes.end(),
                         comes_first);
  return probes;
}

template <class Term>
Distances dense_sums(const SolverInput& input, const Probes& probes, Term term) {
  const DenseRows data{input.values, input.n_rows, input.n_features};
  Distances by_feature(data.n_features), sums(data.n_rows);
  for (std::size_t f = 0; f < data.n_features; ++f) {
    for (std::size_t p = 0; p < n_probes; ++p)
      by_feature[f][p] = data.row(probes[p])[f];
  }
  for (Vertex row = 0; row < data.n_rows; ++row) {
    std::array<double, n_probes> sum{};
    for (std::size_t f = 0; f < data.n_features; ++f) {
      const double value = data.row(row)[f];
      for (std::size_t p = 0; p < n_probes; ++p)
        sum[p] += term(value - by_feature[f][p]);
    }
    sums[row] = sum;
  }
  return sums;
}

Distances sparse_squares(const SolverInput& input, const Probes& probes) {
  Distances sums(input.n_rows);
  for (std::size_t p = 0; p < n_probes; ++p) {
    const auto last = input.first[probes[p] + 1];
    for (Vertex row = 0; row < input.n_rows; ++row) {
      auto next = input.first[probes[p]];
      const auto add = [&](double difference) {
        sums[row][p] += difference * difference;
      };
      for (auto k = input.first[row]; k < input.first[row + 1]; ++k) {
        const auto feature = input.features[k];
        while (next < last && input.features[next] < feature) add(input.values[next++]);
        const bool is_shared = next < last && input.features[next] == feature;
        add(input.values[k] - (is_shared ? input.values[next++] : 0));
      }
      while (next < last) add(input.values[next++]);
    }
  }
  return sums;
}

// The host may round a pair differently in another block, so its distances get a
// margin.
Distances host_distances(const SolverInput& input, const Probes& probes) {
  std::vector<Vertex> rows(input.n_rows);
  std::iota(rows.begin(), rows.end(), 0);
  std::vector<double> block(rows.size() * n_probes);
  if (!input.host.distances(input.host.context, rows.data(), rows.size(), probes.data(),
                            n_probes, block.data())) {
    throw Stopped();
  }
  double scale = 1;
  for (const double value : block)
    scale = value < infinity ? std::max(scale, value) : scale;
  Distances distances(rows.size());
  for (std::size_t k = 0; k < block.size(); ++k) {
    distances[k / n_probes][k % n_probes] = block[k] + 1e-6 * scale;
  }
  return distances;
}

Distances measure(const SolverInput& input, const Probes& probes) {
  for (const Method method :
       {Method::difference_tiles, Method::bit_tiles, Method::host_tiles}) {
    if (input.method == method) return host_distances(input, probes);
  }
  if (input.metric == Metric::manhattan) {
    return dense_sums(input, probes,
                      [](double difference) { return std::abs(difference); });
  }
  Distances distances = input.method == Method::sparse_tiles
                            ? sparse_squares(input, probes)
                            : dense_sums(input, probes, [](double difference) {
                                return difference * difference;
                              });
  if (input.metric == Metric::euclidean) {
    for (auto& row : distances) {
      for (double& square : row) square = std::sqrt(square);
    }
  }
  return distances;
}

bool is_forbidden(const Constraints& constraints, Vertex u, Vertex v) {
  const auto joins_them = [&](Edge edge) {
    return std::minmax(edge.u, edge.v) == std::minmax(u, v);
  };
  return u == v ||
         (constraints.groups && constraints.groups[u] == constraints.groups[v]) ||
         std::any_of(constraints.used.begin(), constraints.used.end(), joins_them);
}

}  // namespace

void spot_check(const SolverInput& input, const Certificate& certificate, double unit) {
  const Probes probes = choose_probes(certificate, input.n_rows);
  const Distances distances = measure(input, probes);
  for (std::size_t p = 0; p < n_probes; ++p) {
    const std::vector<Weight> duals = duals_apart_from(certificate, probes[p]);
    for (Vertex row = 0; row < input.n_rows; ++row) {
      const auto price = static_cast<double>(duals[row] + duals[probes[p]]);
      // Breaking ties may have added 2^-32 of the distance.
      if (price * unit <= distances[row][p] * (1 + 0x1p-30) + 4 * unit) continue;
      if (is_forbidden(input.constraints, row, probes[p])) continue;
      throw std::logic_error(
          "The matching failed its spot check: a pair of rows is shorter than the "
          "certificate allows. This is a fault in sklearn_hp; please report it.");
    }
  }
}

}  // namespace hp

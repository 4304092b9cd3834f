// Checks the C++ without Python, so that it can run under sanitizers and on an emulated
// processor. Every way of searching is compared with a slow, obvious answer.
//
// It ends by printing a digest of all the edges, which must be the same for every
// compiler, standard library and processor.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <numeric>
#include <random>
#include <string>

#include "boosted_tree.hpp"
#include "graphs.hpp"
#include "matching/auction.hpp"
#include "spot_check.hpp"

using namespace hp;

namespace {

void expect(bool holds, const std::string& what) {
  if (holds) return;
  std::fprintf(stderr, "FAILED: %s\n", what.c_str());
  std::exit(1);
}

enum Family { gaussian, far_clusters, heavy_tails, integer_ties, outlier, n_families };

// Roughly Gaussian. std::normal_distribution differs between standard libraries.
double normal(std::mt19937& random) {
  double sum = 0;
  for (int term = 0; term < 3; ++term) sum += 0x1p-31 * (random() + 0.5) - 1;
  return sum;
}

struct Data {
  Data(Family family, Vertex n, std::size_t d, bool grouped, unsigned seed)
      : n(n), d(d) {
    std::mt19937 random(seed);
    std::vector<double> center(d, 0);
    std::map<std::vector<double>, Vertex> first_rows;
    for (Vertex row = 0; row < n; ++row) {
      first.push_back(values.size());
      if (grouped) groups.push_back(row % (n / 2));
      for (std::size_t f = 0; f < d; ++f) {
        if (family == far_clusters && row % (n / 5 | 1) == 0) {
          center[f] = 1e4 * normal(random);
        }
        double value = center[f] + normal(random);
        if (family == heavy_tails) value /= normal(random);
        if (family == integer_ties) value = std::round(value);
        if (family == outlier && row == 1) value = 1e5;
        values.push_back(value);
        features.push_back(f);
      }
      const std::vector<double> point(values.end() - d, values.end());
      tie_sets.push_back(first_rows.emplace(point, row).first->second);
    }
    first.push_back(values.size());
  }

  double distance(Vertex u, Vertex v) const {
    if (!groups.empty() && groups[u] == groups[v]) return infinity;
    double sum = 0;
    for (std::size_t f = 0; f < d; ++f) {
      const double difference = values[u * d + f] - values[v * d + f];
      sum += difference * difference;
    }
    return std::sqrt(sum);
  }

  double weight(const std::vector<Edge>& edges) const {
    double total = 0;
    for (const Edge& edge : edges) total += distance(edge.u, edge.v);
    return total;
  }

  SolverInput input(Method method, Instructions instructions) {
    const auto distances = [](void* self, const Vertex* rows, std::size_t n_rows,
                              const Vertex* columns, std::size_t n_columns,
                              double* out) {
      for (std::size_t k = 0; k < n_rows * n_columns; ++k) {
        out[k] = static_cast<Data*>(self)->distance(rows[k / n_columns],
                                                    columns[k % n_columns]);
      }
      return true;
    };
    const Host host{this, [](void*) { return true; },
                    [](void*, const char*) { return true; }, distances};
    const Constraints constraints{
        tie_sets.data(), groups.empty() ? nullptr : groups.data(), {}};
    return {method,
            Metric::euclidean,
            n,
            d,
            values.data(),
            features.data(),
            first.data(),
            constraints,
            instructions,
            2,
            host};
  }

  Vertex n;
  std::size_t d;
  std::vector<double> values;
  std::vector<std::int32_t> features;
  std::vector<std::int64_t> first, tie_sets, groups;
};

// By dynamic programming over the subsets of the rows. One may be left over.
double best_matching_weight(const Data& data) {
  std::vector<double> best(1 << data.n, 0);
  for (unsigned set = 1; set < best.size(); ++set) {
    const int u = lowest_bit(set);
    const unsigned rest = set & (set - 1);
    best[set] = count_bits(set) % 2 == 1 ? best[rest] : infinity;
    for (int v = u + 1; v < data.n; ++v) {
      if (rest >> v & 1) {
        best[set] = std::min(best[set], best[rest ^ 1 << v] + data.distance(u, v));
      }
    }
  }
  return best.back();
}

// By Prim's algorithm.
double best_tree_weight(const Data& data) {
  std::vector<std::pair<double, Vertex>> outside;
  for (Vertex v = 1; v < data.n; ++v) outside.push_back({data.distance(0, v), v});
  double total = 0;
  while (!outside.empty()) {
    std::iter_swap(std::min_element(outside.begin(), outside.end()), outside.end() - 1);
    const auto [length, joined] = outside.back();
    outside.pop_back();
    total += length;
    for (auto& [nearest, v] : outside) {
      nearest = std::min(nearest, data.distance(joined, v));
    }
  }
  return total;
}

void add_to_digest(std::uint64_t& digest, std::uint64_t value) {
  digest = digest * 1000003 + value;
}

// Covers only what every processor can run, so that any two builds can be compared.
std::uint64_t all_edges = 0;

double matching_weight(Data& data, Method method, Instructions instructions) {
  const auto mate =
      solve_matching(data.input(method, instructions), false).certificate.mate;
  std::vector<Edge> pairs;
  for (Vertex v = 0; v < data.n; ++v) {
    if (mate[v] < v) pairs.push_back({v, mate[v]});
  }
  if (instructions == Instructions::plain) {
    for (const Vertex v : mate) add_to_digest(all_edges, v);
  }
  expect(static_cast<Vertex>(pairs.size()) == data.n / 2, "the matching is perfect");
  return data.weight(pairs);
}

bool is_close(double value, double expected) {
  return std::abs(value - expected) <= 1e-9 * expected;
}

void check_every_search(Data data, const std::string& name) {
  const double matching = data.n <= 14 ? best_matching_weight(data)
                                       : matching_weight(data, Method::kd_tree, {});
  const double tree = best_tree_weight(data);
  const auto check = [&](Method method, Instructions instructions) {
    const SolverInput input = data.input(method, instructions);
    expect(is_close(matching_weight(data, method, instructions), matching),
           "matching " + name);
    expect(is_close(data.weight(solve_spanning_tree(input)), tree), "tree " + name);
    expect(data.weight(solve_nearest_neighbors(input, 1)) <= tree * (1 + 1e-9),
           "neighbours " + name);
    const NeighborTable table = solve_neighbor_table(input, 2);
    expect(data.distance(0, table.neighbors[0]) <=
               data.distance(0, table.neighbors[1]) * (1 + 1e-9),
           "the order of neighbours " + name);
  };
  for (const Method method :
       {Method::kd_tree, Method::sparse_tiles, Method::host_tiles}) {
    check(method, {});
  }
  for (const auto set : {Instructions::plain, Instructions::avx2, Instructions::avx512,
                         Instructions::avx512_vnni}) {
    if (set > best_instructions()) continue;
    check(Method::dense_tiles, set);
    if (data.n < 1000) check(Method::byte_tiles, set);
  }
}

// Two triangles of side 2, joined by an edge of weight 10 between vertices 0 and 3.
void check_that_false_certificates_are_rejected() {
  Runner runner(Host{nullptr, [](void*) { return true; }, nullptr, nullptr}, 1);
  Graph graph(6);
  graph.add(
      {{0, 1, 2}, {1, 2, 2}, {0, 2, 2}, {3, 4, 2}, {4, 5, 2}, {3, 5, 2}, {0, 3, 10}},
      runner);
  const auto passes = [&](const std::function<void(Certificate&)>& change) {
    Certificate certificate{{3, 2, 1, 0, 5, 4},
                            {1, 1, 1, 1, 1, 1},
                            {0, 1, 2, 3, 4, 5},
                            {{0, 3, 4}, {3, 6, 4}}};
    change(certificate);
    try {
      verify(certificate, graph, runner);
    } catch (const std::logic_error&) {
      return false;
    }
    return true;
  };
  expect(passes([](auto&) {}), "a true certificate passes");
  expect(!passes([](auto& c) { c.mate = {1, 0, 1, 0, 5, 4}; }), "mates that disagree");
  expect(!passes([](auto& c) { c.mate = {1, 0, 5, 4, 3, 2}; }),
         "a pair that is no edge");
  expect(!passes([](auto& c) { c.odd_sets[0].dual = 3; }), "a gap to the dual bound");
  expect(!passes([](auto& c) { c.vertex_dual = {0, 2, 1, 1, 1, 1}; }),
         "negative slack");
  expect(!passes([](auto& c) { c.odd_sets = {{0, 3, 9}, {3, 6, -1}}; }),
         "a negative dual");
  expect(!passes([](auto& c) { c.odd_sets = {{0, 6, 8}}; }), "an even set");
  expect(!passes([](auto& c) { c.odd_sets = {{0, 3, 8}, {2, 5, 0}}; }),
         "sets that cross");
  expect(!passes([](auto& c) { c.order[1] = 0; }), "an order with a repeat");
}

// On bits, the Manhattan distance is the squared Euclidean one.
void check_the_direct_searches(Instructions instructions) {
  Data data(gaussian, 301, 70, false, 0);
  std::vector<std::uint64_t> words(2 * data.n, 0);
  for (std::size_t k = 0; k < data.values.size(); ++k) {
    data.values[k] = data.values[k] > 0;
    words[k / 70 * 2 + k % 70 / 64] |= std::uint64_t{data.values[k] > 0} << k % 70 % 64;
  }
  SolverInput input = data.input(Method::dense_tiles, instructions);
  const double tree = data.weight(solve_spanning_tree(input));
  input.method = Method::difference_tiles;
  for (const Metric metric : {Metric::manhattan, Metric::hamming}) {
    input.metric = metric;
    expect(is_close(data.weight(solve_spanning_tree(input)), tree),
           "a tree by differences");
  }

  input.method = Method::bit_tiles;
  input.words = words.data();
  input.n_features = 2;
  const NeighborTable nearest = solve_neighbor_table(input, 1);
  double in_both = 0, in_either = 0;
  for (std::size_t f = 0; f < 70; ++f) {
    in_both += std::min(data.values[f], data.values[nearest.neighbors[0] * 70 + f]);
    in_either += std::max(data.values[f], data.values[nearest.neighbors[0] * 70 + f]);
  }
  expect(is_close(nearest.lengths[0], 1 - in_both / in_either), "a Jaccard distance");
}

// Dense rows in tight groups start from an auction. Sparse ones do not.
// Large groups are priced by tiles, and small ones by the kd-tree.
void check_the_auction(Vertex n, Vertex group_size) {
  Data data(gaussian, n, 3, true, 1);
  for (Vertex row = 0; row < n; ++row) {
    const Vertex group = row / group_size;
    data.groups[row] = group;
    data.values[3 * row] += 40.0 * (group % 11);
    data.values[3 * row + 1] += 40.0 * (group / 11);
  }
  const SolverInput input = data.input(Method::kd_tree, {});
  Runner runner(input.host, 1);
  expect(!guess_by_auction({input.values, n, 3}, false, input.constraints, {}, runner)
              .duals.empty(),
         "tight groups get an auction");
  expect(is_close(matching_weight(data, Method::kd_tree, {}),
                  matching_weight(data, Method::sparse_tiles, {})),
         "matching from an auction");
}

std::uint64_t digest_of_graphs(const SolverInput& input) {
  std::uint64_t digest = 0;
  for (const Vertex mate : solve_matching(input, false).certificate.mate) {
    add_to_digest(digest, mate);
  }
  for (const auto& edges :
       {solve_spanning_tree(input), solve_nearest_neighbors(input, 3)}) {
    for (const Edge& edge : edges) {
      add_to_digest(digest, edge.u);
      add_to_digest(digest, edge.v);
    }
  }
  return digest;
}

// Many graphs are equally short on such rows, and the solver's path picks one of them.
void check_that_ties_fall_alike(Data data, const std::string& name) {
  for (const Method method : {Method::kd_tree, Method::sparse_tiles}) {
    add_to_digest(all_edges, digest_of_graphs(data.input(method, {})));
  }
  const std::uint64_t expected = digest_of_graphs(data.input(Method::dense_tiles, {}));
  add_to_digest(all_edges, expected);
  for (const auto set : {Instructions::plain, Instructions::avx2, Instructions::avx512,
                         Instructions::avx512_vnni}) {
    if (set > best_instructions()) continue;
    for (const Method method : {Method::dense_tiles, Method::byte_tiles}) {
      expect(digest_of_graphs(data.input(method, set)) == expected,
             "the same edges with any instructions, on " + name);
    }
  }
}

void check_that_ties_fall_alike() {
  check_that_ties_fall_alike(Data(integer_ties, 1001, 4, false, 1), "identical rows");

  Data grouped(integer_ties, 600, 3, true, 2);
  for (Vertex row = 0; row < grouped.n; ++row)
    grouped.groups[row] = grouped.tie_sets[row] % 12;
  check_that_ties_fall_alike(grouped, "identical rows in large groups");

  // Two nearly identical rows make the hash too small to break any tie.
  Data lattice(integer_ties, 1000, 12, false, 3);
  std::iota(lattice.tie_sets.begin(), lattice.tie_sets.end(), 0);
  std::copy_n(&lattice.values[0], lattice.d, &lattice.values[lattice.d]);
  lattice.values[0] += 1e-12;
  check_that_ties_fall_alike(lattice, "a lattice");
}

// Raised duals still prove something, but no longer of all pairs.
void check_that_the_spot_check_rejects_raised_duals() {
  Data data(gaussian, 60, 3, false, 0);
  for (const Method method :
       {Method::kd_tree, Method::sparse_tiles, Method::host_tiles}) {
    const SolverInput input = data.input(method, {});
    Matching matching = solve_matching(input, false);
    for (Weight& dual : matching.certificate.vertex_dual) dual += full_scale >> 14;
    try {
      spot_check(input, matching.certificate, matching.unit);
    } catch (const std::logic_error&) {
      continue;
    }
    expect(false, "the spot check finds a violated pair");
  }
}

// The gradient is a function of two features' bins, which four leaves can fit exactly.
void check_a_boosted_tree() {
  const std::size_t n_rows = 600;
  const std::int32_t n_bins[] = {256, 1, 5};
  std::mt19937 random(0);
  std::vector<std::uint8_t> bins;
  std::vector<Slopes> slopes;
  for (std::size_t row = 0; row < n_rows; ++row) {
    for (const std::int32_t size : n_bins) bins.push_back(random() % size);
    slopes.push_back({4.0 * (bins[3 * row] > 99) + (bins[3 * row + 2] > 1), 1});
  }
  const BinnedRows rows{bins.data(), n_bins, n_rows, 3};
  std::vector<double> grown(n_rows), applied(n_rows);
  const auto nodes = grow_tree(rows, slopes.data(), {9, 1e-9, 1}, grown.data());
  add_tree(rows, nodes.data(), applied.data());
  expect(nodes.size() == 7 && grown == applied, "the shape of a boosted tree");
  for (std::size_t row = 0; row < n_rows; ++row) {
    expect(std::abs(grown[row] + slopes[row].gradient) < 1e-6,
           "a boosted tree's value");
  }
}

}  // namespace

int main() {
  check_a_boosted_tree();
  check_that_the_spot_check_rejects_raised_duals();
  check_that_false_certificates_are_rejected();
  for (const auto set : {Instructions::plain, Instructions::avx2, Instructions::avx512,
                         Instructions::avx512_vnni}) {
    check_the_direct_searches(set);
  }
  for (const Vertex n : {300, 301}) check_the_auction(n, 61);
  check_the_auction(1601, 16);
  check_that_ties_fall_alike();
  unsigned seed = 0;
  for (int family = 0; family < n_families; ++family) {
    for (const Vertex n : {4, 5, 8, 11, 13, 14, 60, 201, 1100}) {
      for (const std::size_t d : {2, 11}) {
        const bool grouped = ++seed % 3 == 0;
        check_every_search(Data(Family(family), n, d, grouped, seed),
                           "of case " + std::to_string(seed));
      }
    }
  }
  // Large enough to be solved region by region. On a line, the optimum is obvious.
  Data line(gaussian, 70000, 1, false, 0);
  std::sort(line.values.begin(), line.values.end());
  double total = 0;
  for (Vertex v = 0; v < line.n; v += 2) total += line.distance(v, v + 1);
  expect(is_close(matching_weight(line, Method::kd_tree, {}), total),
         "matching on a line");
  std::printf("The native checks passed on %u point sets, with the edges %llx.\n",
              seed + 1, static_cast<unsigned long long>(all_edges));
}

// Price and repair. The optimum of the complete graph uses mostly short edges, so the
// blossom solver starts on a few candidates for each vertex. Its duals then say which
// other pairs could improve the matching: those with negative slack, called violated. A
// pricer finds such pairs, they join the graph, and the solver carries on. Once no pair
// is violated, the duals prove the matching optimal among all pairs.
//
// An odd number of rows gets one more vertex, the ghost, whose mate is the row left
// out.
#include "matching.hpp"

#include <algorithm>
#include <optional>

#include "../blossom/solver.hpp"
#include "../search/spatial_order.hpp"
#include "shortcuts.hpp"
#include "start.hpp"

namespace hp {
namespace {

// Every perfect matching has one ghost edge, so any common weight gives the same
// optimum. A large one keeps the ghost out of the way of the greedy start.
constexpr Weight ghost_weight = full_scale;
constexpr std::size_t ghost_edges_per_round = 32;

constexpr std::size_t first_edges_per_vertex = 4;

// With fewer violated pairs than one in this many vertices, only exact pricing is run.
constexpr std::size_t vertices_per_last_violation = 200;
// With more than one in this many, a new start is cheaper than the repairs.
constexpr std::size_t vertices_per_repair = 8;

// The last searches sweep most of the graph, and the first repair would undo them. So
// a large graph is priced once while this many vertices are still unmatched.
constexpr std::size_t left_at_first = 200;
constexpr Vertex min_size_to_leave = 4000;

class PriceAndRepair {
 public:
  PriceAndRepair(const PairSearch& search, Pricer& pricer,
                 const std::vector<float>& guesses, const Start& start)
      : search_(search),
        runner_(search.runner()),
        ghost_(search.size() % 2 == 1 ? search.size() : no_vertex),
        grid_(start.total),
        pricer_(pricer),
        substitutes_(search),
        graph_(search.size() + search.size() % 2) {
    add_new(pricer_.candidates());
    bridges_.emplace(search, graph_, grid_);
    add_new(start.edges);
    if (ghost_ != no_vertex) connect_ghost(start);
    for (const float guess : guesses) {
      const Weight size = grid_.weight(std::abs(guess));
      guesses_.push_back(guess < 0 ? -size : size);
    }
    if (ghost_ != no_vertex && !guesses.empty()) guesses_.push_back(ghost_weight / 2);
  }

  Matching run() {
    const std::size_t n_vertices = graph_.size();
    bool is_nearly_done = false;
    const bool prices_early = guesses_.empty() && graph_.size() >= min_size_to_leave;
    for (std::size_t round = 1;; ++round) {
      const std::size_t n_left = prices_early && round == 1 ? left_at_first : 0;
      Certificate certificate = solve(n_left);
      const std::vector<PricedEdge> edges =
          price(Duals(certificate), round, is_nearly_done);
      const std::size_t n_violated = count_violated(edges);
      is_nearly_done = vertices_per_last_violation * n_violated < n_vertices;
      runner_.report("matching round " + std::to_string(round) + ": " +
                     std::to_string(graph_.n_edges()) + " edges, " +
                     std::to_string(n_violated) + " violated pairs");
      if (n_violated == 0 && n_left == 0) {
        solver_.reset();
        verify(certificate, graph_, runner_);
        return in_row_numbers(std::move(certificate));
      }
      if (vertices_per_repair * n_violated > n_vertices) solver_.reset();
      repair(edges);
    }
  }

 private:
  // Carries on if it can, else starts from the guesses, and last of all from nothing.
  Certificate solve(std::size_t n_left) {
    if (solver_ && try_to_solve(n_left)) return solver_->certificate();
    solver_.emplace(graph_, guesses_, runner_);
    if (!try_to_solve(n_left)) {
      guesses_.clear();
      solver_.emplace(graph_, guesses_, runner_);
      solver_->solve(n_left);
    }
    return solver_->certificate();
  }

  bool try_to_solve(std::size_t n_left) {
    try {
      solver_->solve(n_left);
    } catch (const BeyondRepair&) {
      return false;
    }
    return true;
  }

  void add_new(std::vector<MeasuredEdge> pairs) {
    std::vector<WeightedEdge> edges;
    edges.reserve(pairs.size());
    for (const MeasuredEdge& pair : pairs) {
      if (graph_.has_edge(pair.u, pair.v)) continue;
      edges.push_back({pair.u, pair.v, grid_.weight(pair.length)});
    }
    pairs = std::vector<MeasuredEdge>();  // frees them before the graph grows
    graph_.add(edges, runner_);
  }

  // Joins the ghost to the vertex that the start leaves out. If the start is a whole
  // graph and not a matching, that could be any vertex.
  void connect_ghost(const Start& start) {
    std::vector<bool> covered(search_.size(), false);
    if (start.edges.size() == static_cast<std::size_t>(search_.size() / 2)) {
      for (const MeasuredEdge& edge : start.edges) {
        covered[edge.u] = covered[edge.v] = true;
      }
    }
    std::vector<WeightedEdge> edges;
    for (Vertex v = 0; v < search_.size(); ++v) {
      if (!covered[v]) edges.push_back({ghost_, v, ghost_weight});
    }
    graph_.add(edges, runner_);
  }

  // Distinct edges that the graph lacks, with a violated one if there is any.
  std::vector<PricedEdge> price(const Duals& duals, std::size_t round,
                                bool is_nearly_done) {
    // Data that is still far from settled after a few rounds gets more edges in each,
    // as far as memory allows.
    const std::size_t wanted = first_edges_per_vertex
                               << std::min<std::size_t>(round / 3, 6);
    const std::size_t affordable = std::max<std::size_t>(8, (1 << 22) / graph_.size());
    const Pricing pricing{duals, grid_, graph_, search_.rules(),
                          std::min(wanted, affordable)};

    // The last few violated pairs are found sooner by exact pricing than by bridges.
    std::vector<PricedEdge> edges;
    if (!is_nearly_done) edges = bridges_->price(pricing);
    if (ghost_ != no_vertex) price_ghost(duals, edges);
    edges = joined({edges, pricer_.price(pricing, count_violated(edges) == 0)});
    edges = joined({edges, substitutes_.vary(edges, pricing)});
    keep_distinct(edges);
    return edges;
  }

  // The ghost's edges of least slack, violated or not. It gets them a few at a time,
  // because a vertex with an edge to every row would be slow to scan.
  void price_ghost(const Duals& duals, std::vector<PricedEdge>& edges) const {
    PricedLists worst(1, ghost_edges_per_round, any_slack);
    for (Vertex v = 0; v < search_.size(); ++v) {
      const Weight slack = duals.slack(v, ghost_, ghost_weight);
      if (slack >= worst.bound(0) || graph_.has_edge(v, ghost_)) continue;
      worst.offer(0, {{v, ghost_, ghost_weight}, slack});
    }
    append(worst, edges);
  }

  void repair(const std::vector<PricedEdge>& priced_edges) {
    std::vector<WeightedEdge> edges;
    for (const PricedEdge& priced : priced_edges) edges.push_back(priced.edge);
    graph_.add(edges, runner_);
    if (!solver_) return;
    std::size_t step = 0;
    for (const PricedEdge& priced : priced_edges) {
      runner_.poll(step++);
      solver_->admit(priced.edge, priced.slack < 0);
    }
  }

  Matching in_row_numbers(Certificate certificate) const {
    const auto row_of = [&](Vertex v) { return v == ghost_ ? v : search_.rows()[v]; };
    Matching matching{certificate, std::vector<double>(graph_.size(), 0), grid_.unit()};
    std::vector<MeasuredEdge> below_grid;
    for (Vertex v = 0; v < graph_.size(); ++v) {
      const Vertex mate = certificate.mate[v];
      matching.certificate.mate[row_of(v)] = row_of(mate);
      matching.certificate.vertex_dual[row_of(v)] = certificate.vertex_dual[v];
      matching.certificate.order[v] = row_of(certificate.order[v]);
      if (v == ghost_ || mate == ghost_) continue;
      const Weight weight = graph_.weight(graph_.find(v, mate));
      matching.lengths[row_of(v)] = grid_.unit() * static_cast<double>(weight);
      if (weight == 0 && v < mate) below_grid.push_back({v, mate, 0});
    }
    search_.measure({below_grid.data(), below_grid.size()});
    for (const MeasuredEdge& edge : below_grid) {
      if (edge.length <= WeightGrid::least_total) continue;
      matching.lengths[row_of(edge.u)] = matching.lengths[row_of(edge.v)] = edge.length;
    }
    return matching;
  }

  const PairSearch& search_;
  Runner& runner_;
  Vertex ghost_;  // the extra vertex that takes one of an odd number of rows
  WeightGrid grid_;
  Pricer& pricer_;
  Substitutes substitutes_;
  Graph graph_;
  std::vector<Weight> guesses_;  // the duals to start from, or empty
  std::optional<Bridges> bridges_;
  std::optional<BlossomSolver> solver_;  // empty if the next solve starts afresh
};

}  // namespace

Matching minimum_matching(const PairSearch& search, Pricer& pricer,
                          const std::vector<float>& guesses, bool start_paired) {
  return PriceAndRepair(search, pricer, guesses, find_start(search, start_paired))
      .run();
}

}  // namespace hp

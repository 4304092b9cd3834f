#include "kd_search.hpp"

#include "kd_visitors.hpp"
#include "spatial_order.hpp"

namespace hp {
namespace {

constexpr std::size_t queries_per_task = 256;

// Neighbours per vertex: for the spanning tree, and for the matching.
constexpr std::size_t shortlist_size = 5;
constexpr std::size_t n_candidates = 8;

template <class Norm, std::size_t fixed_size>
class KdSearch final : public PairSearch {
 public:
  KdSearch(const DenseRows& data, const Constraints& constraints, Runner& runner)
      : PairSearch(spatial_order(data, KdShape(data.n_rows).leaf_size(), runner),
                   constraints, runner),
        tree_(data, rows()) {
    choose_tie_scale();
  }

  void find_nearest(const NearestQuery& query, NeighborLists& lists) const override {
    const typename NearestVisitor<Norm>::Shared shared{rules(),
                                                       {tree_, rules().groups()},
                                                       {tree_, query.component},
                                                       {tree_, rules().twins()},
                                                       lists};
    runner().run_ranges(lists.size(), queries_per_task, [&](auto first, auto last) {
      for (std::size_t list = first; list < last; ++list) {
        NearestVisitor<Norm> visitor(shared, query.vertices[list], list);
        tree_.search(query.vertices[list], visitor);
      }
    });
  }

  NeighborLists shortlists() const override { return nearest(shortlist_size); }
  bool shortlists_are_exact() const override { return true; }
  bool single_pairs_are_cheap() const override { return true; }
  std::unique_ptr<Pricer> pricer() const override {
    return std::make_unique<KdPricer>(*this);
  }

 private:
  // Starts from each vertex's nearest neighbours. A pair outside them is at least as
  // long as either end's list reaches, so it is violated only if one end's potential
  // is over half of that reach. Only such vertices are searched from.
  class KdPricer final : public Pricer {
   public:
    explicit KdPricer(const KdSearch& search) : search_(search) {}

    std::vector<MeasuredEdge> candidates() override {
      const NeighborLists lists = search_.nearest(n_candidates);
      reach_.resize(lists.size());
      for (std::size_t v = 0; v < lists.size(); ++v) reach_[v] = lists.bound(v);
      return edges_of(lists, n_candidates, search_.runner());
    }

    std::vector<PricedEdge> price(const Pricing& pricing, bool thorough) override {
      std::vector<Vertex> likely, unlikely;
      for (Vertex v = 0; v < search_.size(); ++v) {
        search_.runner().poll(v);
        const Weight excess =
            pricing.duals.potential(v) - pricing.grid.weight(reach_[v]) / 2;
        if (excess > 0) {
          (excess > pricing.of_cluster(v) ? likely : unlikely).push_back(v);
        }
      }
      if (!thorough && likely.size() > reach_.size() / 4) return {};
      const auto& tree = search_.tree_;
      const Shared shared{pricing,
                          {tree, pricing.rules.groups()},
                          {tree, pricing.rules.twins()},
                          summarize_duals(tree, pricing.duals)};
      const std::vector<PricedEdge> edges = search_from(likely, shared);
      if (unlikely.size() > likely.size() && !(thorough && edges.empty())) return edges;
      return joined({edges, search_from(unlikely, shared)});
    }

   private:
    using Shared = typename PricingVisitor<Norm>::Shared;

    std::vector<PricedEdge> search_from(const std::vector<Vertex>& vertices,
                                        const Shared& shared) const {
      std::vector<std::vector<PricedEdge>> found(vertices.size() / queries_per_task +
                                                 1);
      search_.runner().run_ranges(
          vertices.size(), queries_per_task, [&](auto first, auto last) {
            PricedLists worst(1, shared.pricing.per_vertex, 0);
            for (std::size_t k = first; k < last; ++k) {
              worst.restart(0, 0);
              PricingVisitor<Norm> visitor(shared, vertices[k], worst);
              search_.tree_.search(vertices[k], visitor);
              append(worst, found[first / queries_per_task]);
            }
          });
      return joined(found);
    }

    const KdSearch& search_;
    std::vector<double> reach_;  // by vertex: every shorter pair is in the graph
  };

  NeighborLists nearest(std::size_t n_neighbors) const {
    NeighborLists lists(size(), n_neighbors, infinity);
    find_nearest({natural_order(size())}, lists);
    return lists;
  }

  void fill_distances(Span<MeasuredEdge> pairs) const override {
    for (MeasuredEdge& pair : pairs) {
      pair.length = Norm::distance(tree_.sum(pair.u, pair.v));
    }
  }

  KdTree<Norm, fixed_size> tree_;
};

template <class Norm, std::size_t fixed_size>
std::unique_ptr<PairSearch> make(const DenseRows& data, const Constraints& constraints,
                                 Runner& runner) {
  return std::make_unique<KdSearch<Norm, fixed_size>>(data, constraints, runner);
}

}  // namespace

std::unique_ptr<PairSearch> make_kd_search(const DenseRows& data, Metric metric,
                                           const Constraints& constraints,
                                           Runner& runner) {
  if (metric == Metric::manhattan) return make<Manhattan, 0>(data, constraints, runner);
  if (metric == Metric::squared_euclidean) {
    return make<SquaredEuclidean, 0>(data, constraints, runner);
  }
  if (data.n_features == 2) return make<Euclidean, 2>(data, constraints, runner);
  if (data.n_features == 3) return make<Euclidean, 3>(data, constraints, runner);
  return make<Euclidean, 0>(data, constraints, runner);
}

}  // namespace hp

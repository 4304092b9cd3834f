#include "kd_search.hpp"

#include "kd_visitors.hpp"
#include "spatial_order.hpp"

namespace hp {
namespace {

constexpr std::size_t queries_per_task = 256;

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
    const typename NearestVisitor<Norm>::Shared shared{
        rules(), {tree_, rules().groups()}, {tree_, query.component}, lists};
    runner().run_ranges(lists.size(), queries_per_task, [&](auto first, auto last) {
      for (std::size_t list = first; list < last; ++list) {
        NearestVisitor<Norm> visitor(shared, query.vertices[list], list);
        tree_.search(query.vertices[list], visitor);
      }
    });
  }

  NeighborLists shortlists() const override { return nearest(tune("KT", 5)); }
  bool shortlists_are_exact() const override { return true; }
  std::unique_ptr<Pricer> pricer() const override { return std::make_unique<KdPricer>(*this); }

 private:
  // Starts from each vertex's nearest neighbours. A pair outside them is at least as
  // long as either end's list reaches, so it is violated only if one end's potential
  // is over half of that reach. Only such vertices are searched from.
  class KdPricer final : public Pricer {
   public:
    explicit KdPricer(const KdSearch& search) : search_(search) {}

    std::vector<MeasuredEdge> candidates() override {
      const std::size_t n_candidates = tune("KM", 8);
      const NeighborLists lists = search_.nearest(n_candidates);
      reach_.resize(lists.size());
      for (std::size_t v = 0; v < lists.size(); ++v) reach_[v] = lists.bound(v);
      return edges_of(lists, n_candidates, search_.runner());
    }

    std::vector<PricedEdge> price(const Pricing& pricing) override {
      const auto& tree = search_.tree_;
      const typename PricingVisitor<Norm>::Shared shared{
          pricing, {tree, pricing.rules.groups()}, summarize_duals(tree, pricing.duals)};
      std::vector<std::vector<PricedEdge>> found(reach_.size() / queries_per_task + 1);
      const double margin = tune("MARGIN", 0);
      search_.runner().run_ranges(reach_.size(), queries_per_task, [&](auto first, auto last) {
        std::vector<PricedEdge>& edges = found[first / queries_per_task];
        PricedLists worst(1, pricing.per_vertex, 0);
        for (Vertex v = first; v < static_cast<Vertex>(last); ++v) {
          if (2 * pricing.duals.potential(v) <= pricing.grid.weight(reach_[v])) continue;
          worst.restart(0, pricing.grid.weight(reach_[v] * margin));
          PricingVisitor<Norm> visitor(shared, v, worst);
          tree.search(v, visitor);
          edges.insert(edges.end(), worst[0].begin(), worst[0].end());
        }
      });
      std::vector<PricedEdge> edges;
      for (const auto& part : found) edges.insert(edges.end(), part.begin(), part.end());
      return edges;
    }

   private:
    const KdSearch& search_;
    std::vector<double> reach_;  // by vertex: every shorter pair is in the graph
  };

  NeighborLists nearest(std::size_t n_neighbors) const {
    NeighborLists lists(size(), n_neighbors, infinity);
    find_nearest({natural_order(size())}, lists);
    return lists;
  }

  void fill_distances(Span<MeasuredEdge> pairs) const override {
    for (MeasuredEdge& pair : pairs) pair.length = Norm::distance(tree_.sum(pair.u, pair.v));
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
                                           const Constraints& constraints, Runner& runner) {
  if (metric == Metric::manhattan) return make<Manhattan, 0>(data, constraints, runner);
  if (metric == Metric::squared_euclidean) {
    return make<SquaredEuclidean, 0>(data, constraints, runner);
  }
  if (data.n_features == 2) return make<Euclidean, 2>(data, constraints, runner);
  if (data.n_features == 3) return make<Euclidean, 3>(data, constraints, runner);
  return make<Euclidean, 0>(data, constraints, runner);
}

}  // namespace hp

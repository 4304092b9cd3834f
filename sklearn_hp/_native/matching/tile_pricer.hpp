// Candidates and pricing for the matching in many dimensions.
#pragma once

#include "../search/tile_search.hpp"
#include "pricing.hpp"

namespace hp {

// In many dimensions a few hubs are everyone's nearest neighbours, yet each can be
// matched only once. So partners are ranked by their length minus a guess at their
// dual. One pass lists each vertex's best partners; later passes cover only the few
// vertices whose potential has outgrown what their list can vouch for.
class TilePricer final : public Pricer {
 public:
  // Without guesses, it makes its own from a sample of the vertices.
  explicit TilePricer(const TileSearch& search, std::vector<float> guesses = {})
      : search_(search), guesses_(std::move(guesses)) {}

  std::vector<MeasuredEdge> candidates() override;
  std::vector<PricedEdge> price(const Pricing& pricing, bool thorough) override;

 private:
  std::vector<PricedEdge> price_lists(const Pricing& pricing) const;
  std::vector<PricedEdge> price_unlisted(const Pricing& pricing) const;

  const TileSearch& search_;
  std::vector<float> guesses_;
  NeighborLists lists_{0, 0, infinity};
  // A pair that is in neither end's list is at least as long as the sum of their radii.
  std::vector<double> radius_;
};

}  // namespace hp

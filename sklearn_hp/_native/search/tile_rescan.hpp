// Exact pricing of some vertices against all others, tile by tile.
#pragma once

#include "tile_search.hpp"

namespace hp {

// Violated pairs with an end among the `suspects`, which are sorted; at least one if
// there is any. The excesses of a violated pair must sum to more than twice what it
// shares.
std::vector<PricedEdge> rescan(const TileSearch& search, const Pricing& pricing,
                               const std::vector<double>& excess,
                               std::vector<Vertex> suspects);

}  // namespace hp

// The map from real lengths to the solver's integer weights.
#pragma once

#include <algorithm>

#include "../types.hpp"

namespace hp {

// The total length of some perfect matching becomes 2^56. A longer edge is not in the
// optimum, so weights are capped, and a far outlier costs no precision unless it has
// to be matched. The bits above are headroom for the duals.
class WeightGrid {
 public:
  static constexpr Weight full_scale = Weight{1} << 56;

  // Shorter totals count as 0, which keeps the unit a normal number.
  static constexpr double least_total = 0x1p-900;

  explicit WeightGrid(double known_total)
      : unit_(std::max(known_total, least_total) / full_scale),
        per_two_units_(0.5 / unit_) {}

  // The length that a weight of 1 stands for.
  double unit() const { return unit_; }

  // Weights are even, so that two growing duals meet at an integer time.
  Weight weight(double length) const {
    return 2 * static_cast<Weight>(std::min(length * per_two_units_, 1.0 * full_scale));
  }

  // A real number safely above the length that `weight` stands for. It exceeds it by
  // enough to absorb the rounding of a few sums of such numbers.
  double length_above(Weight weight) const {
    return unit_ * static_cast<double>(weight + 2 + (std::abs(weight) >> 48));
  }

 private:
  double unit_;
  double per_two_units_;
};

}  // namespace hp

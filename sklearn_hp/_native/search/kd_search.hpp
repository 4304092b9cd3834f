// Pair search in few dimensions, on a kd-tree.
#pragma once

#include "pair_search.hpp"

namespace hp {

enum class Metric { euclidean, squared_euclidean, manhattan };

std::unique_ptr<PairSearch> make_kd_search(const DenseRows& data, Metric metric,
                                           const Constraints& constraints,
                                           Runner& runner);

}  // namespace hp

// The vectorised inner loops of the dense tiles, chosen at run time.
#pragma once

#include "tile_source.hpp"

namespace hp {

// The kernels work on a panel of rows against a strip of columns. With AVX-512 that
// block of sums fills 24 of the 32 registers.
constexpr std::size_t panel_height = 8;
constexpr std::size_t strip_width = 48;

struct Panel {
  const float* values;  // row by row, `depth` each
  std::size_t depth;
  float norms[panel_height];
  float first_reach[panel_height];
  float second_reach[panel_height];
};

struct Strip {
  const float* values;  // feature by feature, strip_width each, aligned to 64 bytes
  const float* norms;
  const float* first_reach;
  const float* second_reach;
};

struct Block {
  float squares[panel_height][strip_width];  // row norm + column norm + their product
  std::uint64_t wanted[panel_height];        // bit c: the square is within the reach
};

struct Kernels {
  // `reach_is_squared` says whether reaches are squares already.
  void (*multiply)(const Panel& panel, const Strip& strip, bool reach_is_squared,
                   Block& block);

  // Writes row - center into `out`, and returns its squared norm before rounding.
  double (*center)(const double* row, const double* center, std::size_t size,
                   float* out);

  // The same to the last bit with any instructions.
  double (*squared_distance)(const double* a, const double* b, std::size_t size);

  // A row against a strip of columns, which is laid out feature by feature. Writes
  // strip_width totals, the same to the last bit with any instructions.
  void (*combine_gaps)(const double* row, const double* strip, std::size_t size,
                       Gaps gaps, double* out);

  // The number of bits that are set in both rows of `size` words.
  int (*count_shared)(const std::uint64_t* a, const std::uint64_t* b, std::size_t size);
};

Kernels choose_kernels(Instructions instructions);

}  // namespace hp

// The vectorised inner loops of the dense tiles, chosen at run time.
#pragma once

#include <cmath>

#include "aligned_vector.hpp"
#include "tile_source.hpp"

namespace hp {

// The kernels work on a panel of rows against a strip of columns. With AVX-512 that
// block of sums fills 24 of the 32 registers.
constexpr std::size_t panel_height = 8;
constexpr std::size_t strip_width = 48;

// What a panel's rows or a strip's columns add to their product, and how far they
// reach.
struct Terms {
  const float* norms;
  const float* scales;  // only of bytes
  const float* first_reach;
  const float* second_reach;
};

// Four features of one byte each: signed in a panel, and 128 or 64 higher in a strip.
struct Quad {
  std::uint8_t bytes[4];
};

template <class Value>
struct Operands {
  const Value* rows[panel_height];  // `depth` values each
  const Value* strip;               // `depth` times strip_width values
  std::size_t depth;
  Terms of_rows;
  Terms of_columns;
  bool reach_is_squared;
  // Only of bytes: where each row's sum starts, to undo the raising of the strip.
  const std::int32_t* starts;
};

struct Block {
  // Row norm + column norm + their product, times both scales if there are any.
  float squares[panel_height][strip_width];
  std::uint64_t wanted[panel_height];  // bit c: the square is within the reach

  // Calls visit(r, c) for the wanted pairs of the first rows, and clears them.
  template <class Visit>
  void drain(std::size_t n_rows, Visit visit) {
    // One loop over the rows with hits is mispredicted less than a test of each row.
    unsigned hit_rows = 0;
    for (std::size_t r = 0; r < n_rows; ++r) hit_rows |= (wanted[r] != 0) << r;
    while (hit_rows != 0) {
      const int r = lowest_bit(hit_rows);
      const int c = lowest_bit(wanted[r]);
      wanted[r] &= wanted[r] - 1;
      hit_rows &= hit_rows - (wanted[r] == 0);
      visit(r, c);
    }
  }
};

// A float32 above `reach` by more than the kernel's own rounding. It is finite, so that
// adding two of them gives no NaN.
inline float float_above(double reach) {
  reach = std::clamp(reach, -1e37, 1e37);
  return static_cast<float>(reach + 0x1p-22 * std::abs(reach));
}

// Room for the Terms of a panel or of a tile. An infinite norm keeps padding from being
// wanted.
template <std::size_t size>
struct TermArrays {
  TermArrays() {
    std::fill(norms, norms + size, std::numeric_limits<float>::infinity());
  }

  void set_reach(std::size_t k, const Reach& reach) {
    first_reach[k] = float_above(reach.first);
    second_reach[k] = float_above(reach.second);
  }

  Terms from(std::size_t k) const {
    return {norms + k, scales + k, first_reach + k, second_reach + k};
  }

  float norms[size];
  float scales[size] = {};
  float first_reach[size] = {};
  float second_reach[size] = {};
};

// One feature, or one Quad, of every column of a strip.
template <class Value>
struct StripRow {
  Value values[strip_width];
};

// The second filter of the byte tiles rounds to integers of 12 bits.
constexpr int largest_short = 2047;

// The number of branches of a node in a ball tree.
constexpr std::size_t fan_width = 16;

struct Fan {
  float extents[fan_width];  // taken off the distance to a branch's centre
  float prices[fan_width];
};

struct alignas(cache_line) Appraisal {
  float costs[fan_width];   // that distance, or its square
  float values[fan_width];  // the cost plus the price
  std::uint64_t wanted;     // bit c: the value is below the bound
};

struct Kernels {
  void (*multiply)(const Operands<float>& operands, Block& block);

  // Exact for bytes of up to `largest_byte` in size, with the strip's raised by one
  // more. The depth must be even.
  void (*multiply_bytes)(const Operands<Quad>& operands, Block& block);
  int largest_byte;

  // The exact product of two rows whose values are at most largest_short in size.
  std::int64_t (*multiply_shorts)(const std::int16_t* a, const std::int16_t* b,
                                  std::size_t size);

  // Writes row - center into `out`, and returns its squared norm before rounding.
  double (*center)(const double* row, const double* center, std::size_t size,
                   float* out);

  // The same to the last bit with any instructions.
  double (*squared_distance)(const double* a, const double* b, std::size_t size);

  // A row against a strip of columns, which is laid out feature by feature. Writes
  // strip_width totals, the same to the last bit with any instructions.
  void (*combine_differences)(const double* row, const double* strip, std::size_t size,
                              Combination combination, double* out);

  // A row against the centres of a fan, which are laid out likewise.
  void (*appraise)(const float* row, const float* centers, std::size_t size,
                   const Fan& fan, bool squared, float bound, Appraisal& out);

  // The number of bits that are set in both rows of `size` words.
  int (*count_shared)(const std::uint64_t* a, const std::uint64_t* b, std::size_t size);
};

Kernels choose_kernels(Instructions instructions);

}  // namespace hp

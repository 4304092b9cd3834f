// Each kernel is written once, on the compiler's vector types, and is compiled once for
// each instruction set by being inlined into a function that targets it.
#include "kernels.hpp"

#include <cmath>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace hp {
namespace {

using Doubles = double __attribute__((vector_size(64)));
using NarrowedDoubles = float __attribute__((vector_size(32)));

// Vectors travel by reference, as passing them by value depends on the target.
template <class Vector, class Scalar>
[[gnu::always_inline]] inline void load(Vector& vector, const Scalar* values) {
  std::memcpy(&vector, values, sizeof vector);
}

// Sums (a - b)^2 in eight lanes, and writes a - b to `out` if `keep`.
template <bool keep>
[[gnu::always_inline]] inline double subtract(const double* a, const double* b,
                                              std::size_t size, float* out) {
  Doubles sums{};
  std::size_t k = 0;
  for (; k + 8 <= size; k += 8) {
    Doubles left, right;
    load(left, a + k);
    load(right, b + k);
    const Doubles difference = left - right;
    sums += difference * difference;
    if (keep) {
      const auto narrowed = __builtin_convertvector(difference, NarrowedDoubles);
      std::memcpy(out + k, &narrowed, sizeof narrowed);
    }
  }
  double sum = ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
               ((sums[1] + sums[5]) + (sums[3] + sums[7]));
  for (; k < size; ++k) {
    const double difference = a[k] - b[k];
    sum += difference * difference;
    if (keep) out[k] = static_cast<float>(difference);
  }
  return sum;
}

// The rows [top, top + Set::height) against three vectors of columns from `left` on.
template <class Set>
[[gnu::always_inline]] inline void multiply_part(const Panel& panel, const Strip& strip,
                                                 std::size_t top, std::size_t left,
                                                 bool reach_is_squared, Block& block) {
  using Floats = typename Set::Floats;
  constexpr std::size_t lanes = sizeof(Floats) / sizeof(float);
  const std::size_t depth = panel.depth;
  const float* rows = panel.values + top * depth;

  Floats sums[Set::height][3] = {};
  for (std::size_t k = 0; k < depth; ++k) {
    Floats columns[3];
#pragma GCC unroll 3
    for (std::size_t c = 0; c < 3; ++c) {
      load(columns[c], strip.values + k * strip_width + left + c * lanes);
    }
#pragma GCC unroll 8
    for (std::size_t r = 0; r < Set::height; ++r) {
#pragma GCC unroll 3
      for (std::size_t c = 0; c < 3; ++c) {
        Set::add_product(sums[r][c], rows[r * depth + k], columns[c]);
      }
    }
  }

#pragma GCC unroll 8
  for (std::size_t r = 0; r < Set::height; ++r) {
    std::uint64_t wanted = 0;
#pragma GCC unroll 3
    for (std::size_t c = 0; c < 3; ++c) {
      const std::size_t column = left + c * lanes;
      Floats norms, first, second;
      load(norms, strip.norms + column);
      load(first, strip.first_reach + column);
      load(second, strip.second_reach + column);
      const Floats squares = sums[r][c] + (norms + panel.norms[top + r]);
      first += panel.first_reach[top + r];
      second += panel.second_reach[top + r];
      wanted |= Set::within(squares, first, second, reach_is_squared) << column;
      std::memcpy(&block.squares[top + r][column], &squares, sizeof squares);
    }
    block.wanted[top + r] = (left == 0 ? 0 : block.wanted[top + r]) | wanted;
  }
}

template <class Set>
[[gnu::always_inline]] inline void multiply_all(const Panel& panel, const Strip& strip,
                                                bool reach_is_squared, Block& block) {
  constexpr std::size_t width = 3 * sizeof(typename Set::Floats) / sizeof(float);
  for (std::size_t top = 0; top < panel_height; top += Set::height) {
    for (std::size_t left = 0; left < strip_width; left += width) {
      if (reach_is_squared) {
        multiply_part<Set>(panel, strip, top, left, true, block);
      } else {
        multiply_part<Set>(panel, strip, top, left, false, block);
      }
    }
  }
}

template <class Set, Gaps gaps>
[[gnu::always_inline]] inline void combine(const double* row, const double* strip,
                                           std::size_t size, double* out) {
  using Vector = typename Set::Doubles;
  constexpr std::size_t lanes = sizeof(Vector) / sizeof(double);
  constexpr std::size_t n_vectors = 6;
  for (std::size_t left = 0; left < strip_width; left += n_vectors * lanes) {
    Vector totals[n_vectors] = {};
    for (std::size_t f = 0; f < size; ++f) {
#pragma GCC unroll 6
      for (std::size_t c = 0; c < n_vectors; ++c) {
        Vector gap;
        load(gap, strip + f * strip_width + left + c * lanes);
        gap -= row[f];
        // Clearing the sign bit is the absolute value.
        gap = (Vector)((decltype(gap < gap))gap &
                       std::numeric_limits<std::int64_t>::max());
        if (gaps == Gaps::summed) totals[c] += gap;
        if (gaps == Gaps::largest) totals[c] = gap > totals[c] ? gap : totals[c];
        if (gaps == Gaps::counted) totals[c] += gap > 0 ? Vector{} + 1 : Vector{};
      }
    }
    std::memcpy(out + left, totals, sizeof totals);
  }
}

template <class Set>
[[gnu::always_inline]] inline void combine_any(const double* row, const double* strip,
                                               std::size_t size, Gaps gaps,
                                               double* out) {
  if (gaps == Gaps::summed) return combine<Set, Gaps::summed>(row, strip, size, out);
  if (gaps == Gaps::largest) return combine<Set, Gaps::largest>(row, strip, size, out);
  combine<Set, Gaps::counted>(row, strip, size, out);
}

// An instruction set supplies its vector types, how many rows its registers hold,
// add_product, and within: one bit per lane whose square is below the larger reach. A
// reach is squared with its sign kept, so that a negative one admits nothing.
#define HP_ENTRY_POINTS(attributes)                                                    \
  attributes static void multiply(const Panel& panel, const Strip& strip,              \
                                  bool reach_is_squared, Block& block) {               \
    multiply_all<Self>(panel, strip, reach_is_squared, block);                         \
  }                                                                                    \
  attributes static double center(const double* row, const double* center,             \
                                  std::size_t size, float* out) {                      \
    return subtract<true>(row, center, size, out);                                     \
  }                                                                                    \
  attributes static double squared_distance(const double* a, const double* b,          \
                                            std::size_t size) {                        \
    return subtract<false>(a, b, size, nullptr);                                       \
  }                                                                                    \
  attributes static void combine_gaps(const double* row, const double* strip,          \
                                      std::size_t size, Gaps gaps, double* out) {      \
    combine_any<Self>(row, strip, size, gaps, out);                                    \
  }                                                                                    \
  attributes static int count_shared(const std::uint64_t* a, const std::uint64_t* b,   \
                                     std::size_t size) {                               \
    int count = 0;                                                                     \
    for (std::size_t k = 0; k < size; ++k) count += __builtin_popcountll(a[k] & b[k]); \
    return count;                                                                      \
  }

// Four lanes, which every 64-bit processor has: SSE2 or NEON.
struct Plain {
  using Self = Plain;
  using Floats = float __attribute__((vector_size(16)));
  using Doubles = double __attribute__((vector_size(16)));
  static constexpr std::size_t height = 4;

  static void add_product(Floats& sum, float factor, const Floats& values) {
    sum += factor * values;
  }

  static std::uint64_t within(const Floats& squares, const Floats& first,
                              const Floats& second, bool reach_is_squared) {
    Floats reach = first > second ? first : second;
    if (!reach_is_squared) reach *= reach > -reach ? reach : -reach;
    const auto below = squares < reach;
    return (below[0] & 1) | (below[1] & 2) | (below[2] & 4) | (below[3] & 8);
  }

  HP_ENTRY_POINTS([[gnu::flatten]])
};

#if defined(__x86_64__)

struct Avx2 {
  using Self = Avx2;
  using Floats = float __attribute__((vector_size(32)));
  using Doubles = double __attribute__((vector_size(32)));
  static constexpr std::size_t height = 4;

  [[gnu::target("avx2,fma")]] static void add_product(Floats& sum, float factor,
                                                      const Floats& values) {
    sum = _mm256_fmadd_ps(_mm256_set1_ps(factor), values, sum);
  }

  [[gnu::target("avx2,fma")]] static std::uint64_t within(const Floats& squares,
                                                          const Floats& first,
                                                          const Floats& second,
                                                          bool reach_is_squared) {
    __m256 reach = _mm256_max_ps(first, second);
    if (!reach_is_squared) reach *= _mm256_andnot_ps(_mm256_set1_ps(-0.0f), reach);
    return _mm256_movemask_ps(_mm256_cmp_ps(squares, reach, _CMP_LT_OQ));
  }

  HP_ENTRY_POINTS(__attribute__((flatten, target("avx2,fma"))))
};

struct Avx512 {
  using Self = Avx512;
  using Floats = float __attribute__((vector_size(64)));
  using Doubles = double __attribute__((vector_size(64)));
  static constexpr std::size_t height = 8;

  [[gnu::target("avx512f")]] static void add_product(Floats& sum, float factor,
                                                     const Floats& values) {
    sum = _mm512_fmadd_ps(_mm512_set1_ps(factor), values, sum);
  }

  [[gnu::target("avx512f")]] static std::uint64_t within(const Floats& squares,
                                                         const Floats& first,
                                                         const Floats& second,
                                                         bool reach_is_squared) {
    __m512 reach = _mm512_maskz_max_ps(0xffff, first, second);
    if (!reach_is_squared) reach *= _mm512_abs_ps(reach);
    return _mm512_cmp_ps_mask(squares, reach, _CMP_LT_OQ);
  }

  HP_ENTRY_POINTS(__attribute__((flatten, target("avx512f"))))
};

#endif

template <class Set>
Kernels kernels_of() {
  return {Set::multiply, Set::center, Set::squared_distance, Set::combine_gaps,
          Set::count_shared};
}

}  // namespace

Instructions best_instructions() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return __builtin_cpu_supports("avx512f") ? Instructions::avx512
                                             : Instructions::avx2;
  }
#endif
  return Instructions::plain;
}

Kernels choose_kernels([[maybe_unused]] Instructions instructions) {
#if defined(__x86_64__)
  instructions = std::min(instructions, best_instructions());
  if (instructions == Instructions::avx512) return kernels_of<Avx512>();
  if (instructions == Instructions::avx2) return kernels_of<Avx2>();
#endif
  return kernels_of<Plain>();
}

}  // namespace hp

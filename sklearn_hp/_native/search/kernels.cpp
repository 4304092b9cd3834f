// Each kernel is written once, on vector types, and is compiled once for each
// instruction set by being inlined into a function that targets it.
#include "kernels.hpp"

#include <cstring>
#include <type_traits>

#if defined(HP_X86_DISPATCH)
#include <immintrin.h>
#endif

namespace hp {
namespace {

template <class Lanes, class Scalar>
HP_INLINE void load(Lanes& vector, const Scalar* values) {
  std::memcpy(static_cast<void*>(&vector), values, sizeof vector);
}

HP_INLINE float word_of(float value) {
  return value;
}

HP_INLINE std::int32_t word_of(const Quad& quad) {
  std::int32_t word;
  std::memcpy(&word, &quad, sizeof word);
  return word;
}

// Sums (a - b)^2, and writes a - b to `out` if `keep`. There are eight partial sums
// however wide the vectors are, so that every processor rounds alike.
template <class Set, bool keep>
HP_INLINE double subtract(const double* a, const double* b, std::size_t size,
                          float* out) {
  using Doubles = typename Set::Doubles;
  constexpr std::size_t lanes = sizeof(Doubles) / sizeof(double);
  Doubles totals[8 / lanes] = {};
  std::size_t k = 0;
  for (; k + 8 <= size; k += 8) {
    HP_UNROLL
    for (std::size_t part = 0; part < 8 / lanes; ++part) {
      const std::size_t first = k + part * lanes;
      Doubles difference, right;
      load(difference, a + first);
      load(right, b + first);
      difference -= right;
      totals[part] += difference * difference;
      if (keep) {
        Vector<float, lanes> narrowed;
        convert(narrowed, difference);
        std::memcpy(out + first, &narrowed, sizeof narrowed);
      }
    }
  }
  double sums[8];
  HP_UNROLL
  for (std::size_t s = 0; s < 8; ++s) sums[s] = totals[s / lanes][s % lanes];
  double sum = ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
               ((sums[1] + sums[5]) + (sums[3] + sums[7]));
  for (; k < size; ++k) {
    const double difference = a[k] - b[k];
    sum += difference * difference;
    if (keep) out[k] = static_cast<float>(difference);
  }
  return sum;
}

// Completes one vector of products to squares, and returns a bit for each wanted one.
template <class Set, bool reach_is_squared, class Value>
HP_INLINE std::uint64_t finish(const Operands<Value>& operands, std::size_t row,
                               std::size_t column, typename Set::Floats& squares,
                               Block& block) {
  typename Set::Floats norms, first, second;
  load(norms, operands.of_columns.norms + column);
  load(first, operands.of_columns.first_reach + column);
  load(second, operands.of_columns.second_reach + column);
  squares += norms + operands.of_rows.norms[row];
  first += operands.of_rows.first_reach[row];
  second += operands.of_rows.second_reach[row];
  std::memcpy(&block.squares[row][column], &squares, sizeof squares);
  return Set::within(squares, first, second, reach_is_squared) << column;
}

// Taking two quads at a step leaves fewer registers for the sums.
template <class Set, class Value>
constexpr std::size_t vectors_at_once =
    std::is_same_v<Value, Quad> && Set::pairs_quads ? 2 : 3;

// The rows [top, top + Set::height) against a few vectors of columns from `left` on.
template <class Set, bool reach_is_squared, class Value>
HP_INLINE void multiply_part(const Operands<Value>& operands, std::size_t top,
                             std::size_t left, Block& block) {
  using Floats = typename Set::Floats;
  constexpr bool of_bytes = std::is_same_v<Value, Quad>;
  using Sums = std::conditional_t<of_bytes, typename Set::Integers, Floats>;
  constexpr std::size_t lanes = sizeof(Floats) / sizeof(float);
  constexpr std::size_t n_vectors = vectors_at_once<Set, Value>;
  constexpr std::size_t n_steps = of_bytes && Set::pairs_quads ? 2 : 1;

  Sums sums[Set::height][n_vectors] = {};
  for (std::size_t k = 0; k < operands.depth; k += n_steps) {
    Sums columns[n_vectors][n_steps];
    HP_UNROLL
    for (std::size_t c = 0; c < n_vectors * n_steps; ++c) {
      const Value* values = operands.strip + (k + c % n_steps) * strip_width + left;
      load(columns[c / n_steps][c % n_steps], values + c / n_steps * lanes);
    }
    HP_UNROLL
    for (std::size_t r = 0; r < Set::height; ++r) {
      const Value* row = operands.rows[top + r] + k;
      HP_UNROLL
      for (std::size_t c = 0; c < n_vectors; ++c) {
        if constexpr (n_steps == 2) {
          Set::add_products(sums[r][c], word_of(row[0]), word_of(row[1]), columns[c]);
        } else {
          Set::add_product(sums[r][c], word_of(row[0]), columns[c][0]);
        }
      }
    }
  }

  HP_UNROLL
  for (std::size_t r = 0; r < Set::height; ++r) {
    std::uint64_t wanted = left == 0 ? 0 : block.wanted[top + r];
    HP_UNROLL
    for (std::size_t c = 0; c < n_vectors; ++c) {
      const std::size_t column = left + c * lanes;
      Floats products;
      if constexpr (of_bytes) {
        Floats scales;
        load(scales, operands.of_columns.scales + column);
        convert(products, sums[r][c] + operands.starts[top + r]);
        products *= scales * operands.of_rows.scales[top + r];
      } else {
        products = sums[r][c];
      }
      wanted |=
          finish<Set, reach_is_squared>(operands, top + r, column, products, block);
    }
    block.wanted[top + r] = wanted;
  }
}

template <class Set, class Value>
HP_INLINE void multiply_all(const Operands<Value>& operands, Block& block) {
  constexpr std::size_t width =
      vectors_at_once<Set, Value> * sizeof(typename Set::Floats) / sizeof(float);
  for (std::size_t top = 0; top < panel_height; top += Set::height) {
    for (std::size_t left = 0; left < strip_width; left += width) {
      if (operands.reach_is_squared) {
        multiply_part<Set, true>(operands, top, left, block);
      } else {
        multiply_part<Set, false>(operands, top, left, block);
      }
    }
  }
}

HP_INLINE std::int64_t short_product(const std::int16_t* a, const std::int16_t* b,
                                     std::size_t size) {
  constexpr std::size_t run = INT32_MAX / (largest_short * largest_short);
  std::int64_t total = 0;
  for (std::size_t first = 0; first < size; first += run) {
    std::int32_t sum = 0;
    for (std::size_t k = first, last = std::min(size, first + run); k < last; ++k)
      sum += a[k] * b[k];
    total += sum;
  }
  return total;
}

template <class Set, Combination combination>
HP_INLINE void combine(const double* row, const double* strip, std::size_t size,
                       double* out) {
  using Doubles = typename Set::Doubles;
  constexpr std::size_t lanes = sizeof(Doubles) / sizeof(double);
  constexpr std::size_t n_vectors = 6;
  for (std::size_t left = 0; left < strip_width; left += n_vectors * lanes) {
    Doubles totals[n_vectors] = {};
    for (std::size_t f = 0; f < size; ++f) {
      HP_UNROLL
      for (std::size_t c = 0; c < n_vectors; ++c) {
        Doubles difference;
        load(difference, strip + f * strip_width + left + c * lanes);
        difference -= row[f];
        drop_sign(difference);
        if (combination == Combination::summed) totals[c] += difference;
        if (combination == Combination::largest) keep_larger(totals[c], difference);
        if (combination == Combination::counted) count_positive(totals[c], difference);
      }
    }
    std::memcpy(out + left, totals, sizeof totals);
  }
}

template <class Set>
HP_INLINE void combine_any(const double* row, const double* strip, std::size_t size,
                           Combination combination, double* out) {
  if (combination == Combination::summed)
    return combine<Set, Combination::summed>(row, strip, size, out);
  if (combination == Combination::largest)
    return combine<Set, Combination::largest>(row, strip, size, out);
  combine<Set, Combination::counted>(row, strip, size, out);
}

template <class Set>
HP_INLINE void appraise_fan(const float* row, const float* centers, std::size_t size,
                            const Fan& fan, bool squared, float bound, Appraisal& out) {
  using Floats = typename Set::Floats;
  constexpr std::size_t lanes = sizeof(Floats) / sizeof(float);
  const Floats zeros{}, bounds = zeros + bound;
  out.wanted = 0;
  for (std::size_t left = 0; left < fan_width; left += lanes) {
    // Two sums, so that an addition need not wait for the last.
    Floats costs{}, odd{}, difference, extents, values;
    for (std::size_t f = 0; f < size; ++f) {
      load(difference, centers + f * fan_width + left);
      difference -= row[f];
      costs += difference * difference;
      std::swap(costs, odd);
    }
    costs += odd;
    Set::take_roots(costs);
    load(extents, fan.extents + left);
    costs -= extents;
    keep_larger(costs, zeros);
    if (squared) costs *= costs;
    load(values, fan.prices + left);
    values += costs;
    std::memcpy(out.costs + left, &costs, sizeof costs);
    std::memcpy(out.values + left, &values, sizeof values);
    out.wanted |= Set::within(values, bounds, bounds, true) << left;
  }
}

// An instruction set supplies its vector types, how many rows its registers hold,
// add_product, take_roots, and within: one bit per lane whose square is below the
// larger reach. A reach is squared with its sign kept, so that a negative one admits
// nothing.
#define HP_ENTRY_POINTS(Set, attributes)                                             \
  attributes static void multiply(const Operands<float>& operands, Block& block) {   \
    multiply_all<Set>(operands, block);                                              \
  }                                                                                  \
  attributes static void multiply_bytes(const Operands<Quad>& operands,              \
                                        Block& block) {                              \
    multiply_all<Set>(operands, block);                                              \
  }                                                                                  \
  attributes static std::int64_t multiply_shorts(                                    \
      const std::int16_t* a, const std::int16_t* b, std::size_t size) {              \
    return short_product(a, b, size);                                                \
  }                                                                                  \
  attributes static double center(const double* row, const double* center,           \
                                  std::size_t size, float* out) {                    \
    return subtract<Set, true>(row, center, size, out);                              \
  }                                                                                  \
  attributes static double squared_distance(const double* a, const double* b,        \
                                            std::size_t size) {                      \
    return subtract<Set, false>(a, b, size, nullptr);                                \
  }                                                                                  \
  attributes static void combine_differences(const double* row, const double* strip, \
                                             std::size_t size,                       \
                                             Combination combination, double* out) { \
    combine_any<Set>(row, strip, size, combination, out);                            \
  }                                                                                  \
  attributes static void appraise(const float* row, const float* centers,            \
                                  std::size_t size, const Fan& fan, bool squared,    \
                                  float bound, Appraisal& out) {                     \
    appraise_fan<Set>(row, centers, size, fan, squared, bound, out);                 \
  }                                                                                  \
  attributes static int count_shared(const std::uint64_t* a, const std::uint64_t* b, \
                                     std::size_t size) {                             \
    int count = 0;                                                                   \
    for (std::size_t k = 0; k < size; ++k) count += count_bits(a[k] & b[k]);         \
    return count;                                                                    \
  }

// Four lanes, which every 64-bit processor has: SSE2 or NEON.
struct Plain {
  using Floats = Vector<float, 4>;
  using Integers = Vector<std::int32_t, 4>;
  using Doubles = Vector<double, 2>;
  static constexpr std::size_t height = 4;
  static constexpr int largest_byte = 127;
  static constexpr bool pairs_quads = false;

  static void add_product(Floats& sum, float factor, const Floats& values) {
    sum += factor * values;
  }

  // Slower than floats. It spells out what the VNNI instruction does, for the tests.
  static void add_product(Integers& sum, std::int32_t factors, const Integers& values) {
    std::int8_t row[4];
    std::uint8_t columns[4][4];
    std::memcpy(row, &factors, sizeof row);
    std::memcpy(columns, &values, sizeof columns);
    for (std::size_t c = 0; c < 4; ++c) {
      for (std::size_t f = 0; f < 4; ++f) sum[c] += row[f] * columns[c][f];
    }
  }

  static void take_roots(Floats& values) {
    for (int c = 0; c < 4; ++c) values[c] = std::sqrt(values[c]);
  }

  static std::uint64_t within(const Floats& squares, const Floats& first,
                              const Floats& second, bool reach_is_squared) {
    Floats reach = first;
    keep_larger(reach, second);
    if (!reach_is_squared) {
      Floats size = 0 - reach;
      keep_larger(size, reach);
      reach *= size;
    }
    std::uint64_t below = 0;
    for (int c = 0; c < 4; ++c) below |= std::uint64_t{squares[c] < reach[c]} << c;
    return below;
  }

  HP_ENTRY_POINTS(Plain, HP_FLATTEN)
};

#if defined(HP_X86_DISPATCH)

#define HP_AVX2 HP_TARGET("avx2,fma")
#define HP_AVX512 HP_TARGET("avx512f,avx512bw")
#define HP_VNNI HP_TARGET("avx512f,avx512bw,avx512vnni")

// Without VNNI, two products of bytes are summed in 16 bits, so a byte gets only seven.
struct Avx2 {
  using Floats = Vector<float, 8>;
  using Integers = Vector<std::int32_t, 8>;
  using Doubles = Vector<double, 4>;
  static constexpr std::size_t height = 4;
  static constexpr int largest_byte = 63;
  static constexpr bool pairs_quads = true;

  HP_AVX2 static void add_product(Floats& sum, float factor, const Floats& values) {
    sum = _mm256_fmadd_ps(_mm256_set1_ps(factor), values, sum);
  }

  // Four products of at most 127 * 63 still fit in 16 bits, so two quads are widened at
  // once.
  HP_AVX2 static void add_products(Integers& sum, std::int32_t first,
                                   std::int32_t second, const Integers (&values)[2]) {
    const __m256i fours = _mm256_add_epi16(
        _mm256_maddubs_epi16((__m256i)values[0], _mm256_set1_epi32(first)),
        _mm256_maddubs_epi16((__m256i)values[1], _mm256_set1_epi32(second)));
    sum += (Integers)_mm256_madd_epi16(fours, _mm256_set1_epi16(1));
  }

  HP_AVX2 static void take_roots(Floats& values) { values = _mm256_sqrt_ps(values); }

  HP_AVX2 static std::uint64_t within(const Floats& squares, const Floats& first,
                                      const Floats& second, bool reach_is_squared) {
    __m256 reach = _mm256_max_ps(first, second);
    if (!reach_is_squared) reach *= _mm256_andnot_ps(_mm256_set1_ps(-0.0f), reach);
    return _mm256_movemask_ps(_mm256_cmp_ps(squares, reach, _CMP_LT_OQ));
  }

  HP_ENTRY_POINTS(Avx2, HP_FLATTEN HP_AVX2)
};

struct Avx512 {
  using Floats = Vector<float, 16>;
  using Integers = Vector<std::int32_t, 16>;
  using Doubles = Vector<double, 8>;
  static constexpr std::size_t height = 8;
  static constexpr int largest_byte = 63;
  static constexpr bool pairs_quads = false;

  HP_AVX512 static void add_product(Floats& sum, float factor, const Floats& values) {
    sum = _mm512_fmadd_ps(_mm512_set1_ps(factor), values, sum);
  }

  HP_AVX512 static void add_product(Integers& sum, std::int32_t factors,
                                    const Integers& values) {
    const __m512i pairs =
        _mm512_maddubs_epi16((__m512i)values, _mm512_set1_epi32(factors));
    sum += (Integers)_mm512_madd_epi16(pairs, _mm512_set1_epi16(1));
  }

  HP_AVX512 static void take_roots(Floats& values) {
    values = _mm512_maskz_sqrt_ps(0xffff, values);
  }

  HP_AVX512 static std::uint64_t within(const Floats& squares, const Floats& first,
                                        const Floats& second, bool reach_is_squared) {
    __m512 reach = _mm512_maskz_max_ps(0xffff, first, second);
    if (!reach_is_squared) reach *= _mm512_abs_ps(reach);
    return _mm512_cmp_ps_mask(squares, reach, _CMP_LT_OQ);
  }

  HP_ENTRY_POINTS(Avx512, HP_FLATTEN HP_AVX512)
};

struct Avx512Vnni : Avx512 {
  static constexpr int largest_byte = 127;

  HP_VNNI static void add_product(Integers& sum, std::int32_t factors,
                                  const Integers& values) {
    sum = (Integers)_mm512_dpbusd_epi32((__m512i)sum, (__m512i)values,
                                        _mm512_set1_epi32(factors));
  }

  HP_FLATTEN HP_VNNI static void multiply_bytes(const Operands<Quad>& operands,
                                                Block& block) {
    multiply_all<Avx512Vnni>(operands, block);
  }
};

#endif

template <class Set>
Kernels kernels_of() {
  return {Set::multiply,
          Set::multiply_bytes,
          Set::largest_byte,
          Set::multiply_shorts,
          Set::center,
          Set::squared_distance,
          Set::combine_differences,
          Set::appraise,
          Set::count_shared};
}

}  // namespace

Instructions best_instructions() {
#if defined(HP_X86_DISPATCH)
  if (HP_SUPPORTS("avx2") && HP_SUPPORTS("fma")) {
    const bool has_avx512 = HP_SUPPORTS("avx512f") && HP_SUPPORTS("avx512bw");
    if (!has_avx512 || !avx512_is_safe) return Instructions::avx2;
    return HP_SUPPORTS("avx512vnni") ? Instructions::avx512_vnni : Instructions::avx512;
  }
#endif
  return Instructions::plain;
}

Kernels choose_kernels([[maybe_unused]] Instructions instructions) {
#if defined(HP_X86_DISPATCH)
  instructions = std::min(instructions, best_instructions());
  if (instructions == Instructions::avx512_vnni) return kernels_of<Avx512Vnni>();
  if (instructions == Instructions::avx512) return kernels_of<Avx512>();
  if (instructions == Instructions::avx2) return kernels_of<Avx2>();
#endif
  return kernels_of<Plain>();
}

}  // namespace hp

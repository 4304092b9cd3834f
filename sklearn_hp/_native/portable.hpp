// All that the code asks of a compiler beyond standard C++17. GCC and Clang get their
// extensions; other compilers, or any with HP_PLAIN_CPP defined, get plain equivalents.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__GNUC__) && !defined(HP_PLAIN_CPP)

#define HP_INLINE [[gnu::always_inline]] inline
#define HP_FLATTEN [[gnu::flatten]]
#define HP_UNROLL _Pragma("GCC unroll 8")

#if defined(__x86_64__)
// Functions can be compiled for instructions that the processor is asked about later.
#define HP_X86_DISPATCH
#define HP_TARGET(features) [[gnu::target(features)]]
#define HP_SUPPORTS(feature) __builtin_cpu_supports(feature)
#endif

namespace hp {

// The positions of set bits, counted from 0. `bits` must not be 0.
HP_INLINE int lowest_bit(std::uint64_t bits) {
  return __builtin_ctzll(bits);
}
HP_INLINE int highest_bit(std::uint64_t bits) {
  return 63 - __builtin_clzll(bits);
}

HP_INLINE int count_bits(std::uint64_t bits) {
  return __builtin_popcountll(bits);
}

template <class T, std::size_t lanes>
struct Simd {
  typedef T Vector __attribute__((vector_size(sizeof(T) * lanes)));
};

// Vectors travel by reference, as passing them by value depends on the target.
template <class To, class From>
HP_INLINE void convert(To& to, const From& from) {
  to = __builtin_convertvector(from, To);
}

template <class Vector>
HP_INLINE void keep_larger(Vector& values, const Vector& others) {
  values = others > values ? others : values;
}

template <class Vector>
HP_INLINE void count_positive(Vector& counts, const Vector& values) {
  counts += values > 0 ? Vector{} + 1 : Vector{};
}

template <class Doubles>
HP_INLINE void drop_sign(Doubles& values) {
  values = (Doubles)((decltype(values < values))values & INT64_MAX);
}

}  // namespace hp

#else

#define HP_INLINE inline
#define HP_FLATTEN
#define HP_UNROLL

namespace hp {

inline int count_bits(std::uint64_t bits) {
  // Sums of two bits, of four and of eight, which one product then adds up.
  bits -= (bits >> 1) & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + ((bits >> 2) & 0x3333333333333333);
  bits = (bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f;
  return static_cast<int>((bits * 0x0101010101010101) >> 56);
}

inline int lowest_bit(std::uint64_t bits) {
  return count_bits(~bits & (bits - 1));
}

inline int highest_bit(std::uint64_t bits) {
  for (int shift = 1; shift < 64; shift *= 2) bits |= bits >> shift;
  return count_bits(bits) - 1;
}

template <class T, std::size_t lanes>
struct Simd {
  struct Vector {
    using Scalar = T;
    static constexpr std::size_t size = lanes;

    Vector() = default;
    Vector(T value) {
      for (T& lane : values) lane = value;
    }

    T& operator[](std::size_t k) { return values[k]; }
    T operator[](std::size_t k) const { return values[k]; }

    Vector& operator+=(const Vector& other) {
      for (std::size_t k = 0; k < lanes; ++k) values[k] += other[k];
      return *this;
    }
    Vector& operator-=(const Vector& other) {
      for (std::size_t k = 0; k < lanes; ++k) values[k] -= other[k];
      return *this;
    }
    Vector& operator*=(const Vector& other) {
      for (std::size_t k = 0; k < lanes; ++k) values[k] *= other[k];
      return *this;
    }
    friend Vector operator+(Vector a, const Vector& b) { return a += b; }
    friend Vector operator-(Vector a, const Vector& b) { return a -= b; }
    friend Vector operator*(Vector a, const Vector& b) { return a *= b; }

    T values[lanes];
  };
};

template <class To, class From>
void convert(To& to, const From& from) {
  for (std::size_t k = 0; k < To::size; ++k) {
    to[k] = static_cast<typename To::Scalar>(from[k]);
  }
}

template <class Vector>
void keep_larger(Vector& values, const Vector& others) {
  for (std::size_t k = 0; k < Vector::size; ++k) {
    values[k] = others[k] > values[k] ? others[k] : values[k];
  }
}

template <class Vector>
void count_positive(Vector& counts, const Vector& values) {
  for (std::size_t k = 0; k < Vector::size; ++k) counts[k] += values[k] > 0;
}

template <class Doubles>
void drop_sign(Doubles& values) {
  keep_larger(values, 0 - values);
}

}  // namespace hp

#endif

namespace hp {

template <class T, std::size_t lanes>
using Vector = typename Simd<T, lanes>::Vector;

// Before 12.2, macOS could corrupt the mask registers of AVX-512 on a signal.
#if defined(__APPLE__)
constexpr bool avx512_is_safe = false;
#else
constexpr bool avx512_is_safe = true;
#endif

}  // namespace hp

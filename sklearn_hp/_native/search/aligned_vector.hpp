// A vector that starts on a cache line, so that no vector load straddles two of them.
#pragma once

#include <cstdint>
#include <vector>

namespace hp {

constexpr std::size_t cache_line = 64;

// C++17 would do this for a type with alignas, but macOS has the operator new for it
// only from 10.14, and Python from python.org compiles extensions for 10.9. So no type
// that lives on the heap may have alignas.
template <class T>
struct CacheAligned {
  using value_type = T;

  CacheAligned() = default;
  template <class Other>
  CacheAligned(const CacheAligned<Other>&) {}

  // The byte before the values records how far into the allocation they start.
  T* allocate(std::size_t size) {
    auto* bytes = new unsigned char[size * sizeof(T) + cache_line];
    const auto offset =
        cache_line - reinterpret_cast<std::uintptr_t>(bytes) % cache_line;
    bytes[offset - 1] = static_cast<unsigned char>(offset);
    return reinterpret_cast<T*>(bytes + offset);
  }

  void deallocate(T* values, std::size_t) {
    auto* start = reinterpret_cast<unsigned char*>(values);
    delete[] (start - start[-1]);
  }

  bool operator==(const CacheAligned&) const { return true; }
  bool operator!=(const CacheAligned&) const { return false; }
};

template <class T>
using AlignedVector = std::vector<T, CacheAligned<T>>;

}  // namespace hp

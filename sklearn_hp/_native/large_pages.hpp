// A vector for large arrays that are read in no particular order.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace hp {

// Asks Linux for pages of 2 MB, as NumPy does. That spares page faults and misses in
// the TLB. It is only advice, so a refusal is ignored.
template <class T>
struct LargePages {
  using value_type = T;

  LargePages() = default;
  template <class Other>
  LargePages(const LargePages<Other>&) {}

  T* allocate(std::size_t size) {
    T* values = std::allocator<T>().allocate(size);
#if defined(MADV_HUGEPAGE)
    constexpr std::uintptr_t page = 1 << 21;
    const auto start = reinterpret_cast<std::uintptr_t>(values);
    const auto first = (start + page - 1) / page * page;
    const auto last = (start + size * sizeof(T)) / page * page;
    if (first < last)
      madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
    return values;
  }

  void deallocate(T* values, std::size_t size) {
    std::allocator<T>().deallocate(values, size);
  }

  bool operator==(const LargePages&) const { return true; }
  bool operator!=(const LargePages&) const { return false; }
};

template <class T>
using LargeVector = std::vector<T, LargePages<T>>;

}  // namespace hp

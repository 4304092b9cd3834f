// A priority queue for times that never run backwards (Ahuja, Mehlhorn, Orlin and
// Tarjan, 1990).
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "../types.hpp"

namespace hp {

class RadixHeap {
 public:
  struct Event {
    Weight time;
    Vertex vertex;
  };

  // `event.time` must not precede the last time popped.
  void push(const Event& event) {
    if (event.time == last_time_) {
      due_now_.push_back(event);
      return;
    }
    const int bucket = highest_bit(event.time ^ last_time_);
    buckets_[bucket].push_back(event);
    occupied_ |= std::uint64_t{1} << bucket;
  }

  bool empty() const { return n_served_ == due_now_.size() && occupied_ == 0; }

  // Events of equal time leave in the order in which they came.
  Event pop() {
    if (n_served_ == due_now_.size()) advance();
    return due_now_[n_served_++];
  }

  // Empties the heap, showing each event to `visit`.
  template <class Visit>
  void drain(Visit visit) {
    std::for_each(due_now_.begin() + n_served_, due_now_.end(), visit);
    due_now_.clear();
    n_served_ = 0;
    for (std::vector<Event>& bucket : buckets_) {
      std::for_each(bucket.begin(), bucket.end(), visit);
      bucket.clear();
    }
    occupied_ = 0;
  }

 private:
  // Moves on to the earliest time left, and spreads its bucket over the lower ones.
  void advance() {
    due_now_.clear();
    n_served_ = 0;
    std::vector<Event>& bucket = buckets_[lowest_bit(occupied_)];
    occupied_ &= occupied_ - 1;
    last_time_ = bucket.front().time;
    for (const Event& event : bucket) last_time_ = std::min(last_time_, event.time);
    for (const Event& event : bucket) push(event);
    bucket.clear();
  }

  Weight last_time_ = 0;
  std::vector<Event> due_now_;  // events at last_time_; the first n_served_ are gone
  std::size_t n_served_ = 0;
  // Bucket b holds the times whose highest bit that differs from last_time_ is b.
  std::array<std::vector<Event>, 64> buckets_;
  std::uint64_t occupied_ = 0;  // bit b is set if bucket b is not empty
};

}  // namespace hp

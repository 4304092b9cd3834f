// Threads, interruption and progress messages for one call into the native code.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <string>
#include <thread>

#include "types.hpp"

namespace hp {

// The caller asked for the work to stop, and keeps the reason itself.
struct Stopped : std::runtime_error {
  Stopped() : std::runtime_error("stopped by the caller") {}
};

// Calls back into the program that uses this library, always on its own thread. Each
// returns false to stop the work.
struct Host {
  void* context;
  bool (*keep_going)(void* context);
  bool (*report)(void* context, const char* message);
  // Writes the distances from `rows` to `columns` into `out`, row by row.
  bool (*distances)(void* context, const Vertex* rows, std::size_t n_rows,
                    const Vertex* columns, std::size_t n_columns, double* out);
};

class Runner {
 public:
  Runner(const Host& host, int n_threads);

  // Throws Stopped if the work should end. Any thread may call it.
  void poll();

  // The same for a tight loop: only every few thousandth step reads the clock.
  void poll(std::size_t step) {
    if (step % 4096 == 4095) poll();
  }

  void report(const std::string& message) const;

  // Reports each tenth of a stage that has many steps.
  void report_share(const char* stage, std::size_t n_done, std::size_t n_steps) const;

  // Calls task(0) ... task(n_tasks - 1) on the threads, in no fixed order.
  void run(std::size_t n_tasks, const std::function<void(std::size_t)>& task);

  // Calls task(first, last) for consecutive ranges that cover [0, n_items).
  void run_ranges(std::size_t n_items, std::size_t range_size,
                  const std::function<void(std::size_t, std::size_t)>& task);

 private:
  Host host_;
  std::size_t n_threads_;
  std::thread::id host_thread_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  std::atomic<bool> failed_{false};  // a task has thrown, so the others should stop
};

}  // namespace hp

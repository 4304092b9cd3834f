#include "runner.hpp"

#include <algorithm>
#include <exception>
#include <new>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace hp {
namespace {

// Linux's runtime allocates a thread's exception state on first use and aborts if it
// cannot, so claim it before memory can run out. macOS lacks this call before 10.12.
void prepare_to_throw() {
#if defined(__linux__)
  [[maybe_unused]] volatile int in_flight = std::uncaught_exceptions();
#endif
}

// Address space that is held back while threads start, and then returned to the system
// for their exception state. It does not come from malloc, which might keep it where a
// new thread cannot get at it. Only Linux needs it.
class Reserve {
#if defined(__linux__)
 public:
  Reserve() {
    if (address_ == MAP_FAILED) throw std::bad_alloc();
  }
  ~Reserve() { munmap(address_, size); }

 private:
  static constexpr std::size_t size = 1 << 24;
  void* address_ =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
#endif
};

// Runs `work`, which must not throw, here and on up to n_threads - 1 new threads. They
// claim their exception state out of a reserve, before any work can use it up. Throws
// std::bad_alloc if there is no room for the reserve.
void run_on_threads(std::size_t n_threads, const std::function<void()>& work) {
  if (n_threads <= 1) return work();
  std::atomic<bool> may_prepare{false}, may_work{false};
  std::atomic<std::size_t> n_prepared{0};
  std::vector<std::thread> threads;
  const auto help = [&] {
    while (!may_prepare) std::this_thread::yield();
    prepare_to_throw();
    ++n_prepared;
    while (!may_work) std::this_thread::yield();
    work();
  };
  {
    [[maybe_unused]] Reserve reserve;
    try {
      while (threads.size() + 1 < n_threads) threads.emplace_back(help);
    } catch (const std::exception&) {
      // The system has no room for another thread. Those that started share the tasks.
    }
  }
  may_prepare = true;
  while (n_prepared < threads.size()) std::this_thread::yield();
  may_work = true;
  work();
  for (std::thread& thread : threads) thread.join();
}

}  // namespace

Runner::Runner(const Host& host, int n_threads)
    : host_(host), n_threads_(std::max(n_threads, 1)) {
  prepare_to_throw();
}

void Runner::poll() {
  if (failed_) throw Stopped();
  if (std::this_thread::get_id() != host_thread_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_poll_ < std::chrono::milliseconds(50)) return;
  last_poll_ = now;
  if (!host_.keep_going(host_.context)) throw Stopped();
}

void Runner::report(const std::string& message) const {
  if (!host_.report(host_.context, message.c_str())) throw Stopped();
}

void Runner::report_share(const char* stage, std::size_t n_done,
                          std::size_t n_steps) const {
  const std::size_t tenths = 10 * n_done / n_steps;
  if (n_steps < 32 || tenths == 10 * (n_done - 1) / n_steps) return;
  report(std::string(stage) + ": " + std::to_string(10 * tenths) + "%");
}

void Runner::run(std::size_t n_tasks, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next{0};
  std::exception_ptr first_error;
  const auto work = [&] {
    try {
      for (std::size_t index = next++; index < n_tasks; index = next++) {
        poll();
        task(index);
      }
    } catch (...) {
      if (!failed_.exchange(true)) first_error = std::current_exception();
    }
  };

  run_on_threads(std::min(n_threads_, n_tasks), work);
  if (first_error) std::rethrow_exception(first_error);
}

void Runner::run_ranges(std::size_t n_items, std::size_t range_size,
                        const std::function<void(std::size_t, std::size_t)>& task) {
  run((n_items + range_size - 1) / range_size, [&](std::size_t range) {
    task(range * range_size, std::min(n_items, (range + 1) * range_size));
  });
}

}  // namespace hp

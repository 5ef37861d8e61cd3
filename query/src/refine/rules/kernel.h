#pragma once

#include <cstddef>

namespace kith {

#ifdef __x86_64__
/// Compiles all that `work` calls a second time, for processors with these instructions.
template <class Work>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten, gnu::noinline]] auto run_with_avx2(Work work) {
  return work();
}
#endif

/// With and without vector instructions, the results are the same.
template <class Work>
auto run_kernel([[maybe_unused]] bool allow_vectors, Work work) {
#ifdef __x86_64__
  if (allow_vectors && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
    return run_with_avx2(work);
  }
#endif
  return work();
}

/// Runs work(width) as compiled for rows of so many words, too.
template <class Work>
auto run_kernel(bool allow_vectors, size_t words, Work work) {
  const auto run = [&](auto width) {
    return run_kernel(allow_vectors, [&] { return work(width); });
  };
  if (words == 1) return run(std::integral_constant<size_t, 1>());
  if (words == 2) return run(std::integral_constant<size_t, 2>());
  return run(words);
}

}  // namespace kith

#pragma once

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

}  // namespace kith

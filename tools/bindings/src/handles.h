// What C's handles hold, and what every function of kith/c.h needs.
#pragma once

#include <fmt/format.h>

#include <cstring>
#include <new>
#include <string>

#include "kith/c.h"
#include "tools/bindings/src/options.h"

// NOLINTBEGIN(readability-identifier-naming): these are C's names.
struct kith_error {
  std::string code;
  std::string message;
};

struct kith_stop {
  std::stop_source source;
};

struct kith_database {
  kith::Database database;
};

struct kith_live {
  kith::LiveDatabase live;
};

struct kith_writer {
  kith::bindings::OpenWriter open;
};

struct kith_answer {
  kith::Database database;
  kith::Query query;
  kith::Answer answer;
  kith::AnswerStyle style;
};
// NOLINTEND(readability-identifier-naming)

namespace kith::bindings {

/// Made in advance, since there may be no memory for it when it is needed. It is never freed.
inline kith_error out_of_memory{"out_of_memory", "out of memory"};

inline kith_error* capture_exception() noexcept {
  try {
    try {
      throw;
    } catch (const Error& error) {
      return new kith_error{std::string(error.code()), error.what()};
    } catch (const std::bad_alloc&) {
      return &out_of_memory;
    } catch (const std::exception& error) {
      return new kith_error{"internal", error.what()};
    }
  } catch (...) {
    return &out_of_memory;
  }
}

/// No exception may reach C.
template <typename Work, typename Result = std::invoke_result_t<Work>>
Result guarded(kith_error** error, const Work& work, Result failure = {}) noexcept {
  if (error != nullptr) *error = nullptr;
  try {
    return work();
  } catch (...) {
    if (error != nullptr) *error = capture_exception();
    return failure;
  }
}

template <typename Value>
Value* not_null(Value* pointer, std::string_view name) {
  if (pointer != nullptr) return pointer;
  throw Error(ErrorKind::InvalidArgument, fmt::format("{} is NULL", name));
}

inline Options listed(const char* const* options) {
  Options list;
  for (; options != nullptr && *options != nullptr; ++options) list.emplace_back(*options);
  return list;
}

inline std::stop_token token_of(const kith_stop* stop) {
  return stop == nullptr ? std::stop_token() : stop->source.get_token();
}

inline char* owned_text(const std::string& text) {
  return std::strcpy(new char[text.size() + 1], text.c_str());  // NOLINT(clang-analyzer-security*)
}

}  // namespace kith::bindings

namespace bindings = kith::bindings;

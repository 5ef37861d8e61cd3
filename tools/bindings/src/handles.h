// What C's handles hold, and what every function of kith/c.h needs.
#pragma once

#include <fmt/format.h>

#include <memory>
#include <new>
#include <string>

#include "kith/c.h"
#include "tools/service/answers.h"
#include "tools/service/writing.h"

// NOLINTBEGIN(readability-identifier-naming): these are C's names.
struct kith_error {
  std::string code;
  std::string message;
  std::string option;
};

struct kith_stop {
  std::stop_source source;
};

struct kith_database : kith::Database {};
struct kith_live : kith::LiveDatabase {};
struct kith_writer : kith::service::JsonCommitter {};
struct kith_answer : kith::service::AnswerReply {};
// NOLINTEND(readability-identifier-naming)

namespace kith::bindings {

/// Made in advance, since there may be no memory for it when it is needed. It is never freed.
inline kith_error out_of_memory{"out_of_memory", "out of memory"};

inline kith_error* capture_exception() noexcept {
  try {
    try {
      throw;
    } catch (const Error& error) {
      return new kith_error{std::string(error.code()), error.what(), std::string(error.option())};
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

/// The same for work that gives text, which the caller frees with kith_free().
template <typename Work>
char* guarded_text(kith_error** error, const Work& work) noexcept {
  return guarded(error, [&] {
    const std::string text = work();
    auto copy = std::make_unique<char[]>(text.size() + 1);
    text.copy(copy.get(), text.size());
    return copy.release();
  });
}

/// The same for work that gives nothing. Returns whether it succeeded.
template <typename Work>
bool succeeds(kith_error** error, const Work& work) noexcept {
  return guarded(error, [&] { return work(), true; });
}

template <typename Value>
Value* not_null(Value* pointer, std::string_view name) {
  if (pointer != nullptr) return pointer;
  throw Error(ErrorKind::InvalidArgument, fmt::format("{} is NULL", name));
}

inline const Database& open(const kith_database* database) {
  return *not_null(database, "database");
}

inline service::Call call_with(const kith_stop* stop) {
  return {.stop = stop == nullptr ? std::stop_token() : stop->source.get_token()};
}

/// `request` with each "name=value" or "name" of `options`.
template <class Request>
Request request_of(const char* const* options, Request request = {}) {
  formats::JsonValue object;
  using Type = formats::JsonValue::Type;
  for (; options != nullptr && *options != nullptr; ++options) {
    const std::string option = *options;
    const size_t equals = option.find('=');
    const bool is_switch = equals == std::string::npos;
    object.items.push_back({is_switch ? Type::Boolean : Type::Word,
                            is_switch ? "true" : option.substr(equals + 1),
                            option.substr(0, equals)});
  }
  return service::read_options(object, std::move(request));
}

}  // namespace kith::bindings

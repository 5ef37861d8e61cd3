#pragma once

#include <gmock/gmock.h>

#include <string>

#include "kith/error.h"

namespace kith::testing {

/// Matches a function that throws an Error of this kind, with `text` in its message.
inline auto Fails(ErrorKind kind, const std::string& text = "") {
  return ::testing::Throws<Error>(
      ::testing::AllOf(::testing::Property(&Error::kind, kind),
                       ::testing::Property(&Error::what, ::testing::HasSubstr(text))));
}

}  // namespace kith::testing

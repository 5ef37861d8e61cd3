#pragma once

#include <utility>

#include "kith/database.h"
#include "tests/support/naive.h"
#include "tests/support/scratch.h"

namespace kith::testing {

/// A network, both as a database and as the naive answers to compare with.
struct LoadedNetwork {
  explicit LoadedNetwork(PlainNetwork plain, LoadOptions options = {})
      : network(std::move(plain)), naive(network), database([&] {
          network.load(scratch / "db", std::move(options));
          return Database(scratch / "db");
        }()) {}

  Scratch scratch;
  PlainNetwork network;
  Naive naive;
  Database database;
};

}  // namespace kith::testing

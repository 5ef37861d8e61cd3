#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "kith/loader.h"
#include "storage/src/generations/generation.h"
#include "storage/src/layout/manifest.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace kith::testing {

/// The contents of each file. An empty one is left out. By default: three friends on one street.
struct Tables {
  std::string friends = "from,to,sport\nann,bo,0.5\nbo,ann,0.5\nbo,cy,1\ncy,bo,1\nann,cy,0.2\n";
  std::string checkins = "user,lat,lon\nann,52.0,4.001\nbo,52.001,4.005\ncy,52.0,4.009\n";
  std::string keywords;
  std::string users;
  std::string nodes = "id,lat,lon\n1,52.0,4.0\n2,52.0,4.01\n3,52.0,4.5\n";
  std::string roads = "from,to\n1,2\n2,3\n";
};

/// The kind and payload of every page after the header, and the manifest less the load's options.
inline std::string pages_of(const std::filesystem::path& directory) {
  const storage::Generation generation(directory, {}, storage::FileSystem::real());
  const storage::PageFile& file = generation.pages();
  Manifest manifest = Manifest::decode(file.metadata(), storage::kDatabaseVersion);
  manifest.settings = {};
  std::string all(storage::text_of(manifest.encode().bytes()));
  std::vector<std::byte> frame(file.page_size());
  for (uint32_t id = 1; id < file.page_count(); ++id) {
    const auto [kind, payload] = file.read(storage::PageId{id}, frame);
    all += static_cast<char>(kind);
    all.append(reinterpret_cast<const char*>(payload.data()), payload.size());
  }
  return all;
}

class LoadTest : public ::testing::Test {
 protected:
  Inputs write(const Tables& tables) const {
    Inputs inputs;
    const auto add = [&](TableInput& table, const char* name, const std::string& contents) {
      if (!contents.empty()) table.paths = {scratch.write(name, contents)};
    };
    add(inputs.friends, "friends.csv", tables.friends);
    add(inputs.checkins, "checkins.csv", tables.checkins);
    add(inputs.keywords, "keywords.csv", tables.keywords);
    add(inputs.users, "users.csv", tables.users);
    add(inputs.road_nodes, "nodes.csv", tables.nodes);
    add(inputs.roads, "roads.csv", tables.roads);
    return inputs;
  }

  LoadReport load_inputs(Inputs inputs, LoadOptions options = {}) const {
    options.overwrite = true;
    Loader loader(db, options);
    loader.set_inputs(std::move(inputs));
    return loader.finish();
  }
  LoadReport load(const Tables& tables, LoadOptions options = {}) const {
    return load_inputs(write(tables), std::move(options));
  }

  static std::map<std::string, uint64_t> left_out(const LoadReport& report) {
    std::map<std::string, uint64_t> counts;
    for (const LoadReport::LeftOut& entry : report.left_out) counts[entry.code] = entry.count;
    return counts;
  }

  Scratch scratch;
  std::filesystem::path db = scratch / "db";
};

}  // namespace kith::testing

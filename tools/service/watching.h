// Standing queries.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "kith/watcher.h"
#include "tools/formats/src/query/query_reader.h"
#include "tools/service/options.h"

namespace kith::service {

/// A watcher whose queries and events are JSON. The ids of `watcher` are JSON texts.
class JsonWatcher {
 public:
  static constexpr size_t kLongestLine = size_t{256} << 20;

  JsonWatcher(const std::filesystem::path& directory, const OpenOptions& options, Spelling spelling)
      : watcher(directory, options), spelling_(spelling) {}

  /// Takes a query with an `id`, or with "groups": true the limits of groups. The fields that it
  /// lacks come from `defaults`. Its `told` is the last event of that id, or the members.
  void add(JsonValue line, const formats::QueryReader& defaults = {});
  bool remove(const JsonValue& id) { return watcher.remove(json_text(id)); }
  /// With its messages in the door's spelling.
  std::optional<WatchEvent> next(std::optional<double> timeout, const Call& call);

  Watcher watcher;

 private:
  Spelling spelling_;
};

/// What a watcher's earlier output last told of each id, and whether an error came after that.
class EarlierEvents {
 public:
  /// A line that a crash has cut short was never told, and is passed over. Throws BadInput for
  /// anything else that a watcher does not print.
  void read(std::string_view line);
  /// Gives the query the `told` of its id, unless it has one.
  void resume(JsonValue& query) const;

 private:
  std::map<std::string, JsonValue> by_id_;
};

}  // namespace kith::service

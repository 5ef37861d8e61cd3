#include "tools/import/src/folder.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/schemas.h"

namespace kith::input {

void find_tables_in_folder(Inputs& inputs, bool with_map) {
  const std::filesystem::path& folder = inputs.folder;
  if (folder.empty()) return;
  std::error_code ignored;
  if (!is_directory(folder, ignored)) {
    throw Error(ErrorKind::NotFound, "there is no folder " + quote(folder.string()));
  }
  for (const Schema& schema : schemas()) {
    std::vector<std::filesystem::path>& paths = (inputs.*schema.input).paths;
    if (!paths.empty() || (schema.is_of_map() && !with_map)) continue;
    for (const char* ending : {"", ".gz", ".zst", ".bz2", ".xz"}) {
      const std::filesystem::path path = folder / (std::string(schema.file) + ending);
      if (exists(path, ignored)) paths.push_back(path);
    }
    require_option(paths.size() <= 1,
                   fmt::format("{} holds {} in two forms; choose one with {}",
                               quote(folder.string()), schema.file, mention(schema.name)));
  }
}

void refuse_unread_map(const Inputs& inputs) {
  constexpr std::array kWordsForMaps = {"road", "street", "edge", "link", "ways",
                                        "node", ".osm",   ".pbf", ".gr",  ".tntp"};
  if (inputs.folder.empty() || !inputs.roads.paths.empty()) return;
  std::set<std::string> unread;
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator(inputs.folder, ignored)) {
    const std::string name = fold(file.path().filename().string());
    const auto in_name = [&](const char* word) { return name.find(word) != std::string::npos; };
    const auto is_file = [&](const auto& path) { return equivalent(path, file.path(), ignored); };
    const auto reads_it = [&](const Schema& schema) {
      return std::ranges::any_of((inputs.*schema.input).paths, is_file);
    };
    if (file.is_regular_file(ignored) && std::ranges::any_of(kWordsForMaps, in_name) &&
        std::ranges::none_of(schemas(), reads_it)) {
      unread.insert(quote(file.path().filename().string()));
    }
  }
  if (unread.empty()) return;
  refuse_input(
      "the folder has no roads.csv, but it has {}. Name a map with `roads`. To measure straight "
      "lines, leave out `folder` and name each table's file",
      fmt::join(unread, " and "));
}

}  // namespace kith::input

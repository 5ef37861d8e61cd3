#include "kith/database.h"

#include "engine/src/common/describe.h"
#include "engine/src/database/database_state.h"
#include "query/src/run_query.h"

namespace kith {

Database::State::State(const std::filesystem::path& directory, const OpenOptions& options)
    : generation(
          directory, {.direct = options.direct},
          options.file_system != nullptr ? *options.file_system : storage::FileSystem::real()),
      manifest(
          Manifest::decode(generation.pages().metadata(), generation.catalog().format_version())),
      pool(generation.pages(), options.pool) {}

Database::Database(const std::filesystem::path& directory, const OpenOptions& options)
    : state_(std::make_shared<State>(directory, options)) {}

Answer Database::query(const Query& query, const QueryOptions& options) const {
  return state_->read([&](Reader& reader) { return run_query(reader, query, options); },
                      options.cold);
}

bool Database::is_current() const { return state_->generation.is_current(); }

Info Database::info() const {
  return state_->read([&](Reader& reader) {
    return describe(reader, state_->generation.pages(), state_->generation.catalog());
  });
}

}  // namespace kith

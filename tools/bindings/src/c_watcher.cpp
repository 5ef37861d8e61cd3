// Standing queries.
#include "tools/bindings/src/handles.h"
#include "tools/service/watching.h"

using namespace kith;  // NOLINT(google-build-using-namespace): C's names have no namespace.
using namespace kith::bindings;  // NOLINT(google-build-using-namespace)

struct kith_watcher : service::JsonWatcher {};  // NOLINT(readability-identifier-naming)

kith_watcher* kith_watcher_open(const char* directory, const char* const* options,
                                kith_error** error) {
  return guarded(error, [&] {
    return new kith_watcher{{not_null(directory, "directory"), request_of<OpenOptions>(options),
                             formats::Spelling::Ids}};
  });
}

bool kith_watcher_add(kith_watcher* watcher, const char* query, kith_error** error) {
  return succeeds(error, [&] {
    formats::JsonValue line;
    read_json(not_null(query, "query"), line);
    not_null(watcher, "watcher")->add(std::move(line));
  });
}

bool kith_watcher_remove(kith_watcher* watcher, const char* id, kith_error** error) {
  return guarded(error, [&] {
    formats::JsonValue value;
    read_json(not_null(id, "id"), value, "the id");
    return not_null(watcher, "watcher")->remove(value);
  });
}

char* kith_watcher_next(kith_watcher* watcher, double timeout, const kith_stop* stop,
                        kith_error** error) {
  const std::optional<WatchEvent> event = guarded(error, [&] {
    return not_null(watcher, "watcher")
        ->next(timeout < 0 ? std::nullopt : std::optional(timeout), call_with(stop));
  });
  return event ? guarded_text(error, [&] { return format_event(*event, true); }) : nullptr;
}

void kith_watcher_close(kith_watcher* watcher) { delete watcher; }

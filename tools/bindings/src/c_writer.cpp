// Loads, and the writer.
#include <memory>

#include "tools/bindings/src/handles.h"
#include "tools/service/loading.h"

using namespace kith;  // NOLINT(google-build-using-namespace): C's names have no namespace.
using namespace kith::bindings;  // NOLINT(google-build-using-namespace)

char* kith_load(const char* directory, const char* const* options, const kith_stop* stop,
                kith_error** error) {
  return guarded_text(error, [&] {
    const auto request = request_of<service::LoadRequest>(options);
    return format_report(run(not_null(directory, "directory"), request, call_with(stop)),
                         Format::Json);
  });
}

kith_writer* kith_writer_open(const char* directory, const char* const* options,
                              kith_error** error) {
  return guarded(error, [&] {
    return new kith_writer{{not_null(directory, "directory"), request_of<WriterOptions>(options),
                            formats::Spelling::Ids}};
  });
}

char* kith_commit(kith_writer* writer, const char* transaction, kith_error** error) {
  return guarded_text(error, [&] {
    return format_commit(not_null(writer, "writer")->commit(not_null(transaction, "transaction")));
  });
}

char* kith_append(kith_writer* writer, const char* const* options, const kith_stop* stop,
                  kith_error** error) {
  return guarded_text(error, [&] {
    const auto request = request_of<service::LoadRequest>(options);
    return format_report(run(not_null(writer, "writer")->writer, request, call_with(stop)),
                         Format::Json);
  });
}

bool kith_compact(kith_writer* writer, const char* const* options, const kith_stop* stop,
                  kith_error** error) {
  return succeeds(error, [&] {
    run(not_null(writer, "writer")->writer, request_of<CompactOptions>(options), call_with(stop));
  });
}

uint64_t kith_writer_sequence(const kith_writer* writer) {
  return guarded(nullptr, [&] { return not_null(writer, "writer")->writer.sequence(); });
}

bool kith_writer_close(kith_writer* writer, kith_error** error) {
  const std::unique_ptr<kith_writer> owned(writer);
  return succeeds(error, [&] {
    if (owned) owned->writer.close();
  });
}

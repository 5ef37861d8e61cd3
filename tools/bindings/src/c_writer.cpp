// Loads, and the writer.
#include <memory>
#include <utility>
#include <vector>

#include "tools/bindings/src/handles.h"
#include "tools/service/loading.h"

using namespace kith;  // NOLINT(google-build-using-namespace): C's names have no namespace.
using namespace kith::bindings;  // NOLINT(google-build-using-namespace)

namespace {

/// Takes all streams before it looks at anything else, so that each is released whatever fails.
service::LoadRequest load_request(const kith_frame* frames, const char* const* options) {
  std::vector<std::pair<const char*, Frame>> taken;
  bool lacks_stream = false;
  for (; frames != nullptr && frames->table != nullptr; ++frames) {
    if (frames->stream != nullptr && frames->stream->release != nullptr) {
      taken.emplace_back(frames->table, Frame(frames->stream));
    } else {
      lacks_stream = true;
    }
  }
  if (lacks_stream) service::bad_usage("a frame's stream is NULL, or has been released");
  auto request = request_of<service::LoadRequest>(options);
  for (const auto& [table, frame] : taken)
    input_table(request.inputs, table).frames.push_back(frame);
  return request;
}

}  // namespace

char* kith_load(const char* directory, const char* const* options, const kith_stop* stop,
                kith_error** error) {
  return kith_load_frames(directory, nullptr, options, stop, error);
}

char* kith_load_frames(const char* directory, const kith_frame* frames, const char* const* options,
                       const kith_stop* stop, kith_error** error) {
  return guarded_text(error, [&] {
    const auto request = load_request(frames, options);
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
  return kith_append_frames(writer, nullptr, options, stop, error);
}

char* kith_append_frames(kith_writer* writer, const kith_frame* frames, const char* const* options,
                         const kith_stop* stop, kith_error** error) {
  return guarded_text(error, [&] {
    const auto request = load_request(frames, options);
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

char* kith_alter(kith_writer* writer, const char* const* options, const kith_stop* stop,
                 kith_error** error) {
  return guarded_text(error, [&] {
    const auto request = request_of<service::AlterRequest>(options);
    return format_report(run(not_null(writer, "writer")->writer, request, call_with(stop)),
                         Format::Json);
  });
}

char* kith_writer_status(const kith_writer* writer, kith_error** error) {
  return guarded_text(error,
                      [&] { return format_status(not_null(writer, "writer")->writer.status()); });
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

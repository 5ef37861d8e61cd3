// The writer, and the handle that follows its commits.
#include <memory>

#include "tools/bindings/src/handles.h"

kith_live* kith_live_open(const char* directory, const char* const* options, kith_error** error) {
  return bindings::guarded(error, [&] {
    return new kith_live{
        kith::LiveDatabase(bindings::not_null(directory, "directory"),
                           bindings::read_open_options(bindings::listed(options)))};
  });
}

kith_database* kith_live_snapshot(const kith_live* live, kith_error** error) {
  return bindings::guarded(
      error, [&] { return new kith_database{bindings::not_null(live, "live")->live.snapshot()}; });
}

void kith_live_close(kith_live* live) { delete live; }

kith_writer* kith_writer_open(const char* directory, const char* const* options,
                              kith_error** error) {
  return bindings::guarded(error, [&] {
    return new kith_writer{bindings::OpenWriter(bindings::not_null(directory, "directory"),
                                                bindings::listed(options))};
  });
}

char* kith_commit(kith_writer* writer, const char* transaction, kith_error** error) {
  return bindings::guarded(error, [&] {
    bindings::OpenWriter& open = bindings::not_null(writer, "writer")->open;
    return bindings::owned_text(
        format_commit(open.commit(bindings::not_null(transaction, "transaction"))));
  });
}

char* kith_append(kith_writer* writer, const char* const* options, const kith_stop* stop,
                  kith_error** error) {
  return bindings::guarded(error, [&] {
    kith::cli::LoadJob job = bindings::read_load_options(bindings::listed(options));
    job.options.stop = bindings::token_of(stop);
    const kith::LoadReport report =
        run_append(bindings::not_null(writer, "writer")->open.writer, job);
    return bindings::owned_text(format_report(report, kith::Format::Json));
  });
}

bool kith_compact(kith_writer* writer, const char* const* options, const kith_stop* stop,
                  kith_error** error) {
  return bindings::guarded(error, [&] {
    kith::CompactOptions compacting = bindings::read_compact_options(bindings::listed(options));
    compacting.stop = bindings::token_of(stop);
    bindings::not_null(writer, "writer")->open.writer.compact(compacting);
    return true;
  });
}

uint64_t kith_writer_sequence(const kith_writer* writer) {
  return bindings::guarded(
      nullptr, [&] { return bindings::not_null(writer, "writer")->open.writer.sequence(); });
}

bool kith_writer_close(kith_writer* writer, kith_error** error) {
  const std::unique_ptr<kith_writer> owned(writer);
  return bindings::guarded(error, [&] {
    if (owned) owned->open.writer.close();
    return true;
  });
}

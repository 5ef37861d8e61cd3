// Errors, stops, and what an open database can tell without a search.
#include "kith/c.h"

#include <limits>

#include "tools/bindings/src/handles.h"
#include "tools/formats/command_formats.h"
#include "tools/service/finding.h"
#include "tools/service/listing.h"
#include "tools/service/topics.h"

using namespace kith;  // NOLINT(google-build-using-namespace): C's names have no namespace.
using namespace kith::bindings;  // NOLINT(google-build-using-namespace)

const char* kith_version() { return KITH_VERSION; }

void kith_free(char* text) { delete[] text; }  // NOLINT(readability-non-const-parameter)

const char* kith_error_code(const kith_error* error) {
  return error == nullptr ? "" : error->code.c_str();
}

const char* kith_error_message(const kith_error* error) {
  return error == nullptr ? "" : error->message.c_str();
}

const char* kith_error_option(const kith_error* error) {
  return error == nullptr ? "" : error->option.c_str();
}

void kith_error_free(kith_error* error) {
  if (error != &out_of_memory) delete error;
}

kith_stop* kith_stop_new() {
  return guarded(nullptr, [] { return new kith_stop; });
}

void kith_stop_request(kith_stop* stop) {
  if (stop != nullptr) stop->source.request_stop();
}

void kith_stop_free(kith_stop* stop) { delete stop; }

kith_database* kith_open(const char* directory, const char* const* options, kith_error** error) {
  return guarded(error, [&] {
    return new kith_database{
        Database(not_null(directory, "directory"), request_of<OpenOptions>(options))};
  });
}

void kith_close(kith_database* database) { delete database; }

kith_live* kith_live_open(const char* directory, const char* const* options, kith_error** error) {
  return guarded(error, [&] {
    return new kith_live{
        LiveDatabase(not_null(directory, "directory"), request_of<OpenOptions>(options))};
  });
}

kith_database* kith_live_snapshot(const kith_live* live, kith_error** error) {
  return guarded(error, [&] { return new kith_database{not_null(live, "live")->snapshot()}; });
}

void kith_live_close(kith_live* live) { delete live; }

char* kith_info(const kith_database* database, kith_error** error) {
  return guarded_text(error, [&] { return format_info(open(database).info(), Format::Json); });
}

bool kith_is_current(const kith_database* database, kith_error** error) {
  return guarded(error, [&] { return open(database).is_current(); });
}

double kith_distance(const kith_database* database, const char* u, const char* v,
                     kith_error** error) {
  const auto measure = [&] { return open(database).distance(not_null(u, "u"), not_null(v, "v")); };
  return guarded(error, measure, std::numeric_limits<double>::quiet_NaN());
}

bool kith_has_user(const kith_database* database, const char* user, kith_error** error) {
  return guarded(error, [&] { return open(database).has_user(not_null(user, "user")); });
}

char* kith_users(const kith_database* database, uint64_t first, uint64_t count,
                 kith_error** error) {
  return guarded_text(error, [&] { return format_ids(open(database).users(first, count)); });
}

char* kith_list_users(const kith_database* database, const char* const* options,
                      kith_error** error) {
  return guarded_text(error, [&] {
    return format_ids(open(database).list_users(request_of<UserListing>(options)));
  });
}

char* kith_user(const kith_database* database, const char* user, kith_error** error) {
  return guarded_text(error, [&] { return format_user(open(database), not_null(user, "user")); });
}

char* kith_topics(const kith_database* database, const char* const* options, kith_error** error) {
  return guarded_text(error, [&] {
    return run(open(database), request_of<service::TopicsRequest>(options)).format(Format::Json);
  });
}

char* kith_find(const kith_database* database, const char* const* options, const kith_stop* stop,
                kith_error** error) {
  return guarded_text(error, [&] {
    const Matches found =
        run(open(database), request_of<service::FindRequest>(options), call_with(stop));
    return format_matches(open(database).info(), found, Format::Json);
  });
}

bool kith_check(const kith_database* database, const kith_stop* stop, kith_error** error) {
  return succeeds(error, [&] { open(database).check(call_with(stop).stop); });
}

bool kith_backup(const kith_database* database, const char* directory, const kith_stop* stop,
                 kith_error** error) {
  return succeeds(error, [&] {
    open(database).backup(not_null(directory, "directory"), call_with(stop).stop);
  });
}

char* kith_export(const kith_database* database, const char* folder, const char* const* options,
                  const kith_stop* stop, kith_error** error) {
  return guarded_text(error, [&] {
    return format_export(run(open(database), not_null(folder, "folder"),
                             request_of<ExportOptions>(options), call_with(stop)));
  });
}

bool kith_export_tables(const kith_database* database, const char* const* options,
                        kith_deliver_table deliver, void* context, const kith_stop* stop,
                        kith_error** error) {
  return succeeds(error, [&] {
    not_null(deliver, "deliver");
    for (const auto& [name, table] :
         run(open(database), request_of<ExportOptions>(options), call_with(stop))) {
      ArrowArrayStream stream;
      table.export_to(&stream);
      deliver(name.c_str(), &stream, context);
    }
  });
}

char* kith_counters(const kith_database* database, kith_error** error) {
  return guarded_text(error, [&] { return format_counters(open(database).counters()); });
}

uint64_t kith_sequence(const kith_database* database) {
  return database == nullptr ? 0 : database->sequence();
}

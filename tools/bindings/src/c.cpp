#include "kith/c.h"

#include <limits>

#include "tools/bindings/src/handles.h"

const char* kith_version() { return KITH_VERSION; }

void kith_free(char* text) { delete[] text; }  // NOLINT(readability-non-const-parameter)

const char* kith_error_code(const kith_error* error) {
  return error == nullptr ? "" : error->code.c_str();
}

const char* kith_error_message(const kith_error* error) {
  return error == nullptr ? "" : error->message.c_str();
}

void kith_error_free(kith_error* error) {
  if (error != &bindings::out_of_memory) delete error;
}

kith_stop* kith_stop_new() {
  return bindings::guarded(nullptr, [] { return new kith_stop; });
}

void kith_stop_request(kith_stop* stop) {
  if (stop != nullptr) stop->source.request_stop();
}

void kith_stop_free(kith_stop* stop) { delete stop; }

char* kith_load(const char* directory, const char* const* options, const kith_stop* stop,
                kith_error** error) {
  return bindings::guarded(error, [&] {
    kith::cli::LoadJob job = bindings::read_load_options(bindings::listed(options));
    job.options.stop = bindings::token_of(stop);
    const auto report = run_load(bindings::not_null(directory, "directory"), std::move(job));
    return bindings::owned_text(format_report(report, kith::Format::Json));
  });
}

kith_database* kith_open(const char* directory, const char* const* options, kith_error** error) {
  return bindings::guarded(error, [&] {
    return new kith_database{
        kith::Database(bindings::not_null(directory, "directory"),
                       bindings::read_open_options(bindings::listed(options)))};
  });
}

void kith_close(kith_database* database) { delete database; }

char* kith_info(const kith_database* database, kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith::Info info = bindings::not_null(database, "database")->database.info();
    return bindings::owned_text(format_info(info, kith::Format::Json));
  });
}

bool kith_is_current(const kith_database* database, kith_error** error) {
  return bindings::guarded(
      error, [&] { return bindings::not_null(database, "database")->database.is_current(); });
}

double kith_distance(const kith_database* database, const char* u, const char* v,
                     kith_error** error) {
  const auto measure = [&] {
    return bindings::not_null(database, "database")
        ->database.distance(bindings::not_null(u, "u"), bindings::not_null(v, "v"));
  };
  return bindings::guarded(error, measure, std::numeric_limits<double>::quiet_NaN());
}

kith_answer* kith_query(const kith_database* database, const char* query,
                        const char* const* options, const kith_stop* stop, kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith::Database& open = bindings::not_null(database, "database")->database;
    kith::Request request = kith::parse_request(bindings::not_null(query, "query"), {}, &open);
    if (request.error) throw kith::Error(*request.error);
    bindings::QuerySettings settings = bindings::read_query_options(bindings::listed(options));
    settings.options.stop = bindings::token_of(stop);
    kith::Answer answer = open.query(request.query, settings.options);
    kith::AnswerStyle style = settings.style_for(request);
    return new kith_answer{open, std::move(request.query), std::move(answer), std::move(style)};
  });
}

size_t kith_answer_size(const kith_answer* answer) {
  return answer == nullptr ? 0 : answer->answer.members.size();
}

const char* kith_answer_member(const kith_answer* answer, size_t index) {
  return index < kith_answer_size(answer) ? answer->answer.members[index].c_str() : nullptr;
}

uint64_t kith_answer_upper_bound(const kith_answer* answer) {
  return answer == nullptr ? 0 : answer->answer.upper_bound;
}

char* kith_answer_format(const kith_answer* answer, const char* format, kith_error** error) {
  return bindings::guarded(error, [&] {
    kith::AnswerStyle style = bindings::not_null(answer, "answer")->style;
    style.format = bindings::read_format(bindings::not_null(format, "format"));
    return bindings::owned_text(
        format_answer(answer->database, answer->query, answer->answer, style));
  });
}

void kith_answer_free(kith_answer* answer) { delete answer; }

char* kith_groups(const kith_database* database, const char* limits, const char* const* options,
                  const kith_stop* stop, kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith::Database& open = bindings::not_null(database, "database")->database;
    bindings::GroupSettings settings = bindings::read_group_options(bindings::listed(options));
    const kith::Query query =
        bindings::read_group_limits(open, bindings::not_null(limits, "limits"), settings.style);
    settings.options.stop = bindings::token_of(stop);
    const kith::Groups groups = find_groups(open, query, settings.options);
    return bindings::owned_text(
        format_styled_groups(open, query, settings.options, groups, settings.style));
  });
}

// Queries, advice, groups and suggestions.
#include <array>

#include "tools/bindings/src/handles.h"
#include "tools/service/guidance.h"

using namespace kith;  // NOLINT(google-build-using-namespace): C's names have no namespace.
using namespace kith::bindings;  // NOLINT(google-build-using-namespace)

namespace {

/// Reads a query that names no user over what the options gave. It can set no option but `reveal`.
void read_limits(const char* json, const Database& database, formats::QueryReader& limits,
                 Reveal& reveal) {
  formats::JsonValue root;
  read_json(not_null(json, "limits"), root);
  const Request line = read_request(root, limits.on(&database), &database, false);
  if (line.error) throw Error(*line.error);
  limits = formats::QueryReader(line.query);
  reveal = reveal | line.reveal;
}

}  // namespace

kith_answer* kith_query(const kith_database* database, const char* query,
                        const char* const* options, const kith_stop* stop, kith_error** error) {
  return guarded(error, [&] {
    const auto request = request_of(options, service::QueryRequest{.options = {.threads = 1}});
    const Request line =
        parse_request(not_null(query, "query"), request.query.on(&open(database)), database);
    return new kith_answer{answer_one(*database, request, line, call_with(stop))};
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
  return guarded_text(error, [&] {
    const std::string option = std::string("format=") + not_null(format, "format");
    const std::array<const char*, 2> options{option.c_str()};
    const AnswerStyle style = request_of(options.data(), not_null(answer, "answer")->style);
    return answer->restyled(style, {}).format();
  });
}

bool kith_answer_table(const kith_answer* answer, ArrowArrayStream* out, kith_error** error) {
  return succeeds(error, [&] {
    AnswerStyle style = not_null(answer, "answer")->style;
    style.format = Format::Csv;
    answer->restyled(style, {}).table().export_to(not_null(out, "out"));
  });
}

char* kith_answer_smallest_changes(const kith_answer* answer, const kith_stop* stop,
                                   kith_error** error) {
  return guarded_text(error, [&] {
    const Loosenings changes = not_null(answer, "answer")->smallest_changes(call_with(stop));
    return format_changes(answer->database, answer->query, changes, Format::Json);
  });
}

char* kith_answer_why_not(const kith_answer* answer, const char* user, const kith_stop* stop,
                          kith_error** error) {
  return guarded_text(error, [&] {
    const Absence absence =
        not_null(answer, "answer")->why_not(not_null(user, "user"), call_with(stop));
    return format_absence(answer->database, answer->query, absence, Format::Json);
  });
}

kith_answer* kith_answer_alternative(const kith_answer* answer, size_t index, kith_error** error) {
  return guarded(error, [&] {
    const bool exists = index < not_null(answer, "answer")->answer.alternatives.size();
    return exists ? new kith_answer{answer->alternative(index)} : nullptr;
  });
}

void kith_answer_free(kith_answer* answer) { delete answer; }

char* kith_query_batch(const kith_database* database, const char* const* queries,
                       const char* const* options, const kith_stop* stop, kith_error** error) {
  return guarded_text(error, [&] {
    auto request = request_of<service::QueryRequest>(options);
    request.style.format = Format::Json;
    const Query defaults = request.query.on(&open(database));
    std::vector<Request> lines;
    for (not_null(queries, "queries"); *queries != nullptr; ++queries) {
      lines.push_back(parse_request(*queries, defaults, database));
    }
    std::string replies;
    answer_batch(*database, request, lines, call_with(stop), [&](const service::BatchReply& reply) {
      const auto* refusal = std::get_if<service::Refusal>(&reply);
      replies += refusal != nullptr ? format_error(refusal->error, Format::Json, refusal->id)
                                    : std::get<service::AnswerReply>(reply).format();
    });
    return replies;
  });
}

bool kith_query_all(const kith_database* database, const char* limits, const char* const* options,
                    kith_deliver deliver, void* context, const kith_stop* stop,
                    kith_error** error) {
  return succeeds(error, [&] {
    auto request = request_of<service::QueryRequest>(options);
    read_limits(limits, open(database), request.query, request.style.reveal);
    not_null(deliver, "deliver");
    const auto hand_over = [&](service::AnswerReply reply) {
      const kith_answer answer{std::move(reply)};
      deliver(&answer, context);
    };
    for (const auto next = answer_everyone(*database, request, call_with(stop)); next(hand_over);) {
    }
  });
}

char* kith_groups(const kith_database* database, const char* limits, const char* const* options,
                  const kith_stop* stop, kith_error** error) {
  return guarded_text(error, [&] {
    auto request = request_of<service::GroupsRequest>(options);
    read_limits(limits, open(database), request.limits, request.style.reveal);
    return run(open(database), request, call_with(stop)).format();
  });
}

bool kith_groups_table(const kith_database* database, const char* limits,
                       const char* const* options, ArrowArrayStream* out, const kith_stop* stop,
                       kith_error** error) {
  return succeeds(error, [&] {
    auto request = request_of<service::GroupsRequest>(options);
    read_limits(limits, open(database), request.limits, request.style.reveal);
    request.style.format = Format::Csv;
    run(open(database), request, call_with(stop)).table().export_to(not_null(out, "out"));
  });
}

char* kith_suggest(const kith_database* database, const char* const* options, const kith_stop* stop,
                   kith_error** error) {
  return guarded_text(error, [&] {
    const auto request = request_of<service::SuggestRequest>(options);
    return format_guidance(open(database), run(open(database), request, call_with(stop)),
                           Format::Json);
  });
}

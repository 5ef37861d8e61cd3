// Batches, point reads, guidance and checks.
#include <variant>
#include <vector>

#include "tools/bindings/src/handles.h"
#include "tools/formats/command_formats.h"

namespace {

const kith::Database& database_of(const kith_database* database) {
  return bindings::not_null(database, "database")->database;
}

kith::QueryOptions advice_options(const kith_answer& answer, const kith_stop* stop) {
  return {.stop = bindings::token_of(stop), .reveal_keywords = answer.style.reveal.keywords};
}

}  // namespace

char* kith_query_batch(const kith_database* database, const char* const* queries,
                       const char* const* options, const kith_stop* stop, kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith::Database& open = database_of(database);
    bindings::BatchSettings settings = bindings::read_batch_options(bindings::listed(options));
    settings.options.stop = bindings::token_of(stop);
    std::vector<std::string> replies;
    std::vector<kith::Query> valid;
    std::vector<std::pair<size_t, kith::AnswerStyle>> places_and_styles;
    for (const std::string& line : bindings::listed(bindings::not_null(queries, "queries"))) {
      kith::Request request = kith::parse_request(line, {}, &open);
      std::string& reply = replies.emplace_back();
      if (request.error) {
        reply = format_error(*request.error, kith::Format::Json, request.id);
      } else {
        places_and_styles.emplace_back(replies.size() - 1, settings.style_for(request));
        valid.push_back(std::move(request.query));
      }
    }
    const auto deliver = [&](size_t index, const kith::Outcome& outcome) {
      const auto& [place, style] = places_and_styles[index];
      const auto* answer = std::get_if<kith::Answer>(&outcome);
      replies[place] = answer == nullptr ? format_error(std::get<kith::Error>(outcome),
                                                        kith::Format::Json, style.id)
                                         : format_answer(open, valid[index], *answer, style);
    };
    open.query_batch(valid, deliver, settings.options, settings.threads);
    std::string lines;
    for (const std::string& reply : replies) lines += reply;
    return bindings::owned_text(lines);
  });
}

bool kith_has_user(const kith_database* database, const char* user, kith_error** error) {
  return bindings::guarded(
      error, [&] { return database_of(database).has_user(bindings::not_null(user, "user")); });
}

char* kith_users(const kith_database* database, uint64_t first, uint64_t count,
                 kith_error** error) {
  return bindings::guarded(error, [&] {
    return bindings::owned_text(kith::format_ids(database_of(database).users(first, count)));
  });
}

char* kith_user(const kith_database* database, const char* user, kith_error** error) {
  return bindings::guarded(error, [&] {
    return bindings::owned_text(
        format_user(database_of(database), bindings::not_null(user, "user")));
  });
}

char* kith_suggest(const kith_database* database, const char* const* options, const kith_stop* stop,
                   kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith::Database& open = database_of(database);
    kith::SuggestOptions wanted = bindings::read_suggest_options(bindings::listed(options));
    wanted.stop = bindings::token_of(stop);
    return bindings::owned_text(format_guidance(open, suggest(open, wanted), kith::Format::Json));
  });
}

char* kith_answer_smallest_changes(const kith_answer* answer, const kith_stop* stop,
                                   kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith_answer& given = *bindings::not_null(answer, "answer");
    const kith::Changes changes =
        smallest_changes(given.database, given.query, advice_options(given, stop));
    return bindings::owned_text(
        format_changes(given.database, given.query, changes, kith::Format::Json));
  });
}

char* kith_answer_why_not(const kith_answer* answer, const char* user, const kith_stop* stop,
                          kith_error** error) {
  return bindings::guarded(error, [&] {
    const kith_answer& given = *bindings::not_null(answer, "answer");
    const kith::Absence absence =
        why_not(given.database, given.query, given.answer, bindings::not_null(user, "user"),
                advice_options(given, stop));
    return bindings::owned_text(
        format_absence(given.database, given.query, absence, kith::Format::Json));
  });
}

bool kith_check(const kith_database* database, const kith_stop* stop, kith_error** error) {
  return bindings::guarded(error, [&] {
    database_of(database).check(bindings::token_of(stop));
    return true;
  });
}

bool kith_backup(const kith_database* database, const char* directory, const kith_stop* stop,
                 kith_error** error) {
  return bindings::guarded(error, [&] {
    database_of(database).backup(bindings::not_null(directory, "directory"),
                                 bindings::token_of(stop));
    return true;
  });
}

char* kith_counters(const kith_database* database, kith_error** error) {
  return bindings::guarded(error, [&] {
    return bindings::owned_text(format_counters(database_of(database).counters()));
  });
}

uint64_t kith_sequence(const kith_database* database) {
  return database == nullptr ? 0 : database->database.sequence();
}

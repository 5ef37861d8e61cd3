// Queries from JSON, and results as JSON, text and pictures. docs/output.md shows each format.
#pragma once

#include <optional>
#include <stop_token>
#include <string>
#include <string_view>

#include "kith/database.h"
#include "kith/frame.h"
#include "kith/writer.h"

namespace kith {

/// Every format ends in a newline. JSON takes one line, and has null for an infinite number.
enum class Format {
  Text,
  Json,
  GeoJson,  ///< Members, ties and where they go. Planar data keeps its own x and y.
  Html,     ///< A page that needs no network, with a map, the ties and heat maps.
  Csv,      ///< A row for each member.
  GraphMl,  ///< The members and their ties.
};

/// An answer gets forwarded, so its formats hold these only if they are asked for.
struct Reveal {
  /// The members' keywords beyond the query's own.
  bool keywords = false;
  /// The members' check-ins, venues and usual places.
  bool places = false;

  Reveal operator|(Reveal other) const {
    return {keywords || other.keywords, places || other.places};
  }
};

/// A line of a batch.
struct Request {
  static constexpr size_t kLongest = size_t{1} << 20;

  Query query;
  /// The `id` field as JSON text, or empty. It is kept even if the rest is wrong.
  std::string id;
  /// Why the line is no query.
  std::optional<Error> error;
  /// For AnswerStyle.
  Reveal reveal;
};

/// Reads one JSON object. The fields that it lacks come from `defaults`. Only the `database` tells
/// whether a `near` of two numbers is [lat, lon] or [x, y]; with none, it must name them.
KITH_API Request parse_request(std::string_view json, const Query& defaults = {},
                               const Database* database = nullptr);
/// What parse_request() reads back as the same query. It has no newline.
KITH_API std::string to_json(const Query& query, const Database* database = nullptr);

/// Reads one change, or a list of them, as docs/changes.md shows. Points are `lat` and `lon` if the
/// database is on the globe, and otherwise `x` and `y`. Throws BadInput.
KITH_API Transaction parse_transaction(std::string_view json, bool on_globe);
/// These two are JSON.
KITH_API std::string format_commit(const Commit& commit);
KITH_API std::string format_status(const WriterStatus& status);
KITH_API std::string format_counters(const Counters& counters);

struct AnswerStyle {
  Format format = Format::Json;
  /// Request::id, to echo.
  std::string id;
  /// Shows the members' metadata.
  bool metadata = false;
  /// Text and GeoJSON list the ties and the matrices too.
  bool matrices = false;
  /// CSV starts with its line of column names.
  bool header = true;
  /// Every point moves to the middle of a square at least this wide,
  /// distances are rounded up to match, and no venue is named.
  std::optional<Length> blur;
  /// For a terminal: text lists only the first few dozen members or groups.
  bool brief = false;
  Reveal reveal;
  /// CSV has the columns `alternative` and `k` even if the query has no use for them, so that the
  /// lines of a batch can share a header.
  bool choices = false;
  /// A format that reads something of each member then throws Cancelled.
  std::stop_token stop;
};

/// Every format but JSON shows why the members fit: give it an answer with details.
KITH_API std::string format_answer(const Database& database, const Query& query,
                                   const Answer& answer, const AnswerStyle& style = {});
/// The rows and columns of Format::Csv, in their own types. What is unknown is null.
KITH_API ArrowTable answer_table(const Database& database, const Query& query, const Answer& answer,
                                 AnswerStyle style = {});

/// These three are JSON for Format::Json, and text otherwise.
KITH_API std::string format_error(const Error& error, Format format, std::string_view id = {});
KITH_API std::string format_info(const Info& info, Format format);
KITH_API std::string format_report(const LoadReport& report, Format format);

/// Safe for a terminal: control characters and bytes that are not UTF-8 become escapes like \x1b.
KITH_API std::string printable(std::string_view text, bool keep_newlines = false);

}  // namespace kith

// Arguments that several subcommands take.
#pragma once

#include <string>

#include "kith/formats.h"
#include "tools/options/arguments.h"

namespace kith::cli {

/// The Argument::value_name of every distance.
constexpr std::string_view kDistanceValue = "DISTANCE";

/// DB
void declare_database(Arguments& arguments, std::string& directory);
/// --format text|json
void declare_text_or_json(Arguments& arguments, Format& format);
/// --format, with every format of an answer
void declare_answer_format(Arguments& arguments, Format& format);
/// A length such as 2mi, which is then in metres, or a bare number.
Argument& declare_distance(Arguments& arguments, std::string name, std::optional<double>& distance,
                           bool& in_metres, std::string help);
/// A limit in the database's own measure, such as 2mi or 15min, or "none".
Argument& declare_limit(Arguments& arguments, std::string name, std::optional<double>& limit,
                        std::optional<RoadCost>& measure, std::string help);

/// --topics, with or without weights
void declare_topics(Arguments& arguments, std::vector<std::string>& topics,
                    std::vector<double>& weights);
/// Every limit of a query and its budget, but none of the fields that name users.
void declare_limits(Arguments& arguments, Query& query);
/// --user, --with and --without. Returns --user, which a command may require.
Argument& declare_people(Arguments& arguments, Query& query);
/// --method, --disable and --as-published
void declare_method(Arguments& arguments, QueryOptions& options);
/// --pool-size, --pool-policy and --direct
void declare_pool(Arguments& arguments, OpenOptions& options);
/// --memory, for a writer
void declare_compaction_memory(Arguments& arguments, uint64_t& bytes);
/// --threads
void declare_threads(Arguments& arguments, unsigned& threads);

}  // namespace kith::cli

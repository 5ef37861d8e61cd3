// The options that several requests have.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "kith/fields.h"
#include "tools/formats/src/query/query_reader.h"
#include "tools/service/options.h"

namespace kith::service {

/// The Option::value_name of every distance.
constexpr const char* kDistanceValue = "DISTANCE";

/// One option for each of a query's fields. Those that do not limit groups are not listed for them.
void declare_fields(Options& options, formats::QueryReader& query, bool for_groups = false);
/// The same for only these.
void declare_fields(Options& options, formats::QueryReader& query,
                    std::initializer_list<std::string_view> names);

/// `format`, for a result that is text or JSON.
void declare_text_or_json(Options& options, Format& format);
/// How many places to meet, and of which categories.
void declare_meet(Options& options, uint64_t& places, std::vector<std::string>& categories);

void declare(Options& options, AnswerStyle& style);
/// All but `sequence`, which only a program that shares a snapshot needs.
void declare_pool(Options& options, OpenOptions& open);
void declare(Options& options, OpenOptions& open);

}  // namespace kith::service

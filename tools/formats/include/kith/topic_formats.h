// The results of kith/topics.h, as JSON for Format::Json and as text otherwise.
#pragma once

#include <span>
#include <string>

#include "kith/formats.h"
#include "kith/topics.h"

namespace kith {

/// `weights` is empty, or as topic_weights() gives it.
KITH_API std::string format_topics(const Info& info, std::span<const Topic> topics,
                                   std::span<const double> weights, Format format);
/// The items say where people have been, so with `lists_items` false they are only counted.
KITH_API std::string format_evidence(const Info& info, std::span<const Evidence> arcs,
                                     bool lists_items, Format format);

}  // namespace kith

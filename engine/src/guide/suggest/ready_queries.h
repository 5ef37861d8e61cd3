#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/src/guide/probing/prober.h"

namespace kith::guide {

/// A few different queries that keep the user, keywords and topics of `base`. Each has an answer of
/// at least `size` members, or with no size a small one, and no limit that could be tighter.
std::vector<Guidance::Suggestion> ready_queries(Prober& prober, const Query& base,
                                                std::optional<uint64_t> size);

}  // namespace kith::guide

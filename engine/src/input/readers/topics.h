// Which of the friends' columns are topics, and what their cells mean.
#pragma once

#include <vector>

#include "engine/src/input/readers/readers.h"

namespace kith::input {

/// This part's columns for the `topics` of the first. Tells of the numbers that it leaves unused.
std::vector<NamedColumn> claim_topics(Table& table, const Inputs& inputs,
                                      const std::vector<NamedColumn>& topics);

double read_probability(Table& table, const NamedColumn& topic);

}  // namespace kith::input

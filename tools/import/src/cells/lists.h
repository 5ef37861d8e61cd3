// Cells with structure inside: lists and dictionaries, as people and programs write them.
#pragma once

#include <functional>
#include <string_view>

namespace kith::input {

/// Gets an item, which lasts until it returns.
using ItemSink = std::function<void(std::string_view)>;

/// Whether a program wrote this list: ['a', 'b'], ['a' 'b'], c("a", "b"), {a,b}, [1 2] and so on.
bool is_written_list(std::string_view cell);

/// Hands on the items of such a list, or of plain text divided by `;`, `|`, commas or line breaks,
/// and by spaces too if `spaces_divide`. Returns false, perhaps after some items, for a list that
/// is cut short or holds more than plain items.
bool for_each_item(std::string_view cell, bool spaces_divide, const ItemSink& sink);

/// Hands on the keys and values of {'weight': 0.8, 'since': 'May'}, as views into `cell` without
/// their quotes. Returns false if it is anything else.
bool for_each_field(std::string_view cell,
                    const std::function<void(std::string_view key, std::string_view value)>& sink);

/// Such as 2:5, which is how R writes a list of consecutive numbers.
bool is_number_range(std::string_view item);

/// Whether the cell shows a program's notation, and so is hardly meant as the text that it is.
bool shows_notation(std::string_view cell);

}  // namespace kith::input

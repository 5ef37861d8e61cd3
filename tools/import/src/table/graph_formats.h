// The forms that friendships take other than a plain table of arcs.
#pragma once

#include <string_view>

#include "tools/import/src/table/first_lines.h"

namespace kith::input {

/// In Shape::declared.
inline constexpr std::string_view kDeclaredArcs = "arcs";

/// Lays out a file of NetworkX's `a b {'weight': 0.8}`, and returns whether it is one.
bool lay_out_edges_with_data(const Head& head, Position start, Shape& shape);
/// Takes the banner and the sizes off a Matrix Market file.
void take_matrix_market_sizes(const InputFile& file, const Head& head, Position& start,
                              Shape& shape);
/// For a file without a known header. `lines` are its first, and all of them if `whole`.
void refuse_adjacency_matrix(const InputFile& file, const Sample& lines, bool whole);

/// Whether the rows are as in `7:8,9`, which SNAP has for Friendster.
bool has_lists_after_colons(const Head& head, Position start);
/// Whether each row of a file without a header is a user and then any number of friends.
bool is_adjacency_list(const Sample& sample);
/// Turns Role::To into Role::FriendList if its cells are lists of users.
void find_lists_of_friends(const InputFile& file, Shape& shape);
bool spaces_divide_friends(const Shape& shape);
/// As the user does in `7: 8 9`.
inline bool ends_with_colon(std::string_view cell) { return cell.size() > 1 && cell.back() == ':'; }

}  // namespace kith::input

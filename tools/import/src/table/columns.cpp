#include <algorithm>
#include <set>

#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

std::optional<size_t> rank_among(std::string_view aliases, std::string_view key) {
  for (size_t rank = 0; !aliases.empty();) {
    const std::string_view alias = take_word(aliases);
    if (alias == "|") {
      ++rank;
    } else if (alias == key) {
      return rank;
    }
  }
  return std::nullopt;
}

bool includes_role(const std::vector<Role>& roles, Role role) {
  return std::ranges::find(roles, role) != roles.end();
}

/// The roles of a table's columns while they are being found.
class Assignment {
 public:
  Assignment(const InputFile& file, const Cells& names, size_t width) : file_(file), names_(names) {
    for (const auto& [name, wanted] : file.options.columns) {
      const Role role = role_named(file.schema, name);
      mapped_.insert(role);
      if (const auto column = find_column(names, width, wanted)) {
        columns_[role] = *column;
      } else if (!wanted.empty()) {
        not_found_ = wanted;
      }
    }
  }

  /// With a sample, a column that is empty there yields to any other of a known name.
  void match_names(const Sample* sample = nullptr) {
    Cells keys;
    for (const std::string& name : names_) keys.push_back(name_key(name));
    for (const auto& [role, aliases] : file_.schema.roles) {
      if (!mapped_.contains(role)) match_role(role, aliases, keys, sample);
    }
    const auto marked = std::ranges::find_if(
        names_, [](const std::string& name) { return name.find(":ID") != std::string::npos; });
    const Role id = file_.schema.needs[0][0];
    if (marked != names_.end() && !mapped_.contains(id) && !columns_.contains(id)) {
      columns_[id] = static_cast<size_t>(marked - names_.begin());
      ++named_;
    }
  }

  void add_defaults(const Columns& defaults) {
    for (const auto& [role, column] : defaults) {
      if (!mapped_.contains(role) && !is_taken(columns_, column)) columns_[role] = column;
    }
  }

  /// Those of the needs that are missing.
  std::vector<Role> missing() const {
    std::vector<Role> needs = best_needs();
    std::erase_if(needs, [&](Role role) { return columns_.contains(role); });
    return needs;
  }
  size_t named() const { return named_; }
  const Columns& columns() const { return columns_; }
  bool all_found() const { return not_found_.empty(); }

  /// Leaves out the roles that only another set of needs has, such as x beside lat and lon.
  Columns finish() const {
    if (!not_found_.empty()) {
      file_.refuse("`column` names {}, but {}", quote(not_found_),
                   names_.empty() ? "the file has no header, and no column at that position"
                                  : describe_header());
    }
    if (const auto roles = missing(); !roles.empty()) {
      file_.refuse(
          "no column is known to be \"{0}\": {1}. Name it with `column=TABLE.{0}=NAME`, or give "
          "its position",
          role_name(roles[0]), describe_header());
    }
    Columns columns = columns_;
    const std::vector<Role>& used = best_needs();
    for (const std::vector<Role>& needs : file_.schema.needs) {
      for (const Role role : needs) {
        if (!includes_role(used, role) && role != Role::Venue) columns.erase(role);
      }
    }
    for (const auto& [role, other] : ambiguous_) {
      if (!columns.contains(role)) continue;
      file_.refuse(
          "both {1} and {2} could be \"{0}\"; choose with `column=TABLE.{0}={3}` or "
          "`column=TABLE.{0}={4}`",
          role_name(role), quote(names_[columns[role]]), quote(names_[other]), columns[role] + 1,
          other + 1);
    }
    return columns;
  }

 private:
  void match_role(Role role, std::string_view aliases, const Cells& keys, const Sample* sample) {
    std::optional<size_t> best_rank;
    size_t best = 0;
    for (size_t column = 0; column < keys.size(); ++column) {
      auto rank = rank_among(aliases, keys[column]);
      if (rank && sample != nullptr && sample->column(column).empty()) *rank += aliases.size();
      if (!rank || is_taken(columns_, column) || (best_rank && rank > best_rank)) continue;
      if (rank == best_rank) {
        ambiguous_[role] = column;
      } else {
        best_rank = rank;
        best = column;
        ambiguous_.erase(role);
      }
    }
    if (!best_rank) return;
    columns_[role] = best;
    ++named_;
  }

  /// The needs that the caller has mapped the most of, then those that are met, or nearest to it.
  const std::vector<Role>& best_needs() const {
    return *std::ranges::max_element(file_.schema.needs, {}, [&](const std::vector<Role>& needs) {
      const auto mapped = std::ranges::count_if(needs, [&](Role role) {
        // A venue stands beside a point as well as in its place, so it decides nothing.
        return role != Role::Venue && mapped_.contains(role) && columns_.contains(role);
      });
      const auto met =
          std::ranges::count_if(needs, [&](Role role) { return columns_.contains(role); });
      return std::pair(mapped, met == std::ssize(needs) ? PTRDIFF_MAX : met);
    });
  }

  std::string describe_header() const {
    constexpr size_t kShown = 12;
    if (names_.empty()) return "the file has no header, and its columns fit no known format";
    std::string text = "the header has";
    for (size_t i = 0; i < std::min(names_.size(), kShown); ++i) {
      text += (i == 0 ? " " : ", ") + quote(names_[i]);
    }
    return names_.size() > kShown ? text + ", ..." : text;
  }

  const InputFile& file_;
  const Cells& names_;
  Columns columns_;
  /// For a role whose best name is on two columns, the second of them.
  Columns ambiguous_;
  std::set<Role> mapped_;
  std::string not_found_;
  size_t named_ = 0;
};

/// Where ids or keywords lack a known name and as many columns are left, there is no choice.
Columns by_elimination(const InputFile& file, const Shape& shape, const Assignment& assignment) {
  std::vector<size_t> named;
  std::vector<size_t> unnamed;
  for (size_t column = 0; column < shape.width; ++column) {
    if (is_taken(assignment.columns(), column) || holds_fractions(shape.sample, column)) continue;
    (is_unnamed(shape.names[column]) ? unnamed : named).push_back(column);
  }
  const std::vector<Role> missing = assignment.missing();
  if (missing == std::vector{Role::From, Role::To}) {
    // With topics, it would matter which is which.
    const bool alone = named.size() == 2 &&
                       named.size() + unnamed.size() + assignment.columns().size() == shape.width;
    return alone ? Columns{{Role::From, named[0]}, {Role::To, named[1]}} : Columns{};
  }
  const std::vector<Role> texts = {Role::From, Role::To, Role::User, Role::Node, Role::Keyword};
  const auto is_no_list = [&](size_t column) { return shape.type_of(column) != CellType::List; };
  if (missing == std::vector{Role::Keyword} && !std::ranges::all_of(named, is_no_list))
    std::erase_if(named, is_no_list);
  if (missing.size() != 1 || !includes_role(texts, missing[0])) return {};
  // A data frame of nodes has their ids as its index.
  const auto& left = named.empty() && file.schema.kind == TableKind::RoadNodes ? unnamed : named;
  if (left.size() != 1) return {};
  const bool ends = missing[0] == Role::From || missing[0] == Role::To;
  if (ends && shape.sample.column(left[0]).empty()) return {};
  // No name says whether a cell has one keyword or several.
  if (missing[0] == Role::Keyword && shape.sample.any(left[0], is_list))
    return {{Role::KeywordList, left[0]}};
  return {{missing[0], left[0]}};
}

}  // namespace

size_t count_named_roles(const InputFile& file, const Cells& cells) {
  Assignment assignment(file, cells, cells.size());
  assignment.match_names();
  if (!assignment.all_found() || !assignment.missing().empty()) return 0;
  const auto by_name = std::ranges::count_if(file.options.columns, [&](const auto& mapping) {
    return !mapping.second.empty() && !is_number(mapping.second);
  });
  return assignment.named() + static_cast<size_t>(by_name);
}

bool is_column_name(const InputFile& file, std::string_view cell) {
  const std::string key = name_key(cell);
  const auto is_alias = [&](const Schema::Names& names) {
    return rank_among(names.aliases, key).has_value();
  };
  const auto is_mapped = [&](const auto& mapping) { return name_key(mapping.second) == key; };
  return key.size() > 1 && !is_number(cell) &&
         (std::ranges::any_of(file.schema.roles, is_alias) ||
          std::ranges::any_of(file.options.columns, is_mapped));
}

std::optional<size_t> find_column(const Cells& names, size_t width, std::string_view wanted) {
  if (wanted.empty()) return std::nullopt;
  const size_t position = parse_number<size_t>(wanted).value_or(0);
  if (position >= 1 && position <= width) return position - 1;
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, without_type(wanted));
  if (found == names.end()) found = std::ranges::find(names, fold(wanted), fold);
  if (found == names.end()) return std::nullopt;
  return static_cast<size_t>(found - names.begin());
}

void assign_columns(const InputFile& file, Shape& shape) {
  Assignment assignment(file, shape.names, shape.width);
  assignment.match_names(&shape.sample);
  if (assignment.all_found() && !assignment.missing().empty()) {
    assignment.add_defaults(shape.names.empty() ? headerless_columns(file, shape)
                                                : by_elimination(file, shape, assignment));
  }
  shape.columns = assignment.finish();
  // An index of times needs no name.
  if (file.schema.kind == TableKind::Checkins && !file.options.columns.contains("time")) {
    for (size_t column = 0; column < shape.names.size() && !shape.has(Role::Date); ++column) {
      if (is_unnamed(shape.names[column]) && shape.sample.mostly(column, is_date))
        shape.columns.emplace(Role::Time, column);
    }
  }
  if (shape.has(Role::FriendList)) {
    // Without a header the rows are as long as their lists, and most may have none.
    if (shape.names.empty()) shape.format = Format::Bare;
    shape.width = std::max(shape.width, shape.columns[Role::FriendList] + 1);
  }
}

}  // namespace kith::input

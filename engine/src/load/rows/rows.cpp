#include "engine/src/load/rows/rows.h"

#include <algorithm>
#include <utility>

namespace kith {

Rows::Rows(const Spill& spill, bool learn_influence, std::function<void()> grown)
    : checkins(spill),
      histories(spill),
      keywords(spill),
      attributes(spill),
      spill_(spill),
      grown_(std::move(grown)) {
  arcs_.emplace(topics_, spill);
  if (learn_influence) learner.emplace(spill);
}

void Rows::set_topics(const std::vector<std::string>& topics) {
  if (topics == topics_) return;
  if (arcs_->sorter().rows() > 0) {
    throw Error(ErrorKind::InvalidArgument,
                "the topics cannot change once there are arcs: set them before the first, and give "
                "files of friends the same ones in the same order");
  }
  topics_ = topics;
  if (!learner) arcs_.emplace(topics_, spill_);
}

UserId Rows::user_number(std::string_view id, Named table) {
  const uint32_t user = ids_.intern(id);
  if (user == named_.size()) named_.push_back(0);
  named_[user] |= number(table);
  return UserId{user};
}

void Rows::count_row(size_t text_bytes) {
  constexpr size_t kBytesPerRow = 32;
  unchecked_ += kBytesPerRow + text_bytes;
  if (unchecked_ >= kBytesPerRow * kItemsPerGrowth) check_room();
}

void Rows::check_room() {
  unchecked_ = 0;
  if (files_ == nullptr) return grown_();
  readers_bytes_ = std::max(readers_bytes_, files_->buffer_bytes() + files_->gathered_bytes());
  if (census_) {
    // The table of venues cannot be only counted, since the check-ins are joined to it.
    constexpr size_t kLeeway = size_t{4} << 20;
    if (files_->gathered_bytes() > gathered_before_census_ + kLeeway) grown_();
    return;
  }
  try {
    grown_();
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::LimitExceeded) throw;
    refusal_ = std::current_exception();
    census_.emplace(topics_.size(), learner.has_value());
    gathered_before_census_ = files_->gathered_bytes();
  }
}

bool Rows::is_only_counted(std::string_view user) {
  if (census_ && !ids_.find(user)) census_->add_user(user);
  return census_.has_value();
}

void Rows::add_arc(std::string_view from, std::string_view to, std::span<const double> influence) {
  if (is_only_counted(from) && is_only_counted(to)) return census_->add_arc(from, to);
  const UserId first = user_number(from, Named::InFriends);
  arcs_->add(first, user_number(to, Named::InFriends), influence);
  count_row(from.size() + to.size());
}

void Rows::add_checkin(const input::CheckinRow& checkin) {
  const std::string_view user = checkin.user;
  if (is_only_counted(user)) return census_->add_checkin(user, checkin);
  const UserId visitor = user_number(user, Named::InCheckins);
  if (!excluded.drops(checkin.category, checkin.count)) {
    checkins.add(visitor, checkin.point, checkin.count);
    histories.add(visitor, checkin);
    if (learner && !checkin.nowhere) learner->add(visitor, checkin, checkin.order);
  }
  count_row(user.size() + checkin.venue.size() + checkin.venue_name.size() +
            checkin.category.size());
}

void Rows::add_keyword(std::string_view user, std::string_view keyword) {
  if (is_only_counted(user)) return census_->add_keyword(keyword);
  const UserId holder = user_number(user, Named::InKeywords);
  if (!keyword.empty()) keywords.add(holder, keyword);
  count_row(user.size() + keyword.size());
}

void Rows::add_attributes(std::string_view user, std::span<const size_t> columns,
                          std::span<const std::string_view> values) {
  if (census_) return census_->add_described(user);
  attributes.add(user, columns, values);
  count_row(user.size());
}

void Rows::read(input::InputFiles& files, const Inputs& inputs, TimeRules& times) {
  files_ = &files;
  if (!inputs.friends.paths.empty()) set_topics(files.topics());
  files.call_on_growth([this] { check_room(); });
  check_room();
  read_tables(files, times);
  files.call_on_growth({});
  files_ = nullptr;
  has_all_rows_ = true;
  grown_();
  if (refusal_) std::rethrow_exception(refusal_);
}

void Rows::read_tables(input::InputFiles& files, TimeRules& times) {
  files.read_friends([&](const input::ArcRow& row) { add_arc(row.from, row.to, row.influence); });
  files.read_checkins(times, learner.has_value(),
                      [&](const input::CheckinRow& row) { add_checkin(row); });
  files.read_keywords([&](const input::KeywordRow& row) { add_keyword(row.user, row.keyword); });
  std::vector<size_t> columns;
  for (const std::string& name : files.attributes()) columns.push_back(attributes.column(name));
  files.read_users(
      [&](const input::UserRow& row) { add_attributes(row.user, columns, row.values); });
}

uint64_t Rows::named_in(Named one, Named other) const {
  const int both = number(one) | number(other);
  return static_cast<uint64_t>(
      std::ranges::count_if(named_, [&](uint8_t tables) { return (tables & both) == both; }));
}

std::string_view Rows::first_named(Named table) const {
  const auto first =
      std::ranges::find_if(named_, [&](uint8_t tables) { return (tables & number(table)) != 0; });
  return ids_[static_cast<uint32_t>(first - named_.begin())];
}

void Rows::measure(LoadSizes& sizes) const {
  sizes.users = ids_.size();
  sizes.influence_bytes = learner ? learner->most_topics() : arcs_->influence_bytes();
  sizes.text_bytes = ids_.memory_bytes() + keywords.memory_bytes() + attributes.memory_bytes() +
                     histories.memory_bytes();
  sizes.history_bytes = histories.row_bytes();
  const uint64_t row_bytes = arcs_->sorter().rows() * (8 + 4 * arcs_->topics().size()) +
                             checkins.sorter().rows() * (learner ? 64 : 32) +
                             keywords.sorter().rows() * 8 + sizes.history_bytes;
  sizes.unsorted_bytes = 2 * row_bytes;
  sizes.passing_bytes = readers_bytes_ + (learner ? learner->memory_bytes() : 0);
}

LoadSizes Rows::at_most(LoadSizes sizes) const {
  sizes.arcs = std::max(sizes.arcs, 2 * arcs_->most_friendships());
  sizes.places = std::max(sizes.places, checkins.most_places());
  sizes.visits = std::max(sizes.visits, checkins.most_visits());
  sizes.keywords = keywords.sorter().rows();
  if (learner) sizes.passing_bytes = readers_bytes_ + learner->memory_bytes(sizes.visits);
  if (census_) census_->add_to(sizes);
  // Keywords may be learnt from the visits' categories.
  if (learner && sizes.keywords == 0) sizes.keywords = sizes.visits;
  sizes.complete = has_all_rows_;
  return sizes;
}

uint64_t Rows::spilled_bytes() const {
  return arcs_->sorter().spilled_bytes() + checkins.sorter().spilled_bytes() +
         histories.sorter().spilled_bytes() + keywords.sorter().spilled_bytes() +
         (learner ? learner->sorter().spilled_bytes() : 0);
}

}  // namespace kith

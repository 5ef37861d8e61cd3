// Reads files from memory, and gives their rows as text that is easy to compare.
#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/input/row_callbacks.h"
#include "tests/support/errors.h"
#include "tools/import/src/input_files.h"

namespace kith::testing {

using Rows = std::vector<std::string>;
/// Each a table's or an option's name, and the file's contents or the option's value.
using Given = std::initializer_list<std::pair<std::string_view, std::string>>;
using Frames = std::initializer_list<std::pair<std::string_view, Frame>>;

class Reading {
 public:
  /// The files are called friends1, friends2, checkins1, ...
  Reading(Given given, Frames frames = {}) {
    for (const auto& [name, value] : given) add(name, value);
    for (const auto& [name, frame] : frames) input_table(inputs_, name).frames.push_back(frame);
    files_.emplace(
        inputs_, workers_,
        [this](const input::BadRow& row) {
          bad_rows.push_back(
              fmt::format("{}:{}: {}: {}", row.path, row.line, row.reason, row.text));
        },
        [this](const std::filesystem::path& path) {
          return input::memory_source(contents_.at(path));
        });
  }

  input::InputFiles& files() { return *files_; }
  const FileReport& report() { return files_->reports().back(); }

  /// "from|to|influence|..."
  Rows friends() { return read().friends_; }
  Rows topics() { return read().sink.topics; }
  /// "user|x|y", then the count, time, venue and category where there are any.
  Rows checkins() { return read().checkins_; }
  Rows keywords() { return read().keywords_; }
  Rows users() { return read().users_; }

  void read_checkins(std::function<void(const CheckinRow&)> take) {
    sink.checkin = std::move(take);
    read();
  }

  /// "x y - x y: length", with the length to a tenth.
  Rows roads() {
    const RoadNetwork network = files_->read_roads();
    Rows rows;
    for (const Road& road : network.roads) {
      const Point a = network.nodes.at(number(road.a));
      const Point b = network.nodes.at(number(road.b));
      rows.push_back(fmt::format("{} {} - {} {}: {:.1f}", a.x, a.y, b.x, b.y, road.length));
    }
    return rows;
  }

  Rows bad_rows;
  RowCallbacks sink;

 private:
  /// The first call reads every table but the map.
  Reading& read() {
    if (std::exchange(was_read_, true)) return *this;
    sink.times = {time_zone_called(inputs_.time_zone.value_or("")), inputs_.clock};
    sink.arc = [&](const ArcRow& row) {
      friends_.push_back(fmt::format("{}|{}", row.from, row.to));
      for (const double influence : row.influence) friends_.back() += fmt::format("|{}", influence);
    };
    if (!sink.checkin)
      sink.checkin = [&](const CheckinRow& row) { checkins_.push_back(text_of(row)); };
    sink.keyword = [&](auto user, auto keyword) {
      keywords_.push_back(fmt::format("{}|{}", user, keyword));
    };
    sink.attributes = [&](auto user, auto values) {
      users_.emplace_back(user);
      for (const std::string_view value : values) users_.back() += fmt::format("|{}", value);
    };
    files_->read_rows(sink);
    return *this;
  }

  static std::string text_of(const CheckinRow& row) {
    std::string text = fmt::format("{}|{}|{}", row.user, row.point.x, row.point.y);
    if (row.count != 1) text += fmt::format("|x{}", row.count);
    const auto time = row.time ? row.time : row.local_time ? row.local_time : row.order;
    if (time) text += fmt::format("|@{}", *time);
    if (!row.venue.empty()) text += fmt::format("|{}", row.venue);
    if (!row.category.empty()) text += fmt::format("|{}", row.category);
    return text;
  }

  void add(std::string_view name, const std::string& value) {
    for (const input::Schema& schema : input::schemas()) {
      if (schema.name != name) continue;
      auto& paths = (inputs_.*schema.input).paths;
      paths.emplace_back(fmt::format("{}{}", name, paths.size() + 1));
      contents_[paths.back()] = value;
      return;
    }
    set_input_option(inputs_, name, value);
  }

  bool was_read_ = false;
  Rows friends_;
  Rows checkins_;
  Rows keywords_;
  Rows users_;
  Inputs inputs_;
  Workers workers_{1};
  std::map<std::filesystem::path, std::string> contents_;
  std::optional<input::InputFiles> files_;
};

inline Rows friends_in(const std::string& text) { return Reading({{"friends", text}}).friends(); }
inline Rows checkins_in(const std::string& text) {
  return Reading({{"checkins", text}}).checkins();
}
inline Rows keywords_in(const std::string& text) {
  return Reading({{"keywords", text}}).keywords();
}

/// The message with which reading every table ends, or "" if all goes well.
inline std::string refusal(Given given, ErrorKind kind = ErrorKind::BadInput) {
  try {
    Reading reading(given);
    reading.friends();
    reading.roads();
  } catch (const Error& error) {
    return error.kind() == kind ? error.what() : fmt::format("an error of kind {}", error.code());
  }
  return "";
}

inline std::string repeated(std::string_view text, size_t times) {
  std::string all;
  for (size_t i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace kith::testing

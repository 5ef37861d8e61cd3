#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/src/ingest/row_sink.h"

namespace kith::testing {

/// A sink that hands each kind of row to a function.
struct RowCallbacks final : RowSink {
  void set_topics(std::span<const std::string> names) override {
    topics.assign(names.begin(), names.end());
  }
  void add_arc(const ArcRow& row) override { arc(row); }
  void add_checkin(const CheckinRow& row) override { checkin(row); }
  void add_action(std::string_view /*user*/, const ActionEntry& /*action*/) override {}
  void add_item(std::string_view /*id*/, const Description& /*description*/) override {}
  void add_keyword(std::string_view user, std::string_view text) override { keyword(user, text); }
  void set_columns(std::span<const std::string> names) override {
    columns.assign(names.begin(), names.end());
  }
  void add_attributes(std::string_view user, std::span<const std::string_view> values) override {
    attributes(user, values);
  }
  void set_roads(RoadNetwork /*roads*/) override {}

  std::function<void(const ArcRow&)> arc;
  std::function<void(const CheckinRow&)> checkin;
  std::function<void(std::string_view, std::string_view)> keyword;
  std::function<void(std::string_view, std::span<const std::string_view>)> attributes;
  std::vector<std::string> topics;
  std::vector<std::string> columns;
};

}  // namespace kith::testing

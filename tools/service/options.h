// The options of a request. Each kind of request declares its own once, over its members, and every
// door reads and documents them from that: as flags, as C's "name=value" or as Python's keywords.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tools/formats/src/text/spelling.h"
#include "tools/formats/src/text/values.h"

namespace kith::service {

using formats::bad_usage;
using formats::JsonValue;
using formats::Spelling;

/// What a door adds to a request.
struct Call {
  Spelling spelling = Spelling::Ids;
  std::stop_token stop;
  std::function<void(std::string_view stage, double done)> progress;

  void check_stop() const {
    if (stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped before it was done");
  }
};

struct Option {
  using Setter = std::function<void(const JsonValue&)>;

  /// Such as "max_hops".
  std::string id;
  /// What the help calls the value. A switch has none.
  std::string value_name;
  /// It may name other options, as a message does. An option without any is not listed.
  std::string_view help;
  std::string_view heading;
  Setter set;
  /// Its words may be given more than once, and `set` then gets them as one list.
  bool is_list = false;
  /// How many words follow its flag.
  int words = 1;
  /// Otherwise a null leaves the option as it is.
  bool takes_null = false;
  std::vector<JsonValue> given;
};

class Options {
 public:
  /// Puts the options that follow under a heading of the help.
  void heading(std::string_view title) { heading_ = title; }

  /// An option whose value needs a reader of its own.
  Option& custom(std::string id, std::string value_name, Option::Setter set, std::string_view help);

  /// For any type that formats::read() takes.
  template <class Value>
  Option& add(std::string id, std::string value_name, Value& target, std::string_view help) {
    const auto set = [&target](const JsonValue& value) { formats::read(value, target); };
    Option& option = custom(std::move(id), std::move(value_name), set, help);
    option.is_list = std::same_as<Value, std::vector<std::string>> || std::same_as<Value, Reveal>;
    return option;
  }
  void flag(std::string id, bool& target, std::string_view help) {
    add(std::move(id), "", target, help);
  }
  /// Such as 64M.
  void bytes(std::string id, uint64_t& target, std::string_view help);
  void threads(unsigned& target,
               std::string_view help = "How many threads work (default: one for each core)");

  template <class Value>
  void choice(std::string id, Value& target,
              std::initializer_list<std::pair<std::string_view, Value>> choices,
              std::string_view help) {
    std::vector<std::string_view> names;
    std::vector<Value> values;
    std::string value_name;
    for (const auto& [name, value] : choices) {
      names.push_back(name);
      values.push_back(value);
      value_name.append(value_name.empty() ? "" : "|").append(name);
    }
    const auto set = [&target, names, values](const JsonValue& value) {
      target = values[formats::read_choice(value, names)];
    };
    custom(std::move(id), std::move(value_name), set, help);
  }

  /// Sets the members from the fields of an object. A dash in a name stands for an underscore.
  void read(const JsonValue& object);
  /// Leaves only the options that a door offers.
  void keep_only(const std::function<bool(std::string_view id)>& is_offered);
  bool is_given(std::string_view id) const;
  const std::deque<Option>& all() const { return options_; }

 protected:
  /// Sets the members from Option::given, in the order of their declaration.
  void apply() const;

  std::deque<Option> options_;
  std::string_view heading_ = "Options";
};

/// `request` with the fields of `object` read into it.
template <class Request>
Request read_options(const JsonValue& object, Request request = {}) {
  if (object.items.empty()) return request;
  Options options;
  declare(options, request);
  options.read(object);
  return request;
}

}  // namespace kith::service

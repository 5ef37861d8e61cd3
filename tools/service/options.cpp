#include "tools/service/options.h"

#include <fmt/format.h>

#include <algorithm>

#include "kith/messages.h"

namespace kith::service {
namespace {

constexpr uint64_t kMostThreads = 1024;

void set_option(const Option& option) {
  const JsonValue& last = option.given.back();
  const bool is_switch = option.value_name.empty();
  // A program may write `reveal=is_admin and "places"`, so false too leaves a value unset.
  const bool is_false = last.type == JsonValue::Type::Boolean && last.text == "false" &&
                        !is_switch && !option.value_name.ends_with("yes|no");
  if ((last.type == JsonValue::Type::Null || is_false) && !option.takes_null) return;
  if (is_switch && last.type == JsonValue::Type::Number) {
    return option.set({JsonValue::Type::Boolean, last.text == "0" ? "false" : "true"});
  }
  if (last.type != JsonValue::Type::Word) return option.set(last);
  if (is_switch) bad_usage("this switch takes no value");
  option.set(option.is_list ? JsonValue{.type = JsonValue::Type::Array, .items = option.given}
                            : last);
}

}  // namespace

Option& Options::custom(std::string id, std::string value_name, Option::Setter set,
                        std::string_view help) {
  options_.push_back({std::move(id), std::move(value_name), help, heading_, std::move(set)});
  return options_.back();
}

void Options::bytes(std::string id, uint64_t& target, std::string_view help) {
  const auto set = [&target](const JsonValue& value) { target = formats::read_bytes(value); };
  custom(std::move(id), "BYTES", set, help);
}

void Options::threads(unsigned& target, std::string_view help) {
  const auto set = [&target](const JsonValue& value) {
    target = static_cast<unsigned>(formats::read_count(value, 0, kMostThreads));
  };
  custom("threads", "N", set, help);
}

void Options::read(const JsonValue& object) {
  for (const JsonValue& value : object.items) {
    std::string id = value.key;
    std::ranges::replace(id, '-', '_');
    const auto option = std::ranges::find(options_, id, &Option::id);
    if (option == options_.end()) {
      if (options_.empty()) bad_usage("this takes no option, such as " + quote(value.key));
      std::vector<std::string> known;
      for (const Option& other : options_) known.push_back(other.id);
      bad_usage(fmt::format("unknown option {}; did you mean {}?", quote(value.key),
                            quote(nearest_spelling(id, known))));
    }
    option->given.push_back(value);
  }
  apply();
}

void Options::apply() const {
  for (const Option& option : options_) {
    try {
      if (!option.given.empty()) set_option(option);
    } catch (const Error& error) {
      if (error.option() == option.id) throw;
      throw Error(error.kind(), fmt::format("`{}`: {}", option.id, error.what()));
    }
  }
}

void Options::keep_only(const std::function<bool(std::string_view id)>& is_offered) {
  std::erase_if(options_, [&](const Option& option) { return !is_offered(option.id); });
}

bool Options::is_given(std::string_view id) const {
  const auto found = std::ranges::find(options_, id, &Option::id);
  return found != options_.end() && !found->given.empty();
}

}  // namespace kith::service

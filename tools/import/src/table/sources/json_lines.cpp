#include <nlohmann/json.hpp>

#include "engine/src/ingest/limits.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

/// Hears the parser's events, and hands on each value of an object. A number keeps its digits, and
/// the fields of an inner object are called "outer.inner".
class JsonFields {
 public:
  explicit JsonFields(const FieldSink& sink) : sink_(sink) {}

  bool null() { return lists_ > 0 || add(""); }
  bool boolean(bool truth) { return add(truth ? "true" : "false"); }
  bool number_integer(int64_t number) { return add(std::to_string(number)); }
  bool number_unsigned(uint64_t number) { return add(std::to_string(number)); }
  bool number_float(double /*number*/, std::string digits) {
    // The parser has put in the decimal mark of the program's locale.
    const size_t mark = digits.find_first_not_of("0123456789+-eE");
    if (mark != std::string::npos) digits[mark] = '.';
    return add(digits);
  }
  bool string(std::string& text) { return add(trim(text)); }
  static bool binary(nlohmann::json::binary_t& /*bytes*/) { return false; }

  bool start_object(size_t size) {
    if (lists_ > 0) return start_array(size);
    prefixes_.push_back(prefixes_.empty() ? "" : key_ + '.');
    return prefixes_.size() <= kDeepest && key_.size() <= kMaxNameBytes;
  }
  bool key(std::string& name) {
    if (lists_ == 0) key_ = prefixes_.back() + name;
    return true;
  }
  bool end_object() {
    if (lists_ > 0) return end_array();
    prefixes_.pop_back();
    return true;
  }

  /// What is nested keeps brackets, so that it passes for no plain list.
  bool start_array(size_t /*size*/) {
    list_ += '[';
    ++lists_;
    return true;
  }
  bool end_array() {
    list_ += ']';
    return --lists_ > 0 || add(std::exchange(list_, {}));
  }

  static bool parse_error(size_t /*position*/, const std::string& /*token*/,
                          const nlohmann::json::exception& /*error*/) {
    return false;
  }

 private:
  static constexpr size_t kDeepest = 16;

  bool add(std::string_view value) {
    if (prefixes_.empty()) return false;
    lists_ > 0 ? add_written_item(list_, value) : sink_(key_, value);
    return true;
  }

  const FieldSink& sink_;
  std::vector<std::string> prefixes_;
  std::string key_;
  std::string list_;
  size_t lists_ = 0;
};

}  // namespace

bool for_each_json_field(std::string_view line, const FieldSink& sink) {
  JsonFields fields(sink);
  // The parser would take a zero byte for the end of the text.
  return line.find('\0') == std::string_view::npos &&
         nlohmann::json::sax_parse(line.begin(), line.end(), &fields);
}

}  // namespace kith::input

#include "tools/import/src/table/sources/frame_cell.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstring>

#include "engine/src/common/word_lists.h"
#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"

namespace kith::input {
namespace {

/// Arrow does not promise that a buffer is aligned.
template <class Value>
Value value_at(const void* buffer, int64_t index) {
  Value value;
  std::memcpy(&value, static_cast<const char*>(buffer) + index * int64_t{sizeof value},
              sizeof value);
  return value;
}

bool bit_at(const void* buffer, int64_t index) {
  return (value_at<uint8_t>(buffer, index / 8) >> index % 8 & 1) != 0;
}

struct KnownType {
  /// Arrow's format strings, up to any colon.
  WordList formats;
  CellType kind;
  const char* name;
  /// For each of the formats.
  std::array<int, 4> widths;
};

constexpr auto kKnownTypes = std::to_array<KnownType>({
    {{"n"}, CellType::Null, "null", {}},
    {{"b"}, CellType::Boolean, "boolean", {}},
    {{"c s i l"}, CellType::Integer, "integer", {1, 2, 4, 8}},
    {{"C S I L"}, CellType::Integer, "integer", {1, 2, 4, 8}},
    {{"f g"}, CellType::Real, "float", {4, 8}},
    {{"d"}, CellType::Decimal, "decimal", {16}},
    {{"u U vu"}, CellType::Text, "text", {4, 8, 16}},
    {{"z Z vz"}, CellType::Binary, "binary", {4, 8, 16}},
    {{"tss tsm tsu tsn"}, CellType::Timestamp, "timestamp", {8, 8, 8, 8}},
    {{"tdD tdm"}, CellType::Date, "date", {4, 8}},
    {{"tts ttm ttu ttn"}, CellType::TimeOfDay, "time of day", {4, 4, 8, 8}},
    {{"tDs tDm tDu tDn"}, CellType::Duration, "duration", {8, 8, 8, 8}},
    {{"+l +L +w"}, CellType::List, "list", {4, 8, 0}},
});

std::string decimal_text(const void* buffer, int64_t index, int64_t scale) {
  std::string digits = fmt::format("{:+0{}}", value_at<__int128>(buffer, index), scale + 2);
  digits.insert(digits.size() - static_cast<size_t>(scale), ".");
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.back() == '.') digits.pop_back();
  return digits.substr(digits[0] == '+' ? 1 : 0);
}

}  // namespace

FrameType::FrameType(const ArrowSchema& schema)
    : name(fmt::format("Arrow's {}", quote(schema.format))),
      is_signed(!WordList{"C S I L"}.has(schema.format)),
      is_categorical(schema.dictionary != nullptr) {
  std::string_view details = schema.format;
  const std::string_view format = take_word(details, ":");
  if (format == "d") take_word(details, ",");
  if (format == "d" || format == "+w") {
    // Decimals of other widths than 128 bits have a third field.
    scale = parse_number<int>(details.substr(0, details.rfind(",128"))).value_or(-1);
    if (scale < 0 || (format == "d" && scale > 38)) return;
  }
  for (KnownType known : kKnownTypes) {
    for (size_t i = 0; !known.formats.words.empty(); ++i) {
      if (take_word(known.formats.words) != format) continue;
      kind = known.kind;
      name = known.name;
      width = known.widths.at(i);
    }
  }
  if (format.size() == 3) {
    scale = format[2] == 'm' ? 1000 : format[2] == 'u' ? 1'000'000 : 1;
    if (format[2] == 'n') scale = 1'000'000'000;
  }
  if (kind == CellType::Timestamp && !details.empty()) {
    const bool is_utc = WordList{"UTC utc Etc/UTC GMT Etc/GMT +00:00"}.has(details);
    zone = is_utc ? absl::UTCTimeZone() : find_time_zone(details);
    name = fmt::format("timestamp in {}{}", zone ? "" : "the unknown zone ", quote(details));
    if (!zone) kind = CellType::Other;
  }
  if (is_categorical) name = "categorical " + inner.emplace_back(*schema.dictionary).name;
  if (kind != CellType::List) return;
  name += " of " + inner.emplace_back(*schema.children[0]).name;
  if (inner[0].of_values().kind >= CellType::Binary) kind = CellType::Other;
}

FrameCell::FrameCell(const FrameType& type, const ArrowArray& array, int64_t row)
    : kind_(type.kind), type_(&type), array_(&array), at_(array.offset + row) {
  if (kind_ == CellType::Null || kind_ == CellType::Other) return;
  if (array.null_count != 0 && array.buffers[0] != nullptr && !bit_at(array.buffers[0], at_)) {
    kind_ = CellType::Null;
  } else if (type.is_categorical) {
    *this = FrameCell(type.inner[0], *array.dictionary, integer(at_));
  }
}

int64_t FrameCell::integer(int64_t index) const {
  const auto read = [&]<class Signed>(Signed) -> int64_t {
    const auto value = value_at<Signed>(array_->buffers[1], index);
    if (type_->is_signed) return value;
    return static_cast<int64_t>(static_cast<std::make_unsigned_t<Signed>>(value));
  };
  if (type_->width == 8) return read(int64_t{});
  return type_->width == 4 ? read(int32_t{}) : type_->width == 2 ? read(int16_t{}) : read(int8_t{});
}

double FrameCell::real() const {
  if (type_->width == 8) return value_at<double>(array_->buffers[1], at_);
  // The float 0.7 is 0.699999988, which a limit of 0.7 would turn away. Its fewest digits are
  // meant.
  const auto narrow = value_at<float>(array_->buffers[1], at_);
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), narrow).ptr;
  return plain_number({digits.cbegin(), end}).value_or(narrow);
}

std::optional<double> FrameCell::number() const {
  if (kind_ == CellType::Real) {
    const double value = real();
    return std::isfinite(value) ? std::optional(value) : std::nullopt;
  }
  if (kind_ == CellType::Decimal)
    return plain_number(decimal_text(array_->buffers[1], at_, type_->scale));
  if (kind_ != CellType::Integer && kind_ != CellType::Duration) return std::nullopt;
  const int64_t value = integer(at_);
  if (!type_->is_signed) return static_cast<double>(static_cast<uint64_t>(value));
  return static_cast<double>(value) / static_cast<double>(std::max<int64_t>(type_->scale, 1));
}

bool FrameCell::has_lost_digits() const {
  return kind_ == CellType::Real && std::abs(real()) >= (type_->width == 8 ? 0x1p53 : 0x1p24);
}

std::optional<Moment> FrameCell::moment() const {
  if (kind_ != CellType::Timestamp && kind_ != CellType::Date) return std::nullopt;
  const int64_t ticks = integer(at_) * (type_->width == 4 ? kSecondsPerDay : 1);
  const int64_t seconds = ticks / type_->scale - (ticks % type_->scale < 0 ? 1 : 0);
  if (!is_on_calendar(static_cast<double>(seconds))) return std::nullopt;
  if (kind_ == CellType::Date) return Moment{.clock = seconds, .kind = Moment::Kind::Day};
  if (!type_->zone) return Moment{seconds};
  if (*type_->zone == absl::UTCTimeZone()) return Moment{seconds, 0};
  const int offset = type_->zone->At(absl::FromUnixSeconds(seconds)).offset;
  return Moment{.clock = seconds + offset, .offset = offset, .has_zone = true};
}

std::string_view FrameCell::bytes() const {
  const auto buffer = [&](int64_t index) {
    return static_cast<const char*>(array_->buffers[index]);
  };
  if (type_->width != 16) {
    const int64_t begin = integer(at_);
    return {buffer(2) + begin, static_cast<size_t>(integer(at_ + 1) - begin)};
  }
  // A view is a size, and then either short text, or a prefix, a buffer's number and an offset.
  const char* view = buffer(1) + 16 * at_;
  const auto [size, prefix, index, offset] = value_at<std::array<int32_t, 4>>(view, 0);
  return {size <= 12 ? view + 4 : buffer(2 + index) + offset, static_cast<size_t>(size)};
}

void FrameCell::for_each_item(const std::function<void(const FrameCell&)>& sink) const {
  const auto start = [&](int64_t list) {
    return type_->width == 0 ? list * type_->scale : integer(list);
  };
  for (int64_t item = start(at_), end = start(at_ + 1); item < end; ++item)
    sink(FrameCell(type_->inner[0], *array_->children[0], item));
}

std::string_view FrameCell::text(std::string& storage) const {
  switch (kind_) {
    case CellType::Text:
      return trim(bytes());
    case CellType::Null:
      return "";
    case CellType::Boolean:
      return bit_at(array_->buffers[1], at_) ? "True" : "False";
    case CellType::Integer: {
      const int64_t value = integer(at_);
      const auto digits =
          type_->is_signed ? fmt::format_int(value) : fmt::format_int(static_cast<uint64_t>(value));
      return storage.assign(digits.data(), digits.size());
    }
    case CellType::Real:
      return storage = std::isnan(real()) ? "NaN" : fmt::to_string(real() + 0.0);
    case CellType::Decimal:
      return storage = decimal_text(array_->buffers[1], at_, type_->scale);
    case CellType::Duration:
      return storage = fmt::to_string(number().value_or(0));
    case CellType::Timestamp:
    case CellType::Date: {
      const std::optional<Moment> time = moment();
      storage = time ? format_timestamp({time->clock, time->offset}) : "a time past all calendars";
      return std::string_view(storage).substr(0, time && kind_ == CellType::Date ? 10 : SIZE_MAX);
    }
    case CellType::TimeOfDay: {
      const int64_t second = integer(at_) / type_->scale;
      return storage =
                 fmt::format("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
    }
    case CellType::Binary:
      storage.clear();
      for (const unsigned char byte : bytes()) storage += fmt::format("{:02X}", byte);
      return storage;
    case CellType::List:
      storage = "[";
      for_each_item([&, own = std::string()](const FrameCell& item) mutable {
        if (item.kind() != CellType::Null) add_written_item(storage, item.text(own));
      });
      return storage += ']';
    case CellType::Other:
      break;
  }
  return type_->name;
}

std::string_view metadata_of(const ArrowSchema& schema, std::string_view key) {
  if (schema.metadata == nullptr) return "";
  const char* rest = schema.metadata + 4;
  const auto take = [&] {
    const std::string_view text(rest + 4, value_at<uint32_t>(rest, 0));
    rest = text.data() + text.size();
    return text;
  };
  for (auto pairs = value_at<int32_t>(schema.metadata, 0); pairs > 0; --pairs) {
    const std::string_view name = take();
    const std::string_view value = take();
    if (name == key) return value;
  }
  return "";
}

}  // namespace kith::input


#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "engine/src/common/word_lists.h"
#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/cells/cells.h"

namespace kith::input {
namespace {

using LineParts = std::vector<std::vector<Point>>;

double gap_between(Point a, Point b) {
  const bool cut_at_180 = std::abs(a.x) == 180 && a.x == -b.x;
  return std::hypot(cut_at_180 ? 0 : a.x - b.x, a.y - b.y);
}

/// Grows the line from its first part, each time by the part with an end nearest to one of its own.
void join_parts(LineParts& parts, std::vector<Point>& line) {
  // Past so many, a part is looked for only among the next ones, which keeps the work linear.
  constexpr size_t kWindow = 256;
  std::erase_if(parts, [](const std::vector<Point>& part) { return part.empty(); });
  if (parts.empty()) return;
  std::vector<Point> before{parts[0].front()};
  line = std::move(parts[0]);
  for (size_t next = 1; next < parts.size(); ++next) {
    double least = HUGE_VAL;
    size_t nearest = next;
    std::vector<Point>* end = &line;
    for (std::vector<Point>* side : {&line, &before}) {
      for (size_t i = next; i < std::min(parts.size(), next + kWindow) && least > 0; ++i) {
        const double gap = std::min(gap_between(side->back(), parts[i].front()),
                                    gap_between(side->back(), parts[i].back()));
        if (gap >= least) continue;
        least = gap;
        nearest = i;
        end = side;
      }
    }
    std::swap(parts[next], parts[nearest]);
    std::vector<Point>& part = parts[next];
    if (gap_between(end->back(), part.front()) > least) std::ranges::reverse(part);
    end->insert(end->end(), part.begin(), part.end());
  }
  line.insert(line.begin(), before.rbegin(), before.rend() - 1);
}

std::optional<double> take_ordinate(std::string_view& text) {
  const auto between = [](char c) { return c <= ' ' || c == '(' || c == ')'; };
  const auto begin = std::ranges::find_if_not(text, between);
  const auto end = std::find_if(begin, text.end(), between);
  text = {end, text.end()};
  return plain_number({begin, end});
}

bool parse_text(std::string_view text, std::vector<Point>& points) {
  const size_t open = std::min(text.find('('), text.size());
  std::string kind = fold(trim(text.substr(0, open)));
  if (kind.starts_with("srid=")) kind.erase(0, kind.find(';') + 1);
  const bool in_parts = kind.starts_with("multilinestring");
  if (!kind.starts_with("point") && !kind.starts_with("linestring") && !in_parts) return false;
  if (open == text.size()) return kind.ends_with("empty");
  if (!text.ends_with(')')) return false;

  LineParts parts;
  for (text.remove_prefix(open); !text.empty();) {
    std::string_view pair = take_word(text, ",");
    if (in_parts && pair.find('(') != std::string_view::npos) parts.emplace_back();
    const auto x = take_ordinate(pair);
    const auto y = take_ordinate(pair);
    if (!x || !y) return false;
    (in_parts ? parts.back() : points).push_back({*x, *y});
  }
  join_parts(parts, points);
  return true;
}

/// Well-known binary, perhaps in hexadecimal, with ISO's or PostGIS's marks for further dimensions.
class BinaryGeometry {
 public:
  BinaryGeometry(std::string_view text, bool is_hex) : rest_(text), step_(is_hex ? 2 : 1) {}

  bool parse(std::vector<Point>& points) {
    const uint64_t kind = take_header();
    if (kind == kPoint || kind == kLine) take_points(kind == kPoint ? 1 : take(4), points);
    LineParts parts;
    for (uint64_t count = kind == kLines ? take(4) : 0; count > 0 && good_; --count) {
      if (take_header() != kLine) return false;
      take_points(take(4), parts.emplace_back());
    }
    if (!good_ || !rest_.empty()) return false;
    join_parts(parts, points);
    return kind == kPoint || kind == kLine || kind == kLines;
  }

 private:
  static constexpr uint64_t kPoint = 1;
  static constexpr uint64_t kLine = 2;
  static constexpr uint64_t kLines = 5;

  uint64_t take(size_t bytes) {
    uint64_t value = 0;
    good_ = good_ && rest_.size() >= step_ * bytes;
    for (size_t i = 0; i < bytes && good_; ++i, rest_.remove_prefix(step_)) {
      const auto byte = step_ == 1 ? std::optional<uint64_t>(static_cast<uint8_t>(rest_[0]))
                                   : parse_number<uint64_t>(rest_.substr(0, 2), 16);
      good_ = byte.has_value();
      value |= byte.value_or(0) << 8 * (little_endian_ ? i : bytes - 1 - i);
    }
    return value;
  }

  uint64_t take_header() {
    little_endian_ = take(1) == 1;
    const uint64_t type = take(4);
    const uint64_t iso = type & 0xffff;
    further_ordinates_ = std::popcount(type >> 30) + std::popcount(iso / 1000);
    if ((type >> 29 & 1) != 0) take(4);  // the SRID
    return iso % 1000;
  }

  void take_points(uint64_t count, std::vector<Point>& points) {
    for (; count > 0 && good_; --count) {
      const auto x = std::bit_cast<double>(take(8));
      const auto y = std::bit_cast<double>(take(8));
      for (int i = 0; i < further_ordinates_; ++i) take(8);
      good_ = good_ && std::isfinite(x) && std::isfinite(y);
      points.push_back({x, y});
    }
  }

  std::string_view rest_;
  size_t step_;
  bool little_endian_ = true;
  int further_ordinates_ = 0;
  bool good_ = true;
};

}  // namespace

bool parse_wkt(std::string_view text, std::vector<Point>& points) {
  points.clear();
  if (text.starts_with("\\x")) text.remove_prefix(2);  // PostgreSQL's mark for bytes
  return text.starts_with('0') ? BinaryGeometry(text, true).parse(points)
                               : parse_text(text, points);
}

bool parse_wkb(std::string_view bytes, std::vector<Point>& points) {
  points.clear();
  return BinaryGeometry(bytes, false).parse(points);
}

}  // namespace kith::input

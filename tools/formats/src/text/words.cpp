#include "tools/formats/src/text/words.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kith/formats.h"
#include "tools/formats/src/text/letters.h"

namespace kith::formats {
namespace {

double size_of(std::string_view unit) { return parse_limit(fmt::format("1{}", unit)).value; }

bool is_nearly_whole(double number) { return std::abs(number - std::round(number)) < 1e-6; }

/// Three figures, and never an exponent for a large number.
std::string three_figures(double number) {
  return number >= 999.5 ? fmt::format("{:.0f}", number) : fmt::format("{:.3g}", number);
}

}  // namespace

std::string count_text(uint64_t count) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string count_text(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count_text(count), noun, count == 1 ? "" : "s");
}

std::string bytes_text(uint64_t bytes) {
  if (bytes < 1024) return fmt::format("{} B", bytes);
  double amount = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; amount >= 1024; ++unit) amount /= 1024;
  return fmt::format("{:.1f} {}iB", amount, "KMGTPE"[unit]);
}

std::string probability_text(double probability) {
  if (probability >= 0.1 || probability == 0) return fmt::format("{:.2f}", probability);
  return fmt::format("{:#.2g}", probability);
}

std::string seconds_text(double seconds) {
  if (seconds < 1e-3) return fmt::format("{:.0f} us", seconds * 1e6);
  return seconds < 1 ? fmt::format("{:.1f} ms", seconds * 1e3) : fmt::format("{:.1f} s", seconds);
}

std::string list_text(std::span<const std::string> items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) {
    if (&item != items.data()) text += separator;
    text += printable(item);
  }
  return text;
}

std::string series_text(std::span<const std::string> items) {
  if (items.size() < 2) return list_text(items);
  return list_text(items.first(items.size() - 1)) + " and " + printable(items.back());
}

std::string short_list_text(std::span<const std::string> items, size_t most) {
  if (items.size() <= most) return list_text(items);
  return fmt::format("{} and {} more", list_text(items.first(most)),
                     count_text(items.size() - most));
}

std::vector<std::string> day_names(std::span<const Day> days) {
  std::vector<std::string> names;
  for (const Day day : days) names.emplace_back(to_string(day));
  return names;
}

DistanceUnit::DistanceUnit(const Info& info, std::optional<double> limit)
    : name_(info.cost == RoadCost::Time ? "min" : of_lengths(info.on_globe, limit).name_) {}

DistanceUnit DistanceUnit::of_lengths(bool on_globe, std::optional<double> limit) {
  if (!on_globe) return DistanceUnit("");
  const bool in_miles =
      limit && !is_nearly_whole(*limit) && is_nearly_whole(*limit / size_of("mi") * 1000);
  return DistanceUnit(in_miles ? "mi" : "m");
}

double DistanceUnit::size() const { return size_of(name_); }

std::string DistanceUnit::flag_value(double distance) const {
  if (name_.empty()) return fmt::format("{}", distance);
  std::string best = fmt::format("{}{}", distance, name_ == "min" ? "s" : "m");
  const auto offer = [&](std::string_view unit, bool is_usual) {
    const std::string text = fmt::format("{:.6g}{}", distance / size_of(unit), unit);
    const bool is_exact = std::abs(parse_limit(text).value - distance) <= distance * 1e-12;
    if (is_exact && (is_usual || text.size() < best.size())) best = text;
  };
  if (name_ == "min") {
    offer("min", true);
  } else {
    offer("km", distance >= 1000);
    offer("mi", false);
    offer("ft", false);
  }
  return best;
}

std::string DistanceUnit::text(double distance) const {
  if (!std::isfinite(distance)) return "no route";
  if (name_.empty()) return three_figures(distance);
  if (name_ != "m") return fmt::format("{} {}", three_figures(distance / size()), name_);
  if (distance >= 999.5) return three_figures(distance / 1000) + " km";
  return fmt::format("{:.0f} m", distance);
}

std::string measure_phrase(const Info& info) {
  if (info.roads == 0) return "straight lines";
  return fmt::format("{} by road{}", info.cost == RoadCost::Time ? "time" : "length",
                     info.one_way ? ", the mean of there and back" : "");
}

std::vector<double> as_written(Point point, bool on_globe) {
  return on_globe ? std::vector{point.y, point.x} : std::vector{point.x, point.y};
}

std::string point_text(Point point, bool on_globe) {
  const std::vector<double> written = as_written(point, on_globe);
  return fmt::format("{:.8g},{:.8g}", written[0], written[1]);
}

void TextTable::add_row(std::vector<std::string> cells) {
  cells.resize(columns_.size());
  for (std::string& cell : cells) cell = printable(cell);
  rows_.push_back(std::move(cells));
}

std::string TextTable::text() const {
  // One long cell may stick out; it does not widen every row.
  constexpr size_t kWidest = 48;
  std::vector<std::string> titles;
  std::vector<size_t> widths;
  for (size_t i = 0; i < columns_.size(); ++i) {
    titles.push_back(printable(columns_[i].title));
    size_t width = 0;
    for (const auto& row : rows_) width = std::max(width, display_width(row[i]));
    widths.push_back(width == 0 ? 0 : std::min(kWidest, std::max(width, display_width(titles[i]))));
  }
  const auto line_of = [&](const std::vector<std::string>& cells) {
    std::string line;
    for (size_t i = 0; i < cells.size(); ++i) {
      if (widths[i] == 0) continue;
      const std::string padding(widths[i] - std::min(widths[i], display_width(cells[i])), ' ');
      line += "  " + (columns_[i].align == Align::Left ? cells[i] + padding : padding + cells[i]);
    }
    line.erase(line.find_last_not_of(' ') + 1);
    return line.empty() ? line : line + '\n';
  };
  std::string text = line_of(titles);
  for (const auto& row : rows_) text += line_of(row);
  return text;
}

}  // namespace kith::formats

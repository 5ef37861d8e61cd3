#include "engine/src/input/cells/wkt.h"

#include <algorithm>
#include <optional>
#include <string>

#include "engine/src/input/cells/numbers.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

std::optional<double> take_ordinate(std::string_view& text) {
  const auto between = [](char c) { return c <= ' ' || c == '(' || c == ')'; };
  const auto begin = std::ranges::find_if_not(text, between);
  const auto end = std::find_if(begin, text.end(), between);
  text = {end, text.end()};
  return plain_number({begin, end});
}

}  // namespace

bool parse_wkt(std::string_view text, std::vector<Point>& points) {
  points.clear();
  const size_t open = std::min(text.find('('), text.size());
  std::string kind = fold(trim(text.substr(0, open)));
  if (kind.starts_with("srid=")) kind.erase(0, kind.find(';') + 1);
  if (!kind.starts_with("point") && !kind.starts_with("linestring") &&
      !kind.starts_with("multilinestring")) {
    return false;
  }
  if (open == text.size()) return kind.ends_with("empty");
  if (!text.ends_with(')')) return false;

  for (text.remove_prefix(open); !text.empty();) {
    std::string_view pair = text.substr(0, text.find(','));
    text.remove_prefix(std::min(pair.size() + 1, text.size()));
    const auto x = take_ordinate(pair);
    const auto y = take_ordinate(pair);
    if (!x || !y) return false;
    points.push_back({*x, *y});
  }
  return true;
}

}  // namespace kith::input

#include <nlohmann/json.hpp>

#include "engine/src/common/word_lists.h"
#include "tools/import/src/table/sources/rows.h"

namespace kith::input {
namespace {

using nlohmann::json;

/// Null if `path` leads nowhere.
const json& part_of(const json& whole, const std::string& path) {
  static const json kNothing;
  const json::json_pointer pointer(path);
  return whole.contains(pointer) ? whole[pointer] : kNothing;
}

std::string text_at(const json& whole, const std::string& path) {
  const json& part = part_of(whole, path);
  return part.is_string() ? part.get<std::string>() : "";
}

/// Takes PROJJSON, or the code of plain longitudes and latitudes. Other codes and WKT tell no unit.
std::optional<Crs> read_crs(const json& whole) {
  if (WordList{"EPSG:4326 OGC:CRS84"}.has(text_at(whole, ""))) return Crs{"WGS 84", true};
  if (const std::string name = text_at(whole, ""); !name.empty()) return Crs{name, false};
  // The plane may be wrapped with heights, or with a shift of its datum.
  const json* system = &whole;
  for (const char* path : {"/source_crs", "/components/0", "/source_crs"}) {
    if (part_of(*system, path).is_object()) system = &part_of(*system, path);
  }
  const json& unit = part_of(*system, "/coordinate_system/axis/0/unit");
  if (unit.is_null()) return std::nullopt;
  Crs crs{text_at(*system, "/name"), unit == "degree"};
  const json& factor = part_of(unit, "/conversion_factor");
  if (unit == "metre") crs.metres = 1;
  if (text_at(unit, "/type") == "LinearUnit" && factor.is_number() && factor > 1e-9 && factor < 1e9)
    crs.metres = factor.get<double>();
  // A map of the whole world has its unit's true length only at the equator.
  const std::string method = text_at(*system, "/conversion/method/name");
  for (const char* world : {"Popular Visualisation", "Mercator", "Equidistant Cylindrical"}) {
    if (method.starts_with(world)) crs.metres.reset();
  }
  return crs;
}

}  // namespace

std::optional<Crs> find_crs(const ArrowSchema& table, const ArrowSchema& column) {
  const auto parse = [](std::string_view text) { return json::parse(text, nullptr, false); };
  if (metadata_of(column, "ARROW:extension:name").starts_with("geoarrow.")) {
    const json details = parse(metadata_of(column, "ARROW:extension:metadata"));
    const json& crs = part_of(details, "/crs");
    // Some programs wrap the PROJJSON in a string.
    return text_at(crs, "").starts_with('{') ? read_crs(parse(text_at(crs, ""))) : read_crs(crs);
  }
  const json parquet = parse(metadata_of(table, "geo"));
  const json& columns = part_of(parquet, "/columns");
  const auto own = columns.find(column.name != nullptr ? column.name : "");
  if (own == columns.end()) return std::nullopt;
  return own->contains("crs") ? read_crs(own->at("crs")) : read_crs("OGC:CRS84");
}

}  // namespace kith::input

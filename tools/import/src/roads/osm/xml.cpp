// libosmium's reader of XML hides what an editor has deleted and what Overpass reports, and refuses
// Overpass's centres and geometries. So Expat is called directly.
#include <expat.h>

#include <exception>
#include <memory>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/osm/osm.h"

namespace kith::input {
namespace {

uint64_t xml_line(XML_Parser parser) {
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
  return XML_GetCurrentLineNumber64(parser);
#else
  return XML_GetCurrentLineNumber(parser);
#endif
}

const char* xml_attribute(const char** attributes, std::string_view name) {
  for (; *attributes != nullptr; attributes += 2) {
    if (attributes[0] == name) return attributes[1];
  }
  return "";
}

template <class Integer>
Integer xml_integer(std::string_view text) {
  const auto value = parse_number<Integer>(text);
  if (!value && !text.empty()) throw std::range_error(quote(text) + " is no id or version");
  return value.value_or(0);
}

osmium::Location xml_location(const char** attributes) {
  osmium::Location location;
  if (const char* lon = xml_attribute(attributes, "lon"); *lon != 0) location.set_lon(lon);
  if (const char* lat = xml_attribute(attributes, "lat"); *lat != 0) location.set_lat(lat);
  return location;
}

/// Overpass can give a way's points without their ids. These stand in, far below any editor's.
int64_t id_for_location(osmium::Location location) {
  constexpr int64_t kSouthPole = -900'000'000;
  return INT64_MIN + ((location.y() - kSouthPole) << 32) + static_cast<uint32_t>(location.x());
}

class OsmXmlReader {
 public:
  explicit OsmXmlReader(const OsmPass& pass) : pass_(pass) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), guarded<&OsmXmlReader::open, const char*, const char**>,
                          guarded<&OsmXmlReader::close, const char*>);
    XML_SetCharacterDataHandler(parser_.get(), guarded<&OsmXmlReader::add_text, const char*, int>);
  }

  std::vector<std::string> read() {
    constexpr size_t kPiece = 256 << 10;
    for (bool last = false; !last;) {
      pass_.workers.check_stop();
      const std::string_view piece = pass_.bytes.peek(kPiece).substr(0, kPiece);
      last = piece.empty();
      if (XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), last ? 1 : 0) !=
          XML_STATUS_OK) {
        fail();
      }
      pass_.bytes.skip(piece.size());
    }
    return std::move(remarks_);
  }

 private:
  /// An exception must not pass through Expat, which is C.
  template <auto handler, class... Arguments>
  static void guarded(void* self, Arguments... arguments) {
    auto& reader = *static_cast<OsmXmlReader*>(self);
    if (reader.failure_) return;
    try {
      (reader.*handler)(arguments...);
    } catch (...) {
      reader.failure_ = std::current_exception();
      XML_StopParser(reader.parser_.get(), XML_FALSE);
    }
  }

  [[noreturn]] void fail() const {
    const XML_Error code = XML_GetErrorCode(parser_.get());
    if (code == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    std::string cause = XML_ErrorString(code);
    try {
      if (failure_) std::rethrow_exception(failure_);
    } catch (const std::range_error& bad_number) {
      cause = quote(bad_number.what());
    }
    refuse_input("{}:{}: the XML is cut short or damaged: {}", pass_.name, xml_line(parser_.get()),
                 cause);
  }

  void open(const char* element, const char** attributes) {
    const std::string_view name = element;
    ++depth_;
    if (entity_depth_ != 0) {
      if (depth_ == entity_depth_ + 1) open_child(name, attributes);
    } else if (name == (pass_.kind == OsmKind::Way ? "way" : "node")) {
      const auto has = [&](std::string_view attribute, std::string_view value) {
        return xml_attribute(attributes, attribute) == value;
      };
      entity_depth_ = depth_;
      entity_ = {.id = xml_integer<int64_t>(xml_attribute(attributes, "id")),
                 .version = xml_integer<uint32_t>(xml_attribute(attributes, "version")),
                 .deleted = deleting_ || has("action", "delete") || has("visible", "false"),
                 .location = xml_location(attributes)};
    } else if (depth_ == 2) {
      deleting_ = name == "delete";
      in_remark_ = name == "remark" || name == "error";
      if (in_remark_) remarks_.emplace_back(name == "error" ? "error: " : "");
    }
  }

  void open_child(std::string_view name, const char** attributes) {
    if (name == "tag") {
      tags_.emplace_back(xml_attribute(attributes, "k"), xml_attribute(attributes, "v"));
    } else if (name == "nd") {
      const osmium::Location location = xml_location(attributes);
      const std::string_view id = xml_attribute(attributes, "ref");
      nodes_.emplace_back(
          id.empty() && location.valid() ? id_for_location(location) : xml_integer<int64_t>(id),
          location);
    }
  }

  void close(const char* /*element*/) {
    if (depth_ == entity_depth_) close_entity();
    if (depth_-- == 2 && std::exchange(in_remark_, false)) close_remark();
  }

  void close_entity() {
    views_.clear();
    for (const auto& [key, value] : tags_) views_.push_back({key, value});
    entity_.tags = {views_};
    entity_.nodes = nodes_;
    pass_.visit(entity_);
    tags_.clear();
    nodes_.clear();
    entity_depth_ = 0;
  }

  /// A server that runs out of time or memory ends the file properly, with what it had so far.
  void close_remark() {
    std::string& remark = remarks_.back();
    remark = std::string(trim(remark));
    if (remark.find("error") == std::string::npos) return;
    refuse_input(
        "{} is only a part of the map: the server ended it with {}. Download it again, with a "
        "longer timeout or a smaller area",
        pass_.name, quote(remark));
  }

  void add_text(const char* text, int size) {
    constexpr size_t kEnough = 1000;
    if (!in_remark_) return;
    for (const char c : std::string_view(text, static_cast<size_t>(size))) {
      if (remarks_.back().size() < kEnough) remarks_.back() += c == '\n' ? ' ' : c;
    }
  }

  const OsmPass& pass_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                  XML_ParserFree};
  std::exception_ptr failure_;
  size_t depth_ = 0;
  /// 0 outside the entities that the pass is for.
  size_t entity_depth_ = 0;
  /// Within an osmChange's <delete>.
  bool deleting_ = false;
  bool in_remark_ = false;
  OsmEntity entity_;
  std::vector<std::pair<std::string, std::string>> tags_;
  std::vector<OsmTag> views_;
  std::vector<osmium::NodeRef> nodes_;
  std::vector<std::string> remarks_;
};

}  // namespace

std::vector<std::string> read_osm_xml(const OsmPass& pass) { return OsmXmlReader(pass).read(); }

}  // namespace kith::input

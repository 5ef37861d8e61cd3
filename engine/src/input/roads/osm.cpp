#include "engine/src/input/roads/osm.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <osmium/io/pbf_input.hpp>
#include <osmium/io/xml_input.hpp>
#include <system_error>

#include "layout/src/model/geometry.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

/// "pbf" or "osm", as libosmium calls them, or empty.
std::string osm_format(Unpacked& file) {
  const std::string_view start = file.bytes->peek(4096).substr(0, 4096);
  if (start.size() > 6 && start.substr(6).starts_with("OSMHeader")) return "pbf";
  const size_t first = start.find_first_not_of(" \t\r\n\xef\xbb\xbf");
  const bool xml = first != std::string_view::npos && start[first] == '<';
  return xml && start.find("<osm") != std::string_view::npos ? "osm" : "";
}

bool is_among(std::string_view value, std::initializer_list<std::string_view> values) {
  return std::ranges::find(values, value) != values.end();
}

/// The first of `keys` that the way has decides.
std::optional<bool> access_by_tags(const osmium::TagList& tags,
                                   std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (const char* value = tags[key]) return !is_among(value, {"no", "private"});
  }
  return std::nullopt;
}

bool is_way_for(OsmProfile profile, const osmium::TagList& tags) {
  std::string_view highway = tags.get_value_by_key("highway", "");
  if (highway.ends_with("_link")) highway.remove_suffix(5);
  const bool street =
      is_among(highway, {"trunk", "primary", "secondary", "tertiary", "unclassified", "residential",
                         "living_street", "service", "road"});
  if (profile == OsmProfile::Car) {
    return (street || highway == "motorway") && !tags.has_tag("area", "yes") &&
           access_by_tags(tags, {"motorcar", "motor_vehicle", "vehicle", "access"}).value_or(true);
  }
  const bool path = is_among(highway, {"footway", "path", "pedestrian", "steps", "track",
                                       "cycleway", "bridleway", "corridor"});
  return (street || path) && access_by_tags(tags, {"foot", "access"}).value_or(true);
}

/// An extract that can be read any number of times.
class OsmFile {
 public:
  OsmFile(const Context& context, Unpacked file, const std::filesystem::path& path)
      : workers_(context.workers), format_(osm_format(file)) {
    report.table = "roads";
    report.path = file.name;
    if (format_.empty()) {
      throw Error(ErrorKind::BadInput,
                  file.name + " is not OpenStreetMap, as the first file of roads is");
    }
    report.read_as =
        fmt::format("{}{}OpenStreetMap {}, ways for {}", file.compression,
                    file.compression.empty() ? "" : ", ", format_ == "pbf" ? "PBF" : "XML",
                    context.inputs.osm_profile == OsmProfile::Car ? "cars" : "walking");
    std::error_code ignored;
    if (!context.opener && file.compression.empty() && path != "-" &&
        is_regular_file(path, ignored)) {
      path_ = absolute(path);  // libosmium would fetch a name that begins with "http:"
    } else {
      copy_to_temporary(*file.bytes);
    }
  }

  template <class Entity, class Visit>
  void for_each(Visit visit) const {
    try {
      osmium::thread::Pool pool(static_cast<int>(workers_.threads()));
      osmium::io::Reader reader(osmium::io::File(path_, format_),
                                osmium::osm_entity_bits::from_item_type(Entity::itemtype),
                                osmium::io::read_meta::no, pool);
      while (const osmium::memory::Buffer buffer = reader.read()) {
        workers_.check_stop();
        const auto size = static_cast<double>(std::max<size_t>(reader.file_size(), 1));
        const double done = std::min(static_cast<double>(reader.offset()) / size, 1.0);
        workers_.report("reading roads",
                        (done + (Entity::itemtype == osmium::item_type::node ? 1 : 0)) / 2);
        for (const Entity& entity : buffer.select<Entity>()) {
          if (entity.visible()) visit(entity);
        }
      }
      reader.close();
    } catch (const Error&) {
      throw;
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& failure) {
      throw Error(ErrorKind::BadInput, fmt::format("{} is cut short or damaged: {}", report.path,
                                                   quote(failure.what())));
    }
  }

  FileReport report;

 private:
  void copy_to_temporary(Buffered& bytes) {
    std::error_code ignored;
    std::string name = std::filesystem::temp_directory_path(ignored) / "kith-osm-XXXXXX";
    const int descriptor = ::mkostemp(name.data(), O_CLOEXEC);
    if (descriptor < 0) fail_to_copy();
    ::unlink(name.c_str());
    copy_.reset(::fdopen(descriptor, "wb"));
    if (!copy_) fail_to_copy();
    while (!bytes.peek(size_t{1} << 20).empty()) {
      workers_.check_stop();
      const std::string_view chunk = bytes.held();
      if (std::fwrite(chunk.data(), 1, chunk.size(), copy_.get()) != chunk.size()) fail_to_copy();
      bytes.skip(chunk.size());
    }
    if (std::fflush(copy_.get()) != 0) fail_to_copy();
    path_ = fmt::format("/proc/self/fd/{}", descriptor);
  }

  [[noreturn]] void fail_to_copy() const {
    throw Error(
        ErrorKind::Io,
        fmt::format("cannot unpack {} into a temporary file: {}. Set TMPDIR, or give a plain file",
                    report.path, std::generic_category().message(errno)));
  }

  const Workers& workers_;
  std::string format_;
  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy_{nullptr, std::fclose};
};

/// Ways first, then the nodes that they pass, so that the order within a file does not matter.
class OsmNetwork {
 public:
  void add_way(const osmium::Way& way) {
    const osmium::WayNodeList& nodes = way.nodes();
    for (size_t i = 0; i < nodes.size(); ++i) {
      if (i > 0) segments_.emplace_back(nodes[i - 1].ref(), nodes[i].ref());
      ids_.push_back(nodes[i].ref());
      if (nodes[i].location().valid()) located_on_ways_.push_back(nodes[i]);
    }
  }

  void end_ways() {
    std::ranges::sort(ids_);
    ids_.erase(std::unique(ids_.begin(), ids_.end()), ids_.end());
    if (ids_.size() >= UINT32_MAX)
      throw Error(ErrorKind::LimitExceeded, "the roads have too many nodes");
    locations_.resize(ids_.size());
    for (const osmium::NodeRef& node : located_on_ways_) locate(node.ref(), node.location());
  }

  void locate(int64_t id, osmium::Location location) {
    const size_t index = index_of(id);
    if (index < ids_.size() && ids_[index] == id && location.valid()) locations_[index] = location;
  }

  /// Segments with a node that no part has are left out.
  RoadNetwork finish() const {
    RoadNetwork network{.on_globe = true};
    std::vector<RoadNodeId> numbers(ids_.size());
    for (size_t i = 0; i < ids_.size(); ++i) {
      if (!locations_[i].valid()) continue;
      numbers[i] = RoadNodeId{static_cast<uint32_t>(network.nodes.size())};
      network.nodes.push_back({locations_[i].lon(), locations_[i].lat()});
    }
    for (const auto& [from, to] : segments_) {
      const size_t i = index_of(from);
      const size_t j = index_of(to);
      if (!locations_[i].valid() || !locations_[j].valid()) continue;
      network.roads.push_back({numbers[i], numbers[j],
                               straight_line(network.nodes[number(numbers[i])],
                                             network.nodes[number(numbers[j])], true)});
    }
    return network;
  }

  size_t segments() const { return segments_.size(); }

 private:
  size_t index_of(int64_t id) const {
    return static_cast<size_t>(std::ranges::lower_bound(ids_, id) - ids_.begin());
  }

  std::vector<std::pair<int64_t, int64_t>> segments_;
  std::vector<osmium::NodeRef> located_on_ways_;
  std::vector<int64_t> ids_;
  std::vector<osmium::Location> locations_;
};

}  // namespace

bool is_osm(Unpacked& file) { return !osm_format(file).empty(); }

RoadNetwork read_osm(Context& context, Parts& parts) {
  std::vector<OsmFile> files;
  while (auto file = parts.take_file()) {
    files.emplace_back(context, std::move(*file), context.inputs.roads.paths[files.size()]);
  }
  OsmNetwork ways;
  for (OsmFile& file : files) {
    file.for_each<osmium::Way>([&](const osmium::Way& way) {
      if (!is_way_for(context.inputs.osm_profile, way.tags())) return;
      ++file.report.rows;
      ways.add_way(way);
    });
  }
  ways.end_ways();
  for (const OsmFile& file : files) {
    file.for_each<osmium::Node>(
        [&](const osmium::Node& node) { ways.locate(node.id(), node.location()); });
  }

  RoadNetwork network = ways.finish();
  if (network.roads.empty()) {
    throw Error(ErrorKind::BadInput,
                fmt::format("{} has no roads with known nodes ({}); see --osm-profile",
                            files[0].report.path, files[0].report.read_as));
  }
  if (const size_t outside = ways.segments() - network.roads.size(); outside > 0) {
    files.back().report.notes.push_back(
        fmt::format("Segments left out for leaving the extract: {}.", outside));
  }
  for (OsmFile& file : files) context.reports.push_back(std::move(file.report));
  return network;
}

}  // namespace kith::input

#include "tools/import/src/roads/osm/osm.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "storage/src/layout/model/text.h"

namespace kith::input {
namespace {

/// "PBF", "XML", or empty.
std::string_view osm_format(Unpacked& file) {
  const std::string_view start = file.bytes->peek(4096).substr(0, 4096);
  if (start.size() > 6 && start.substr(6).starts_with("OSMHeader")) return "PBF";
  const size_t first = start.find_first_not_of(" \t\r\n\xef\xbb\xbf");
  const bool xml = first != std::string_view::npos && start[first] == '<';
  return xml && start.find("<osm") != std::string_view::npos ? "XML" : "";
}

/// An extract that can be read any number of times.
class OsmFile {
 public:
  OsmFile(Context& context, Unpacked file) : context_(context), format_(osm_format(file)) {
    report.table = "roads";
    report.path = file.name;
    if (format_.empty())
      refuse_input("{} is not OpenStreetMap, as the first file of roads is", file.name);
    report.read_as = fmt::format("{}{}OpenStreetMap {}, ways for {}", file.compression,
                                 file.compression.empty() ? "" : ", ", format_,
                                 profile_in_words(context.inputs.osm_profile));
    const auto& paths = context.inputs.roads.paths;
    const auto path = std::ranges::find(paths, file.name, shown_path);
    std::error_code ignored;
    if (!context.opener && file.compression.empty() && path != paths.end() && *path != "-" &&
        std::ranges::count(paths, file.name, shown_path) == 1 && is_regular_file(*path, ignored)) {
      path_ = *path;
    } else {
      copy_to_temporary(*file.bytes);
    }
  }

  void for_each(OsmKind kind, bool has_other_files, std::function<void(const OsmEntity&)> visit) {
    const bool ways = kind == OsmKind::Way;
    Buffered bytes(
        file_source(path_, context_.workers, ways ? "reading roads" : "reading road-nodes"));
    const OsmPass pass{report.path, bytes,           context_.workers,
                       kind,        has_other_files, std::move(visit)};
    if (format_ == "PBF") return read_osm_pbf(pass);
    const std::vector<std::string> remarks = read_osm_xml(pass);
    if (!ways && !remarks.empty()) {
      context_.warnings.push_back(
          fmt::format("{}: the server remarked {}.", report.path, quote(remarks.back())));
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
      context_.workers.check_stop();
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

  Context& context_;
  std::string_view format_;
  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> copy_{nullptr, std::fclose};
};

}  // namespace

bool is_osm(Unpacked& file) { return !osm_format(file).empty(); }

RoadNetwork read_osm(Context& context, Parts& parts) {
  std::vector<OsmFile> files;
  while (auto file = parts.take_file()) {
    files.emplace_back(context, std::move(*file));
  }
  OsmNetwork osm(context.inputs, context.workers);
  const bool several = files.size() > 1;
  for (OsmFile& file : files) {
    file.for_each(OsmKind::Way, several,
                  [&](const OsmEntity& way) { file.report.rows += osm.add_way(way) ? 1 : 0; });
  }
  // Any way might be a later version of a road. A further pass saves remembering them all.
  if (osm.list_versions() && several) {
    for (OsmFile& file : files)
      file.for_each(OsmKind::Way, several, [&](const OsmEntity& way) { osm.see_version(way); });
  }
  osm.end_ways();
  for (OsmFile& file : files) {
    file.for_each(OsmKind::Node, several, [&](const OsmEntity& node) { osm.add_node(node); });
  }

  RoadNetwork network = osm.finish(files.back().report);
  const FileReport& first = files[0].report;
  if (network.roads.empty() && osm.lacks_nodes()) {
    refuse_input(
        "{} has ways, but not their nodes. Ask Overpass for both, with (._;>;); before out",
        first.path);
  }
  if (network.roads.empty())
    refuse_input("{} has no roads ({}); see `osm_profile`", first.path, first.read_as);
  for (OsmFile& file : files) context.reports.push_back(std::move(file.report));
  return network;
}

}  // namespace kith::input

// What `kith watch` prints.
#include <variant>

#include "kith/guide_formats.h"
#include "tools/formats/src/answer/answer_formats.h"

namespace kith {
namespace formats {
namespace {

struct EventJson {
  JsonWriter& json;
  bool id_is_json = false;

  void begin(const auto& event) const {
    id_is_json ? json.key("id").raw(event.id) : json.field("id", event.id);
    json.field("sequence", event.sequence);
  }

  void operator()(const MembersEvent& event) const {
    begin(event);
    json.field("members", event.members).field("joined", event.joined).field("left", event.left);
    if (event.k) json.field("k", event.k);
    if (!event.proven) json.field("proven", false);
    if (!event.warnings.empty()) json.field("warnings", event.warnings);
  }

  void operator()(const GroupsEvent& event) const {
    const Groups& groups = event.groups;
    begin(event);
    json.key("groups").objects(groups.groups, [&](const Groups::Group& group) {
      json.field("key", group.key).field("members", group.members);
      write_change_fields(json, group);
      if (!group.proven) json.field("proven", false);
    });
    if (groups.gone) write_gone_field(json, *groups.gone);
    if (!groups.stopped_by.empty()) json.field("stopped_by", groups.stopped_by);
    if (!groups.warnings.empty()) json.field("warnings", groups.warnings);
  }

  void operator()(const ErrorEvent& event) const {
    begin(event);
    json.field("error", event.error.what()).field("error_code", event.error.code());
  }

  void operator()(const ProgressEvent& event) const {
    json.field("sequence", event.sequence).field("searches", event.searches);
  }
};

}  // namespace
}  // namespace formats

std::string format_event(const WatchEvent& event, bool id_is_json) {
  return formats::json_line(
      [&](formats::JsonWriter& json) { std::visit(formats::EventJson{json, id_is_json}, event); });
}

}  // namespace kith

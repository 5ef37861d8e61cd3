// libosmium's Reader cannot be stopped within a pass over a PBF. So the file is cut into its blocks
// here, and libosmium decodes each on the load's own threads.
#include <fmt/format.h>
#include <zstd.h>

#include <algorithm>
#include <new>
#include <optional>
#include <protozero/pbf_reader.hpp>
#include <protozero/pbf_writer.hpp>
#include <string_view>

#define OSMIUM_WITH_LZ4
#include <osmium/io/detail/pbf_decoder.hpp>

#include "engine/src/common/word_lists.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/osm/osm.h"

namespace kith::input {
namespace {

namespace pbf = osmium::io::detail;
using protozero::data_view;
using protozero::pbf_wire_type;

/// Calls `decode`, and turns what libosmium and protozero throw into a message.
template <class Decode>
auto naming_failures(const std::string& name, Decode decode) {
  try {
    return decode();
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& failure) {
    const std::string_view what = failure.what();
    const bool sound = what.find("not supported") != std::string_view::npos;
    throw Error(ErrorKind::BadInput,
                sound ? fmt::format("{} is a kind of PBF that Kith cannot read: {}. Write it again "
                                    "in the usual form, as osmium cat does",
                                    name, quote(what))
                      : fmt::format("{} is cut short or damaged: {}", name, quote(what)));
  }
}

std::string take_pbf_bytes(Buffered& bytes, size_t size, size_t limit) {
  if (size > limit) throw osmium::pbf_error("a block is larger than the format allows");
  std::string taken(bytes.peek(size).substr(0, size));
  if (taken.size() < size) throw osmium::pbf_error("the file ends within a block");
  bytes.skip(size);
  return taken;
}

struct Blob {
  std::string type;
  std::string bytes;
};

std::optional<Blob> take_blob(Buffered& bytes) {
  if (bytes.peek(1).empty()) return std::nullopt;
  size_t size = 0;
  for (const unsigned char byte : take_pbf_bytes(bytes, 4, 4)) size = size << 8 | byte;
  const std::string header = take_pbf_bytes(bytes, size, pbf::max_blob_header_size);
  Blob blob;
  size = 0;
  for (protozero::pbf_reader field(header); field.next();) {
    if (field.tag_and_type() == protozero::tag_and_type(1, pbf_wire_type::length_delimited)) {
      blob.type = field.get_string();
    } else if (field.tag_and_type() == protozero::tag_and_type(3, pbf_wire_type::varint)) {
      size = field.get_uint64();
    } else {
      field.skip();
    }
  }
  // Zeros would otherwise pass for blocks, as where a download was given its room beforehand.
  if (!blob.type.starts_with("OSM")) throw osmium::pbf_error("a block is of no known type");
  blob.bytes = take_pbf_bytes(bytes, size, pbf::max_uncompressed_blob_size);
  return blob;
}

/// The format allows zstd too, which libosmium lacks.
data_view unpack_blob(const std::string& blob, std::string& room) {
  protozero::pbf_reader zstd(blob);
  if (!zstd.next(7, pbf_wire_type::length_delimited)) return pbf::decode_blob(blob, room);
  const data_view packed = zstd.get_view();
  protozero::pbf_reader raw_size(blob);
  if (raw_size.next(2, pbf_wire_type::varint))
    room.resize(std::min<uint64_t>(raw_size.get_uint64(), pbf::max_uncompressed_blob_size));
  if (ZSTD_decompress(room.data(), room.size(), packed.data(), packed.size()) != room.size())
    throw osmium::pbf_error("a block cannot be unpacked");
  return room;
}

// Protocol Buffers may write a list of one number as a plain number. libosmium before 2.23 skips
// those, and so loses the tag of a way or node that has only one. It lies at this depth: a block
// has groups in field 2, a group has nodes in 1 and ways in 3, and those have keys in 2 and values
// in 3.
constexpr int kEntityDepth = 2;

bool leads_to_tags(const protozero::pbf_reader& field, int depth) {
  if (field.wire_type() != pbf_wire_type::length_delimited) return false;
  return depth == 0 ? field.tag() == 2 : depth == 1 && (field.tag() == 1 || field.tag() == 3);
}

bool is_loose_tag(const protozero::pbf_reader& field, int depth) {
  return depth == kEntityDepth && field.wire_type() == pbf_wire_type::varint &&
         (field.tag() == 2 || field.tag() == 3);
}

bool has_loose_tags(data_view message, int depth) {
  for (protozero::pbf_reader field(message); field.next();) {
    if (is_loose_tag(field, depth)) return true;
    if (!leads_to_tags(field, depth)) {
      field.skip();
    } else if (has_loose_tags(field.get_view(), depth + 1)) {
      return true;
    }
  }
  return false;
}

std::string with_packed_tags(data_view message, int depth) {
  std::string packed;
  protozero::pbf_writer writer(packed);
  std::vector<uint32_t> keys;
  std::vector<uint32_t> values;
  protozero::pbf_reader field(message);
  for (const char* start = message.data(); field.next(); start = field.data().data()) {
    if (is_loose_tag(field, depth)) {
      std::vector<uint32_t>& list = field.tag() == 2 ? keys : values;
      list.push_back(field.get_uint32());
    } else if (const uint32_t tag = field.tag(); leads_to_tags(field, depth)) {
      writer.add_message(tag, with_packed_tags(field.get_view(), depth + 1));
    } else {
      field.skip();
      packed.append(start, field.data().data());
    }
  }
  if (!keys.empty()) writer.add_packed_uint32(2, keys.begin(), keys.end());
  if (!values.empty()) writer.add_packed_uint32(3, values.begin(), values.end());
  return packed;
}

osmium::memory::Buffer decode_block(const std::string& blob, OsmKind kind, bool versioned) {
  std::string room;
  data_view block = unpack_blob(blob, room);
  if (has_loose_tags(block, 0)) {
    room = with_packed_tags(block, 0);
    block = room;
  }
  // Versions and deletions are metadata, which takes long to decode for nodes.
  const bool ways = kind == OsmKind::Way;
  return pbf::PBFPrimitiveBlockDecoder(
      block, ways ? osmium::osm_entity_bits::way : osmium::osm_entity_bits::node,
      ways || versioned ? osmium::io::read_meta::yes : osmium::io::read_meta::no)();
}

void visit_buffer(const osmium::memory::Buffer& buffer, const OsmPass& pass) {
  std::vector<OsmTag> tags;
  for (const osmium::OSMObject& object : buffer.select<osmium::OSMObject>()) {
    tags.clear();
    // The list's own iterator would run past its end if a damaged text had a NUL in it.
    std::string_view texts(reinterpret_cast<const char*>(object.tags().data()),
                           object.tags().byte_size());
    for (texts.remove_prefix(sizeof(osmium::TagList)); !texts.empty();)
      tags.push_back({take_word(texts, {"\0", 1}), take_word(texts, {"\0", 1})});
    OsmEntity entity{object.id(), object.version(), object.deleted(), {tags}};
    if (pass.kind == OsmKind::Way) {
      const osmium::WayNodeList& nodes = static_cast<const osmium::Way&>(object).nodes();
      entity.nodes = {nodes.cbegin(), nodes.size()};
    } else {
      entity.location = static_cast<const osmium::Node&>(object).location();
    }
    pass.visit(entity);
  }
}

}  // namespace

void read_osm_pbf(const OsmPass& pass) {
  bool versioned = pass.has_other_files;
  const auto take_batch = [&] {
    std::vector<std::string> batch;
    while (batch.size() < size_t{2} * std::min(pass.workers.threads(), 8U)) {
      pass.workers.check_stop();
      std::optional<Blob> blob = take_blob(pass.bytes);
      if (!blob) break;
      if (blob->type == "OSMData") batch.push_back(std::move(blob->bytes));
      if (blob->type != "OSMHeader") continue;
      std::string room;
      versioned |=
          pbf::decode_header_block(unpack_blob(blob->bytes, room)).has_multiple_object_versions();
    }
    return batch;
  };
  for (;;) {
    const std::vector<std::string> batch = naming_failures(pass.name, take_batch);
    if (batch.empty()) return;
    std::vector<osmium::memory::Buffer> buffers(batch.size());
    pass.workers.run(batch.size(), [&](size_t i, unsigned /*thread*/) {
      buffers[i] =
          naming_failures(pass.name, [&] { return decode_block(batch[i], pass.kind, versioned); });
    });
    for (osmium::memory::Buffer& buffer : buffers) {
      // A buffer that has grown keeps its earlier contents nested, the earliest innermost.
      while (buffer.has_nested_buffers()) visit_buffer(*buffer.get_last_nested(), pass);
      visit_buffer(buffer, pass);
    }
  }
}

}  // namespace kith::input

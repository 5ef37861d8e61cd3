#include "engine/src/write/recorded_rows.h"

#include <utility>
#include <vector>

#include "engine/src/load/rows/histories.h"
#include "storage/src/base/fields.h"

namespace kith {
namespace {

constexpr size_t kRecordedBlockBytes = 4096;
constexpr size_t kRecordedBytesInMemory = size_t{8} << 20;

}  // namespace

RecordedRows::RecordedRows(const std::filesystem::path& folder, storage::FileSystem& files)
    : blocks_({kRecordedBlockBytes, kRecordedBytesInMemory, folder}, files) {}

/// Each row follows its size, in 4 bytes.
template <class Write>
void RecordedRows::record(Kind kind, Write write) {
  row_.clear();
  row_.fixed(kind);
  write(row_);
  const auto size = static_cast<uint32_t>(row_.size());
  unstored_.append(storage::text_of(std::as_bytes(std::span(&size, 1))))
      .append(storage::text_of(row_.bytes()));
  bytes_ += size;
  ++rows_;
  store_blocks();
}

void RecordedRows::store_blocks() {
  storage::Bytes rest = storage::bytes_of(unstored_);
  for (; rest.size() >= kRecordedBlockBytes; rest = rest.subspan(kRecordedBlockBytes)) {
    blocks_.add(0, rest.first(kRecordedBlockBytes));
  }
  unstored_.erase(0, unstored_.size() - rest.size());
}

void RecordedRows::add_arc(const ArcRow& arc) {
  record(Kind::Arc, [&](storage::ByteWriter& out) {
    out.text(arc.from);
    out.text(arc.to);
    storage::write_fields(out, arc.influence);
  });
}

void RecordedRows::add_checkin(const CheckinRow& checkin) {
  record(Kind::Checkin, [&](storage::ByteWriter& out) {
    out.text(checkin.user);
    out.fixed(PackedVisit::of(visit_of(checkin, 0)));
    for (const std::string_view text : {checkin.venue, checkin.venue_name, checkin.category})
      out.text(text);
  });
}

void RecordedRows::add_action(std::string_view user, const ActionEntry& action) {
  record(Kind::Action, [&](storage::ByteWriter& out) {
    out.text(user);
    out.text(action.item);
    out.fixed(PackedVisit::of({action.when, {}}));
  });
}

void RecordedRows::add_item(std::string_view id, const Description& description) {
  record(Kind::Item, [&](storage::ByteWriter& out) {
    for (const std::string_view text : {id, description.text, description.category}) out.text(text);
  });
}

void RecordedRows::add_keyword(std::string_view user, std::string_view keyword) {
  record(Kind::Keyword, [&](storage::ByteWriter& out) {
    out.text(user);
    out.text(keyword);
  });
}

void RecordedRows::set_columns(std::span<const std::string> columns) {
  record(Kind::Columns, [&](storage::ByteWriter& out) { storage::write_fields(out, columns); });
}

void RecordedRows::add_attributes(std::string_view user, std::span<const std::string_view> values) {
  record(Kind::Attributes, [&](storage::ByteWriter& out) {
    out.text(user);
    for (const std::string_view value : values) out.text(value);
  });
  rows_ += values.size();
}

void RecordedRows::play(RowSink& sink) {
  std::vector<double> influence;
  std::vector<std::string> columns;
  std::vector<std::string_view> values;
  const auto play_row = [&](storage::ByteReader in) {
    const auto kind = in.fixed<Kind>();
    if (kind == Kind::Columns) {
      storage::read_fields(in, columns);
      return sink.set_columns(columns);
    }
    if (kind == Kind::Item) {
      const std::string_view id = in.text();
      return sink.add_item(id, {in.text(), in.text()});
    }
    const std::string_view user = in.text();
    if (kind == Kind::Action) {
      const std::string_view item = in.text();
      const PointVisit visit = in.fixed<PackedVisit>().unpacked();
      const TimedVisit& when = visit;
      return sink.add_action(user, {item, when});
    }
    if (kind == Kind::Arc) {
      const std::string_view to = in.text();
      storage::read_fields(in, influence);
      return sink.add_arc({user, to, influence});
    }
    if (kind == Kind::Checkin) {
      const PointVisit row = in.fixed<PackedVisit>().unpacked();
      return sink.add_checkin({checkin_of(row, {in.text(), in.text(), in.text()}), user});
    }
    if (kind == Kind::Keyword) return sink.add_keyword(user, in.text());
    for (values.clear(); !in.done();) values.push_back(in.text());
    sink.add_attributes(user, values);
  };

  std::string stream;
  const auto play_whole_rows = [&](std::string_view more) {
    storage::Bytes rest = storage::bytes_of(stream.append(more));
    for (constexpr size_t kHead = sizeof(uint32_t); rest.size() >= kHead;) {
      const size_t size = storage::load_at<uint32_t>(rest.data());
      if (rest.size() < kHead + size) break;
      play_row(storage::ByteReader(rest.subspan(kHead, size)));
      rest = rest.subspan(kHead + size);
    }
    stream.erase(0, stream.size() - rest.size());
  };
  while (const auto block = blocks_.next()) play_whole_rows(storage::text_of(block->payload));
  play_whole_rows(std::exchange(unstored_, {}));
}

}  // namespace kith

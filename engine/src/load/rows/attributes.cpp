#include "engine/src/load/rows/attributes.h"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "engine/src/ingest/limits.h"
#include "engine/src/ingest/refuse.h"

namespace kith {
namespace {

constexpr size_t kAttributeBufferBytes = size_t{1} << 20;

}  // namespace

size_t AttributeCollector::column(std::string_view name) {
  const size_t number = columns_.intern(name);
  if (number < kMaxAttributes) return number;
  refuse_over_limit("a database holds at most {} columns of metadata", kMaxAttributes);
}

void AttributeCollector::add(std::string_view user, std::span<const size_t> numbers,
                             std::span<const std::string_view> values) {
  const uint32_t id = ids_.intern(user);
  latest_.resize(ids_.size());
  if (std::ranges::all_of(values, &std::string_view::empty)) return;
  const size_t start = pending_.size();
  pending_.varint(latest_[id].offset);
  pending_.varint(latest_[id].size);
  for (size_t i = 0; i < values.size(); ++i) {
    pending_.varint(numbers[i]);
    pending_.text(values[i]);
  }
  latest_[id] = {flushed_ + start, pending_.size() - start};
  if (pending_.size() >= kAttributeBufferBytes) flush();
}

void AttributeCollector::flush() {
  if (!file_) {
    // Without a name, the file goes when it is closed, however the process ends.
    const auto path = spill_.folder / fmt::format("kith-{:08x}.tmp", std::random_device()());
    file_ = spill_.files.create(path);
    spill_.files.remove(path);
  }
  file_->write(flushed_, pending_.bytes());
  flushed_ += pending_.size();
  pending_.clear();
}

std::vector<std::byte> AttributeCollector::read(Extent extent) const {
  std::vector<std::byte> record(extent.size);
  if (extent.offset >= flushed_) {
    std::ranges::copy(pending_.bytes().subspan(extent.offset - flushed_, extent.size),
                      record.begin());
  } else if (file_->read(extent.offset, record) < record.size()) {
    throw Error(ErrorKind::Io, fmt::format("a temporary file in {} was cut short: load again",
                                           spill_.folder.string()));
  }
  return record;
}

std::vector<std::string> AttributeCollector::columns() const {
  std::vector<std::string> names;
  names.reserve(columns_.size());
  for (uint32_t column = 0; column < columns_.size(); ++column)
    names.emplace_back(columns_[column]);
  return names;
}

std::vector<std::string> AttributeCollector::values_of(std::string_view user) const {
  std::vector<std::string> values;
  const auto id = ids_.find(user);
  for (Extent extent = id ? latest_[*id] : Extent{}; extent.size > 0;) {
    values.resize(columns_.size());
    const std::vector<std::byte> record = read(extent);
    storage::ByteReader in(record);
    extent = {in.varint(), in.varint()};
    while (!in.done()) {
      std::string& value = values.at(in.varint());
      const std::string_view text = in.text();
      if (value.empty()) value = text;
    }
  }
  return values;
}

}  // namespace kith

#include "storage/src/sort/sorter.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "storage/src/base/failures.h"
#include "storage/src/sort/radix_sort.h"

namespace kith::storage {

/// The longest run. It bounds the time that a pass of the sort takes, and so the wait for a stop.
constexpr size_t kMostRunBytes = size_t{512} << 20;

Sorter::Sorter(SorterOptions options, FileSystem& files)
    : options_(std::move(options)),
      files_(files),
      row_size_(sizeof(uint64_t) + options_.payload_size),
      // A run gets half of the memory, because sorting it takes as much again.
      run_size_(std::max<size_t>(std::min(options_.memory / 2, kMostRunBytes) / row_size_, 1) *
                row_size_) {}

void Sorter::add(uint64_t key, Bytes payload) {
  if (reading_ || payload.size() != options_.payload_size) {
    throw Error(ErrorKind::InvalidArgument,
                "a sorter takes rows of one length, and none once it is being read");
  }
  if (filled_ == buffer_.size()) make_room();
  std::byte* const row = buffer_.data() + filled_;
  store_at(row, key);
  std::ranges::copy(payload, row + sizeof key);
  filled_ += row_size_;
  ++rows_;
}

std::optional<Sorter::Row> Sorter::next() {
  if (options_.stop.stop_requested()) check_stop(options_.stop);
  if (!reading_) start_reading();
  if (const std::byte* const row = next_row()) {
    return Row{load_at<uint64_t>(row), {row + sizeof(uint64_t), options_.payload_size}};
  }
  merger_.reset();
  file_.reset();
  buffer_.release();
  return std::nullopt;
}

void Sorter::make_room() {
  check_stop(options_.stop);
  if (buffer_.size() == run_size_) {
    write_run();
  } else {
    buffer_.resize(std::min(run_size_, std::max(2 * buffer_.size(), 1024 * row_size_)));
  }
}

void Sorter::sort_buffer() const {
  const AnonymousMemory spare(filled_);
  radix_sort(buffer_.data(), spare.data(), filled_ / row_size_, row_size_, options_.stop);
}

void Sorter::write_run() {
  if (filled_ == 0) return;
  sort_buffer();
  if (!file_) file_ = std::make_unique<RunFile>(options_.folder, row_size_, files_);
  const uint64_t begin = file_->size();
  for (size_t offset = 0; offset < filled_; offset += file_->block_size()) {
    check_stop(options_.stop);
    file_->append({buffer_.data() + offset, std::min(file_->block_size(), filled_ - offset)});
  }
  runs_.push_back({begin, file_->size()});
  spilled_bytes_ += file_->size() - begin;
  filled_ = 0;
}

void Sorter::merge_runs(size_t fan_in) {
  auto merged_file = std::make_unique<RunFile>(options_.folder, row_size_, files_);
  std::vector<Run> merged;
  std::vector<std::byte> block;
  for (size_t first = 0; first < runs_.size(); first += fan_in) {
    RunMerger group(*file_,
                    std::span(runs_).subspan(first, std::min(fan_in, runs_.size() - first)));
    const uint64_t begin = merged_file->size();
    for (const std::byte* row = group.next(); row != nullptr;) {
      check_stop(options_.stop);
      for (block.clear(); row != nullptr && block.size() < file_->block_size();
           row = group.next()) {
        block.insert(block.end(), row, row + row_size_);
      }
      merged_file->append(block);
    }
    merged.push_back({begin, merged_file->size()});
  }
  spilled_bytes_ += merged_file->size();
  file_ = std::move(merged_file);
  runs_ = std::move(merged);
}

void Sorter::start_reading() {
  reading_ = true;
  if (runs_.empty()) {
    sort_buffer();
    return;
  }
  write_run();
  buffer_.release();
  const size_t fan_in = std::max<size_t>(options_.memory / 2 / file_->block_size(), 4);
  while (runs_.size() > fan_in) merge_runs(fan_in);
  merger_.emplace(*file_, runs_);
}

const std::byte* Sorter::next_row() {
  if (merger_) return merger_->next();
  if (handed_out_ == filled_) return nullptr;
  return buffer_.data() + std::exchange(handed_out_, handed_out_ + row_size_);
}

}  // namespace kith::storage

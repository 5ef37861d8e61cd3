#include "storage/src/sort/sorter.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "storage/src/base/anonymous_memory.h"
#include "storage/src/base/failures.h"
#include "storage/src/base/unaligned.h"
#include "storage/src/sort/radix_sort.h"
#include "storage/src/sort/run_file.h"

namespace kith::storage {

struct Sorter::State {
  /// The longest run. It bounds the time that a pass of the sort takes, and so the wait for a stop.
  static constexpr size_t kMostRunBytes = size_t{512} << 20;

  State(SorterOptions sorter_options, FileSystem& file_system)
      : options(std::move(sorter_options)),
        files(file_system),
        row_size(sizeof(uint64_t) + options.payload_size),
        // Sorting takes as much memory again.
        run_size(std::max<size_t>(std::min(options.memory / 2, kMostRunBytes) / row_size, 1) *
                 row_size) {}

  void make_room() {
    check_stop(options.stop);
    if (buffer.size() == run_size) {
      write_run();
    } else {
      buffer.resize(std::min(run_size, std::max(2 * buffer.size(), 1024 * row_size)));
    }
  }

  void sort_buffer() const {
    const AnonymousMemory spare(filled);
    radix_sort(buffer.data(), spare.data(), filled / row_size, row_size, options.stop);
  }

  void write_run() {
    if (filled == 0) return;
    sort_buffer();
    if (!file) file = std::make_unique<RunFile>(options.folder, row_size, files);
    const uint64_t begin = file->size();
    for (size_t offset = 0; offset < filled; offset += file->block_size()) {
      check_stop(options.stop);
      file->append({buffer.data() + offset, std::min(file->block_size(), filled - offset)});
    }
    runs.push_back({begin, file->size()});
    spilled_bytes += file->size() - begin;
    filled = 0;
  }

  /// Merges each `fan_in` neighbouring runs into one, in a new file.
  void merge_runs(size_t fan_in) {
    auto merged_file = std::make_unique<RunFile>(options.folder, row_size, files);
    std::vector<Run> merged;
    std::vector<std::byte> block;
    for (size_t first = 0; first < runs.size(); first += fan_in) {
      RunMerger group(*file, std::span(runs).subspan(first, std::min(fan_in, runs.size() - first)));
      const uint64_t begin = merged_file->size();
      for (const std::byte* row = group.next(); row != nullptr;) {
        check_stop(options.stop);
        for (block.clear(); row != nullptr && block.size() < file->block_size();
             row = group.next()) {
          block.insert(block.end(), row, row + row_size);
        }
        merged_file->append(block);
      }
      merged.push_back({begin, merged_file->size()});
    }
    spilled_bytes += merged_file->size();
    file = std::move(merged_file);
    runs = std::move(merged);
  }

  void start_reading() {
    reading = true;
    if (runs.empty()) {
      sort_buffer();
      return;
    }
    write_run();
    buffer.release();
    const size_t fan_in = std::max<size_t>(options.memory / 2 / file->block_size(), 4);
    while (runs.size() > fan_in) merge_runs(fan_in);
    merger.emplace(*file, runs);
  }

  const std::byte* next_row() {
    if (merger) return merger->next();
    if (handed_out == filled) return nullptr;
    return buffer.data() + std::exchange(handed_out, handed_out + row_size);
  }

  SorterOptions options;
  FileSystem& files;
  size_t row_size;
  size_t run_size;
  uint64_t rows = 0;
  uint64_t spilled_bytes = 0;
  bool reading = false;

  AnonymousMemory buffer;
  size_t filled = 0;
  size_t handed_out = 0;

  std::unique_ptr<RunFile> file;
  std::vector<Run> runs;
  std::optional<RunMerger> merger;
};

Sorter::Sorter(SorterOptions options, FileSystem& files)
    : state_(std::make_unique<State>(std::move(options), files)) {}

Sorter::~Sorter() = default;

void Sorter::add(uint64_t key, Bytes payload) {
  State& state = *state_;
  if (state.reading || payload.size() != state.options.payload_size) {
    throw Error(ErrorKind::InvalidArgument,
                "a sorter takes rows of one length, and none once it is being read");
  }
  if (state.filled == state.buffer.size()) state.make_room();
  std::byte* const row = state.buffer.data() + state.filled;
  store_at(row, key);
  std::ranges::copy(payload, row + sizeof key);
  state.filled += state.row_size;
  ++state.rows;
}

std::optional<Sorter::Row> Sorter::next() {
  State& state = *state_;
  if (state.options.stop.stop_requested()) check_stop(state.options.stop);
  if (!state.reading) state.start_reading();
  if (const std::byte* const row = state.next_row()) {
    return Row{load_at<uint64_t>(row), {row + sizeof(uint64_t), state.options.payload_size}};
  }
  state.merger.reset();
  state.file.reset();
  state.buffer.release();
  return std::nullopt;
}

void Sorter::spill() {
  if (state_->reading) return;
  state_->write_run();
  state_->buffer.release();
}

uint64_t Sorter::rows() const { return state_->rows; }
uint64_t Sorter::spilled_bytes() const { return state_->spilled_bytes; }

}  // namespace kith::storage

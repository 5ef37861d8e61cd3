#include <fmt/ranges.h>

#include <deque>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"
#include "tools/import/src/table/table.h"

namespace kith::input {
namespace {

/// One of Arrow's structs, which its producer must be told to release.
template <class Struct>
struct Borrowed : Struct {
  Borrowed() : Struct{} {}
  Borrowed(const Borrowed&) = delete;
  Borrowed& operator=(const Borrowed&) = delete;
  ~Borrowed() {
    if (this->release != nullptr) this->release(this);
  }
};

class FrameRows final : public Rows {
 public:
  FrameRows(Context& context, const Schema& schema, const Frame& frame)
      : workers_(context.workers),
        file_{name, schema, context.inputs.*schema.input},
        frame_(frame.stream.get()) {
    name = frame.name.empty() ? fmt::format("{}-in-memory", schema.name) : shown_path(frame.name);
    origin = "Arrow";
    Borrowed<ArrowSchema> table;
    check(frame_.stream->get_schema(frame_.stream.get(), &table));
    if (std::string_view(table.format) != "+s" || table.n_children == 0)
      file_.refuse("this is no table with columns");
    const std::span columns(table.children, static_cast<size_t>(table.n_children));
    for (const ArrowSchema* column : columns) add_column(*column);
    texts_.resize(cells = shape.width = columns.size());
    take_sample();
    settle_roles(file_, shape);
    for (size_t column = 0; column < cells; ++column) {
      if (const auto crs = find_crs(table, *columns[column])) use_geometry(column, *crs);
    }
  }

  bool next() override {
    ++rows_seen_;
    if (line++ % 4096 == 0) workers_.check_stop();
    for (++row_; (!batches_.empty() || fetch()) && row_ >= batches_.front().length; row_ = 0)
      batches_.pop_front();
    batch_ = batches_.empty() ? nullptr : &batches_.front();
    return batch_ != nullptr;
  }

  FrameCell typed(size_t column) const override {
    return {shape.types[column], *batch_->children[column], batch_->offset + row_};
  }

  std::string_view text(size_t column) override {
    auto& [row, cell, storage] = texts_[column];
    if (std::exchange(row, rows_seen_) == rows_seen_) return cell;
    cell = typed(column).text(storage);
    if (!is_utf8(cell)) file_.refuse("{} is not UTF-8, as Arrow's text must be", quote(cell));
    return cell;
  }

  std::string_view whole() override { return whole_ = fmt::to_string(fmt::join(copy_row(), ",")); }

  void close() override {
    batches_.clear();
    frame_.stream.reset();
  }

 private:
  struct MadeText {
    uint64_t row = 0;
    std::string_view cell;
    std::string storage;
  };

  void check(int status) const {
    if (status == 0) return;
    const char* reason = frame_.stream->get_last_error(frame_.stream.get());
    file_.refuse("the frame cannot be read: {}", quote(reason != nullptr ? reason : ""));
  }

  void add_column(const ArrowSchema& column) {
    const std::string_view called = column.name != nullptr ? column.name : "";
    if (!is_utf8(called)) file_.refuse("the name {} is not UTF-8", quote(called));
    // That is how pandas stores an index that has no name.
    shape.names.emplace_back(called.starts_with("__index_level_") ? "" : trim(called));
    shape.types.emplace_back(column);
  }

  bool fetch() {
    if (has_ended_) return false;
    ArrowArray& batch = batches_.emplace_back();
    check(frame_.stream->get_next(frame_.stream.get(), &batch));
    has_ended_ = batch.release == nullptr;
    if (has_ended_) {
      batches_.pop_back();
    } else if (std::cmp_not_equal(batch.n_children, cells)) {
      file_.refuse("a batch has other columns than the frame");
    } else if (batch.null_count > 0) {
      file_.refuse("whole rows of it are null. Drop those first");
    }
    return !has_ended_;
  }

  Cells copy_row() {
    Cells row;
    for (size_t column = 0; column < cells; ++column) row.emplace_back(text(column));
    return row;
  }

  void take_sample() {
    std::vector<Cells>& rows = shape.sample.rows;
    for (size_t i = 0; rows.size() < Sample::kRows && (i < batches_.size() || fetch()); ++i) {
      batch_ = &batches_[i];
      for (row_ = 0; row_ < batch_->length && rows.size() < Sample::kRows; ++row_) {
        ++rows_seen_;
        rows.push_back(copy_row());
      }
    }
    shape.sample.whole = has_ended_;
    shape.format = Format::Frame;
    row_ = -1;
  }

  /// A change of CRS leaves the columns x and y as they were, so the geometry comes first.
  void use_geometry(size_t column, const Crs& crs) {
    if (shape.has(Role::X) && !file_.options.columns.contains("x")) {
      shape.columns.erase(Role::X);
      shape.columns.erase(Role::Y);
      shape.columns[Role::Geometry] = column;
    }
    if (shape.column(Role::Geometry) == column) shape.crs = crs;
  }

  const Workers& workers_;
  InputFile file_;
  Frame frame_;
  std::deque<Borrowed<ArrowArray>> batches_;
  bool has_ended_ = false;
  const ArrowArray* batch_ = nullptr;
  int64_t row_ = 0;
  uint64_t rows_seen_ = 0;
  /// By column. Each is made once for a row, so that no view of it goes stale.
  std::vector<MadeText> texts_;
  std::string whole_;
};

}  // namespace

std::unique_ptr<Rows> open_frame(Context& context, const Schema& schema, const Frame& frame) {
  return std::make_unique<FrameRows>(context, schema, frame);
}

}  // namespace kith::input

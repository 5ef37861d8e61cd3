// Where a table's rows come from: a file, or a frame.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tools/import/src/bytes/bytes.h"
#include "tools/import/src/table/shape.h"

namespace kith::input {

struct Context;

/// Its shape is settled when it is opened. Its cells last until next().
class Rows {
 public:
  Rows() = default;
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;
  virtual ~Rows() = default;

  virtual bool next() = 0;
  /// Trimmed. `column` is below `cells`.
  virtual std::string_view text(size_t column) = 0;
  virtual FrameCell typed(size_t /*column*/) const { return {}; }
  /// The row, for messages.
  virtual std::string_view whole() = 0;
  /// Throws BadInput if this is one of several files in an archive, and so perhaps not the one
  /// meant.
  virtual void check_archive() const {}
  /// Frees the buffers, and keeps the shape.
  virtual void close() = 0;

  std::string name;
  /// How FileReport::read_as begins, such as "gzip, UTF-8".
  std::string origin;
  Shape shape;

  // Of the present row.
  size_t cells = 0;
  uint64_t line = 0;
  bool spans_lines = false;
  /// If false, it may still be.
  bool is_ascii = false;
  /// It is not UTF-8, though the caller said that the file is.
  bool is_damaged = false;
};

/// A part without a header takes that of `first_part`, if there is one and it fits.
std::unique_ptr<Rows> open_text(Context& context, const Schema& schema, Unpacked file,
                                const Shape* first_part);
std::unique_ptr<Rows> open_frame(Context& context, const Schema& schema, const Frame& frame);

/// The CRS that GeoArrow or GeoParquet gives a column of `table`.
std::optional<Crs> find_crs(const ArrowSchema& table, const ArrowSchema& column);

}  // namespace kith::input

// Tables that come and go through Arrow's C stream interface. See docs/frames.md.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "kith/arrow.h"
#include "kith/error.h"

namespace kith {

/// A stream of record batches, which is read once. Copies share it, and the last one releases it.
struct KITH_API Frame {
  /// Takes the stream over, and marks `source` as released.
  explicit Frame(ArrowArrayStream* source, std::string called = "");

  std::shared_ptr<ArrowArrayStream> stream;
  /// For messages and the report. If it is empty, they say "checkins-in-memory" or the like.
  std::string name;
};

/// A column in Arrow's layout. Each value that is added must be of the column's format.
struct KITH_API ArrowColumn {
  static constexpr const char* kText = "U";
  static constexpr const char* kInteger = "l";
  static constexpr const char* kReal = "g";
  static constexpr const char* kBoolean = "b";
  /// Its items are text.
  static constexpr const char* kList = "+L";

  ArrowColumn(std::string called, std::string_view arrow_format);

  void add_null();
  /// These two also serve bytes ("Z"), and timestamps such as "tss:UTC".
  void add_text(std::string_view text);
  void add_integer(int64_t value);
  void add_real(double value);
  void add_boolean(bool value);
  /// Adds a list of what `items[0]` has gained since the last one.
  void end_list();

  std::string name;
  std::string format;
  std::map<std::string, std::string> metadata;
  int64_t length = 0;
  /// A bit for each row, which is 0 for a null.
  std::string validity;
  std::vector<int64_t> offsets{0};
  std::string values;
  std::vector<ArrowColumn> items;
};

/// A table in memory that never changes. Copies and streams share its columns.
class KITH_API ArrowTable {
 public:
  /// Throws InvalidArgument unless the columns have one length.
  explicit ArrowTable(std::vector<ArrowColumn> columns);

  const std::vector<ArrowColumn>& columns() const { return root_->items; }
  int64_t rows() const { return root_->length; }

  /// Fills `out` with a new stream of one batch, which its consumer releases.
  void export_to(ArrowArrayStream* out) const;
  /// The same, for a load.
  Frame frame() const;

 private:
  std::shared_ptr<const ArrowColumn> root_;
};

}  // namespace kith

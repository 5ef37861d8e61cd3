#include "kith/frame.h"

#include <array>
#include <cerrno>
#include <new>
#include <utility>

namespace kith {
namespace {

using SharedColumn = std::shared_ptr<const ArrowColumn>;

bool has_offsets(const ArrowColumn& column) {
  return column.format == "U" || column.format == "Z" || column.format == "+L";
}

void set_bit(std::string& bits, int64_t index, bool value) {
  if (index % 8 == 0) bits += '\0';
  if (value) bits.back() = static_cast<char>(bits.back() | 1 << index % 8);
}

template <class Value>
void append_bytes(std::string& bytes, Value value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

/// What an exported schema or array owns. A consumer may move a child out and release it later, so
/// each has its own.
template <class Struct>
struct Exported {
  Exported() = default;
  Exported(const Exported&) = delete;
  Exported& operator=(const Exported&) = delete;
  ~Exported() {
    for (Struct& child : children) {
      if (child.release != nullptr) child.release(&child);
    }
  }

  static void release(Struct* self) {
    delete static_cast<Exported*>(self->private_data);
    self->release = nullptr;
  }

  SharedColumn column;
  std::vector<Struct> children;
  std::vector<Struct*> pointers;
  std::string metadata;
  std::array<const void*, 3> buffers{};
};

void describe(const ArrowColumn& column, Exported<ArrowSchema>& own, ArrowSchema& schema) {
  append_bytes(own.metadata, static_cast<int32_t>(column.metadata.size()));
  for (const auto& [key, value] : column.metadata) {
    for (const std::string& text : {key, value}) {
      append_bytes(own.metadata, static_cast<int32_t>(text.size()));
      own.metadata += text;
    }
  }
  schema.format = column.format.c_str();
  schema.name = column.name.c_str();
  schema.metadata = column.metadata.empty() ? nullptr : own.metadata.data();
  schema.flags = ARROW_FLAG_NULLABLE;
}

void describe(const ArrowColumn& column, Exported<ArrowArray>& own, ArrowArray& array) {
  array.length = column.length;
  for (size_t row = 0; std::cmp_less(row, column.length) && !column.validity.empty(); ++row)
    array.null_count += (column.validity[row / 8] >> row % 8 & 1) ^ 1;
  size_t count = 0;
  own.buffers.at(count++) = array.null_count > 0 ? column.validity.data() : nullptr;
  if (has_offsets(column)) own.buffers.at(count++) = column.offsets.data();
  if (!column.format.starts_with('+')) own.buffers.at(count++) = column.values.data();
  array.n_buffers = static_cast<int64_t>(count);
  array.buffers = own.buffers.data();
}

template <class Struct>
Struct export_column(const SharedColumn& column) {
  auto own = std::make_unique<Exported<Struct>>();
  own->column = column;
  own->children.reserve(column->items.size());
  for (const ArrowColumn& child : column->items)
    own->pointers.push_back(&own->children.emplace_back(export_column<Struct>({column, &child})));
  Struct out{};
  describe(*column, *own, out);
  out.n_children = std::ssize(own->children);
  out.children = own->pointers.data();
  out.release = Exported<Struct>::release;
  out.private_data = own.release();
  return out;
}

struct OneBatch {
  static OneBatch& of(ArrowArrayStream* stream) {
    return *static_cast<OneBatch*>(stream->private_data);
  }

  template <class Struct>
  static int give(ArrowArrayStream* stream, Struct* out) try {
    *out = export_column<Struct>(of(stream).root);
    return 0;
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }

  static int next(ArrowArrayStream* stream, ArrowArray* out) {
    *out = {};
    return std::exchange(of(stream).was_given, true) ? 0 : give(stream, out);
  }

  static void release(ArrowArrayStream* stream) {
    delete &of(stream);
    stream->release = nullptr;
  }

  SharedColumn root;
  bool was_given = false;
};

}  // namespace

Frame::Frame(ArrowArrayStream* source, std::string called) : name(std::move(called)) {
  if (source == nullptr || source->release == nullptr) {
    throw Error(ErrorKind::InvalidArgument, "an Arrow stream is null, or has been read already");
  }
  stream = {new ArrowArrayStream(), [](ArrowArrayStream* own) {
              if (own->release != nullptr) own->release(own);
              delete own;
            }};
  *stream = *source;
  source->release = nullptr;
}

ArrowColumn::ArrowColumn(std::string called, std::string_view arrow_format)
    : name(std::move(called)), format(arrow_format) {
  if (format == kList) items.emplace_back("item", kText);
}

void ArrowColumn::add_null() {
  if (has_offsets(*this)) {
    offsets.push_back(offsets.back());
  } else if (format == kBoolean) {
    set_bit(values, length, false);
  } else {
    append_bytes(values, int64_t{0});
  }
  set_bit(validity, length++, false);
}

void ArrowColumn::add_text(std::string_view text) {
  offsets.push_back(std::ssize(values.append(text)));
  set_bit(validity, length++, true);
}

void ArrowColumn::add_integer(int64_t value) {
  append_bytes(values, value);
  set_bit(validity, length++, true);
}

void ArrowColumn::add_real(double value) {
  append_bytes(values, value);
  set_bit(validity, length++, true);
}

void ArrowColumn::add_boolean(bool value) {
  set_bit(values, length, value);
  set_bit(validity, length++, true);
}

void ArrowColumn::end_list() {
  offsets.push_back(items.at(0).length);
  set_bit(validity, length++, true);
}

ArrowTable::ArrowTable(std::vector<ArrowColumn> columns) {
  ArrowColumn root("", "+s");
  root.length = columns.empty() ? 0 : columns[0].length;
  for (const ArrowColumn& column : columns) {
    if (column.length == root.length) continue;
    throw Error(ErrorKind::InvalidArgument, "the columns of a table must have one length");
  }
  root.items = std::move(columns);
  root_ = std::make_shared<const ArrowColumn>(std::move(root));
}

void ArrowTable::export_to(ArrowArrayStream* out) const {
  *out = {.get_schema = OneBatch::give<ArrowSchema>,
          .get_next = OneBatch::next,
          .get_last_error = [](ArrowArrayStream*) { return "out of memory"; },
          .release = OneBatch::release,
          .private_data = new OneBatch{root_}};
}

Frame ArrowTable::frame() const {
  ArrowArrayStream stream;
  export_to(&stream);
  return Frame(&stream);
}

}  // namespace kith

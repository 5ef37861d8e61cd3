#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "tools/import/src/table/table.h"

namespace kith::input {

std::vector<std::filesystem::path> parts_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> parts;
  std::error_code no_folder;
  for (const auto& entry : std::filesystem::directory_iterator(folder, no_folder)) {
    if (entry.path().filename().native().starts_with("part-")) parts.push_back(entry.path());
  }
  std::ranges::sort(parts);
  return parts;
}

Parts::Parts(Context& context, TableKind kind)
    : context_(context),
      schema_(*std::ranges::find(schemas(), kind, &Schema::kind)),
      frames_((context.inputs.*schema_.input).frames) {
  for (const std::filesystem::path& path : (context.inputs.*schema_.input).paths) {
    const std::vector<std::filesystem::path> parts = parts_in(path);
    paths_.insert(paths_.end(), parts.begin(), parts.end());
    if (parts.empty()) paths_.push_back(path);
  }
}

Unpacked& Parts::peek_file() {
  if (!peeked_) {
    const std::filesystem::path& path = paths_.at(opened_++);
    auto source = context_.opener ? context_.opener(path)
                                  : file_source(path, context_.workers,
                                                fmt::format("reading {}", schema_.name));
    peeked_ = unpack(std::move(source), shown_path(path), (context_.inputs.*schema_.input).member,
                     schema_.name);
  }
  return *peeked_;
}

std::optional<Unpacked> Parts::take_file() {
  if (opened_ < paths_.size()) peek_file();
  return std::exchange(peeked_, std::nullopt);
}

std::unique_ptr<Table> Parts::open_table(const Shape* first_part) {
  while (auto file = take_file()) {
    auto table = std::make_unique<Table>(
        context_, schema_, open_text(context_, schema_, std::move(*file), first_part));
    if (table->shape().width > 0) return table;
    table->next();  // throws unless the rest is empty too
    table->finish();
  }
  if (frames_.empty()) return nullptr;
  const Frame& frame = frames_.front();
  frames_ = frames_.subspan(1);
  return std::make_unique<Table>(context_, schema_, open_frame(context_, schema_, frame));
}

Table& Parts::first() {
  if (!first_) first_ = open_table(nullptr);
  if (!first_) {
    refuse_input(
        "{} is empty: it has neither a header nor a row. If no rows are meant, give it a header",
        shown_path(paths_.at(0)));
  }
  return *first_;
}

void Parts::for_each(const std::function<void(Table&)>& read) {
  if (!given()) return;
  uint64_t declared = 0;
  uint64_t rows = 0;
  const auto check_count = [&](const Table& table) {
    if (rows >= declared) return;
    table.file().refuse(
        "it declares {} rows, but there are only {}. If the file was cut short, fetch it again; if "
        "only a part is meant, correct that number",
        declared, rows);
  };
  const auto read_whole = [&](Table& table) {
    try {
      read(table);
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::BadInput) table.check_archive();
      throw;
    }
    // A map may state its size once for all of its parts. A matrix is always one file.
    if (!schema_.is_of_map()) declared = rows = 0;
    declared += table.shape().declared_rows;
    rows += table.rows();
    table.finish();
    if (!schema_.is_of_map()) check_count(table);
  };
  read_whole(first());
  while (const auto table = open_table(&first_->shape())) read_whole(*table);
  check_count(*first_);
}

}  // namespace kith::input

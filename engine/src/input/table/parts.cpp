#include "engine/src/input/table/parts.h"

#include <fmt/core.h>

#include <utility>

namespace kith::input {

Parts::Parts(Context& context, const Schema& schema)
    : context_(context), schema_(schema), paths_((context.inputs.*schema_.input).paths) {}

Unpacked& Parts::peek_file() {
  if (!peeked_) {
    const std::filesystem::path& path = paths_.at(opened_++);
    auto source = context_.opener ? context_.opener(path)
                                  : file_source(path, context_.workers,
                                                fmt::format("reading {}", schema_.name));
    peeked_ = unpack(std::move(source), shown_path(path));
  }
  return *peeked_;
}

std::optional<Unpacked> Parts::take_file() {
  if (opened_ < paths_.size()) peek_file();
  return std::exchange(peeked_, std::nullopt);
}

std::unique_ptr<Table> Parts::open_table(const Layout* first_part) {
  while (auto file = take_file()) {
    auto table = std::make_unique<Table>(context_, schema_, std::move(*file), first_part);
    if (table->layout().width > 0) return table;
    table->next();  // throws unless the rest is empty too
    table->finish();
  }
  return nullptr;
}

Table& Parts::first() {
  if (!first_) first_ = open_table(nullptr);
  if (!first_) {
    throw Error(ErrorKind::BadInput, fmt::format("{} is empty: it has neither a header nor a row. "
                                                 "If no rows are meant, give it a header",
                                                 shown_path(paths_.at(0))));
  }
  return *first_;
}

void Parts::for_each(const std::function<void(Table&)>& read) {
  if (!given()) return;
  read(first());
  first_->finish();
  while (const auto table = open_table(&first_->layout())) {
    read(*table);
    table->finish();
  }
}

}  // namespace kith::input

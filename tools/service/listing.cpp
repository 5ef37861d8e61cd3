#include "tools/service/listing.h"

#include <string>

namespace kith::service {

void declare(Options& options, UserListing& listing) {
  options.add("after", "ID", listing.after,
              "Start after this id, such as the last of the page before");
  options.add("prefix", "TEXT", listing.prefix, "Only the ids that begin with this");
  options.add("limit", "N", listing.limit, "At most this many");
  const auto set_where = [&listing](const JsonValue& value) {
    const bool has_items =
        value.type == JsonValue::Type::Array || value.type == JsonValue::Type::Object;
    for (const JsonValue& item : has_items ? value.items : std::vector{value}) {
      std::string text;
      formats::read(item, text);
      if (value.type == JsonValue::Type::Object) {
        listing.where.emplace_back(item.key, text);
        continue;
      }
      const size_t equals = text.find('=');
      if (equals == std::string::npos)
        formats::refuse_value(item, "a column and a value, such as city=Bern");
      listing.where.emplace_back(text.substr(0, equals), text.substr(equals + 1));
    }
  };
  options
      .custom("where", "COLUMN=VALUE", set_where,
              "Only the users whose metadata has this value; repeat it for several columns")
      .is_list = true;
}

}  // namespace kith::service

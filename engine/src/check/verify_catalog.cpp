#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "engine/src/check/verify.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/catalog/catalog_keys.h"

namespace kith {
namespace {

class CatalogVerifier {
 public:
  explicit CatalogVerifier(Reader& reader)
      : reader_(reader),
        social_(reader.manifest.social),
        columns_(read_notes(reader.catalog).attribute_columns.size()) {}

  void run(Budget& budget, const Fingerprint& keyword_holders) {
    for (auto entry = reader_.catalog.seek(""); entry; entry = reader_.catalog.next()) {
      take(entry->key, storage::ByteReader(storage::bytes_of(entry->value)));
      budget.watch(200 + 10 * entry->value.size());
    }
    require(next_user_ == social_.users && ids_by_number_ == numbers_by_id_,
            "users' ids and numbers disagree");
    require(next_keyword_ == social_.keywords && texts_by_number_ == numbers_by_text_,
            "keywords' texts and numbers disagree");
    require(holders_ == keyword_holders, "bitmaps disagree with the adjacency lists");
    require(counted_ == stated_counts_, "counts of keywords disagree with the bitmaps");
  }

 private:
  using Section = catalog_keys::Section;

  static void require(bool holds, std::string_view what) {
    if (!holds) storage::throw_malformed(fmt::format("its catalog's {}", what));
  }

  /// The key's numbers, of which it must have `count`.
  static std::array<uint32_t, 2> numbers_of(std::string_view key, size_t count) {
    require(key.size() == 1 + 4 * count, "keys include one of the wrong length");
    std::array<uint32_t, 2> numbers{};
    for (size_t at = 0; at < count; ++at) {
      numbers[at] = catalog_keys::number_in_key(key.substr(1 + 4 * at));
    }
    return numbers;
  }

  void take(std::string_view key, storage::ByteReader value) {
    switch (static_cast<Section>(key.front())) {
      case Section::Attributes:
        return take_attributes(numbers_of(key, 1)[0], value);
      case Section::Bitmap:
        return take_bitmap(numbers_of(key, 2), value);
      case Section::UserNumber:
        return numbers_by_id_.add(value.varint(), 0, key.substr(1));
      case Section::KeywordNumber:
        return take_keyword_number(key.substr(1), value);
      case Section::Ids:
        return take_ids(numbers_of(key, 1)[0], value);
      case Section::KeywordText:
        require(numbers_of(key, 1)[0] == next_keyword_, "keywords have a gap");
        return texts_by_number_.add(next_keyword_++, 0,
                                    storage::text_of(value.raw(value.remaining())));
      case Section::GivenKeywords:
        return require(numbers_of(key, 1)[0] < social_.users, "given keywords have no user");
      case Section::NewPlace:
        break;
      case Section::Actions:  // verify_actions() reads these four
      case Section::Item:
      case Section::ActionCounts:
      case Section::Word:
      case Section::CategoryLevel:  // verify_histories() reads these four
      case Section::VenueNumber:
      case Section::Venues:
      case Section::Visitors:
      case Section::Offset:
      case Section::Notes:
        return;
    }
    require(false, "keys include one of no known kind");
  }

  void take_attributes(uint32_t user, storage::ByteReader value) const {
    std::vector<std::string> values;
    storage::read_fields(value, values);
    require(user < social_.users && values.size() == columns_, "metadata does not fit its users");
  }

  void take_bitmap(std::array<uint32_t, 2> keyword_and_range, storage::ByteReader value) {
    const auto [keyword, range] = keyword_and_range;
    for (uint64_t byte = value.varint(); !value.done(); ++byte) {
      require(byte < catalog_keys::kUsersPerBitmap / 8, "bitmaps include one that is too long");
      for (unsigned bits = value.fixed<uint8_t>(); bits != 0; bits &= bits - 1) {
        holders_.add(keyword, uint64_t{range} * catalog_keys::kUsersPerBitmap + byte * 8 +
                                  static_cast<unsigned>(std::countr_zero(bits)));
        counted_ += weight_of(keyword);
      }
    }
  }

  void take_keyword_number(std::string_view text, storage::ByteReader value) {
    const uint64_t keyword = value.varint();
    numbers_by_text_.add(keyword, 0, text);
    stated_counts_ += weight_of(keyword) * value.varint();
  }

  void take_ids(uint32_t group, storage::ByteReader value) {
    require(uint64_t{group} * catalog_keys::kIdsPerGroup == next_user_, "ids have a gap");
    const uint64_t end = std::min<uint64_t>(next_user_ + catalog_keys::kIdsPerGroup, social_.users);
    for (; next_user_ < end; ++next_user_) ids_by_number_.add(next_user_, 0, value.text());
  }

  /// Counts are compared as sums in which each keyword has a random weight.
  static uint64_t weight_of(uint64_t keyword) { return XXH3_64bits(&keyword, sizeof keyword); }

  Reader& reader_;
  const SocialLayout& social_;
  size_t columns_;
  uint64_t next_user_ = 0;
  uint64_t next_keyword_ = 0;
  Fingerprint ids_by_number_;
  Fingerprint numbers_by_id_;
  Fingerprint texts_by_number_;
  Fingerprint numbers_by_text_;
  Fingerprint holders_;
  uint64_t counted_ = 0;
  uint64_t stated_counts_ = 0;
};

}  // namespace

void verify_catalog(Reader& reader, Budget& budget, const Fingerprint& keyword_holders) {
  CatalogVerifier(reader).run(budget, keyword_holders);
}

}  // namespace kith

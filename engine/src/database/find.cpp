// The catalog is sorted by id and by keyword, so one seek finds those that begin with a text.
// Nothing indexes the inside of a name, so that takes a scan, which ends after kMostScanned names.
#include "kith/find.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <compare>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "engine/src/database/database_state.h"
#include "query/src/context/budget.h"
#include "query/src/visits/public_venues.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

using catalog_keys::Section;

constexpr uint32_t kMostScanned = 100'000;
constexpr uint32_t kMostSought = 2000;
/// Each costs a look-up of its visitors.
constexpr size_t kMostVenuesChecked = 4000;
constexpr size_t kLongestText = 1024;

/// The better match is the lesser.
struct MatchRank {
  enum Fit : uint8_t { Whole, Start, WordStart, Inside };

  Fit fit = Inside;
  /// Orders those that fit equally well.
  uint64_t weight = 0;
  /// What tells a match from the others of its kind.
  std::string key;

  auto operator<=>(const MatchRank&) const = default;
};

template <class Match>
class BestMatches {
 public:
  explicit BestMatches(size_t most) : most_(most) {}

  void add(MatchRank rank, const Match& match) {
    best_.try_emplace(std::move(rank), match);
    if (best_.size() > most_) best_.erase(std::prev(best_.end()));
  }
  std::vector<Match> take() {
    std::vector<Match> matches;
    for (auto& [rank, match] : best_) matches.push_back(std::move(match));
    return matches;
  }

 private:
  size_t most_;
  std::map<MatchRank, Match> best_;
};

class NameFinder {
 public:
  NameFinder(Reader& reader, std::string_view text, const FindOptions& options)
      : reader_(reader), text_(text), folded_(fold(text)), options_(options) {}

  Matches run() {
    Matches matches{users(), keywords(), venues(), topics()};
    matches.complete = is_complete_;
    return matches;
  }

 private:
  std::optional<MatchRank::Fit> fit_of(std::string_view name) const {
    const std::string folded = fold(name);
    size_t at = folded.find(folded_);
    if (at == std::string::npos) return std::nullopt;
    if (at == 0) return folded.size() == folded_.size() ? MatchRank::Whole : MatchRank::Start;
    for (; at != std::string::npos; at = folded.find(folded_, at + 1)) {
      const auto before = static_cast<unsigned char>(folded[at - 1]);
      if (before < 0x80 && std::isalnum(before) == 0) return MatchRank::WordStart;
    }
    return MatchRank::Inside;
  }

  /// Calls visit(the key after its section, the value). Returns whether it came to the end.
  template <class Visit>
  bool scan(Section section, std::string_view prefix, uint32_t most, Visit visit) {
    uint32_t seen = 0;
    reader_.catalog.for_each(catalog_keys::text_key(section, prefix), "", [&](const auto& entry) {
      budget_.watch(300);
      if (++seen > most) return false;
      visit(entry.key.substr(1), entry.value);
      return true;
    });
    return seen <= most;
  }

  /// Where a section is too long to scan, it seeks the text as it is usually written.
  template <class Visit>
  void scan_or_seek(Section section, Visit visit) {
    if (scan(section, "", kMostScanned, visit)) return;
    is_complete_ = false;
    std::string upper = folded_;
    for (char& c : upper) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    for (const std::string& start : std::set{text_, folded_, upper, upper[0] + folded_.substr(1)}) {
      scan(section, start, kMostSought, visit);
    }
  }

  std::vector<Matches::User> users() {
    BestMatches<Matches::User> best(options_.limit);
    scan_or_seek(Section::UserNumber, [&](std::string_view id, std::string_view /*number*/) {
      if (const auto fit = fit_of(id))
        best.add({*fit, id.size(), std::string(id)}, {std::string(id)});
    });
    if (options_.metadata) add_described(best);
    return best.take();
  }

  void add_described(BestMatches<Matches::User>& best) {
    BestMatches<std::pair<UserId, std::string>> described(options_.limit);
    is_complete_ &= scan(
        Section::Attributes, "", kMostScanned, [&](std::string_view key, std::string_view cells) {
          std::optional<MatchRank> rank;
          std::string matched;
          for (std::string& value : storage::deserialize<std::vector<std::string>>(cells)) {
            const auto fit = fit_of(value);
            if (!fit || (rank && rank->fit <= *fit)) continue;
            rank = {*fit, value.size(), std::string(key)};
            matched = std::move(value);
          }
          if (rank)
            described.add(*rank, {UserId{catalog_keys::number_in_key(key)}, std::move(matched)});
        });
    for (const auto& [user, value] : described.take()) {
      const std::string id = read_ids(reader_.catalog, {&user, 1}).front();
      if (!fit_of(id)) best.add({fit_of(value).value(), value.size(), id}, {id, value});
    }
  }

  std::vector<Matches::Keyword> keywords() {
    BestMatches<Matches::Keyword> best(options_.limit);
    scan_or_seek(Section::KeywordNumber, [&](std::string_view text, std::string_view entry) {
      const uint64_t holders = storage::deserialize<KeywordEntry>(entry).holders;
      if (const auto fit = fit_of(text); fit && holders > 0) {
        best.add({*fit, ~holders, std::string(text)}, {std::string(text), holders});
      }
    });
    return best.take();
  }

  /// A venue's category is the weakest reason to list it.
  std::optional<MatchRank::Fit> fit_of(const VenueEntry& entry) const {
    if (entry.id.empty() || !entry.point) return std::nullopt;
    if (const auto fit = fit_of(entry.name)) return fit;
    if (const auto fit = fit_of(entry.id); fit && *fit <= MatchRank::Start) return fit;
    const auto fit = fit_of(entry.category);
    return fit && *fit != MatchRank::Inside ? std::optional(MatchRank::Inside) : std::nullopt;
  }

  std::vector<Matches::Place> venues() {
    BestMatches<VenueId> best(kMostVenuesChecked);
    const auto consider = [&](VenueId venue, const VenueEntry& entry) {
      if (const auto fit = fit_of(entry)) {
        best.add(
            {*fit, entry.name.size(), catalog_keys::number_key(Section::Venues, {number(venue)})},
            venue);
      }
    };
    const auto consider_group = [&](std::string_view key, std::string_view entries) {
      uint32_t next = catalog_keys::number_in_key(key) * catalog_keys::kVenuesPerGroup + 1;
      for (storage::ByteReader in(storage::bytes_of(entries)); !in.done(); ++next) {
        consider(VenueId{next}, VenueEntry::decode(in));
      }
    };
    if (!scan(Section::Venues, "", kMostScanned / catalog_keys::kVenuesPerGroup, consider_group)) {
      is_complete_ = false;
      scan(Section::VenueNumber, text_, kMostSought,
           [&](std::string_view, std::string_view numbers) {
             const VenueId venue = VenueNumbers::decode(numbers).all.front();
             consider(venue, read_venue(reader_.catalog, venue));
           });
    }
    const std::vector<VenueId> candidates = best.take();
    std::vector<Matches::Place> places = first_public(candidates);
    is_complete_ &= candidates.size() < kMostVenuesChecked || places.size() == options_.limit;
    return places;
  }

  std::vector<Matches::Place> first_public(const std::vector<VenueId>& venues) {
    std::vector<Matches::Place> places;
    std::vector<std::string> keys;
    for (const VenueId venue : venues) {
      const VenueEntry entry = read_venue(reader_.catalog, venue);
      Matches::Place place{
          {std::string(entry.id), std::string(entry.name), std::string(entry.category)},
          entry.point.value()};
      // A variant holds what one user called the place.
      if (find_venue(reader_.catalog, place.venue.id) != venue) continue;
      keys.push_back(visitors_key(place.venue.id, {}));
      places.push_back(std::move(place));
    }
    const std::set<std::string> open = public_venues(reader_, keys, budget_);
    std::erase_if(places, [&](const Matches::Place& place) {
      return !open.contains(visitors_key(place.venue.id, {}));
    });
    places.resize(std::min<size_t>(places.size(), options_.limit));
    return places;
  }

  std::vector<std::string> topics() const {
    const std::vector<std::string>& names = reader_.manifest.social.topics;
    const std::vector<TopicEntry>& learnt = reader_.manifest.model.topics;
    const size_t given = names.size() - learnt.size();
    const auto begins_with_text = [&](const std::string& word) {
      return word.starts_with(folded_);
    };
    BestMatches<std::string> best(options_.limit);
    for (size_t topic = 0; topic < names.size(); ++topic) {
      // The pooled mixture is no topic of its own.
      if (topic == given && learnt.size() > 1) continue;
      const std::optional<MatchRank::Fit> fit = fit_of(names[topic]);
      if (fit ||
          (topic >= given && std::ranges::any_of(learnt[topic - given].words, begins_with_text))) {
        best.add({fit.value_or(MatchRank::Inside), topic, ""}, names[topic]);
      }
    }
    return best.take();
  }

  Reader& reader_;
  const std::string text_;
  const std::string folded_;
  const FindOptions& options_;
  Budget budget_{UINT64_MAX, std::nullopt, options_.stop};
  bool is_complete_ = true;
};

}  // namespace

Matches find_names(const Database& database, std::string_view text, const FindOptions& options) {
  text = trim(text);
  if (text.empty() || text.size() > kLongestText) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("the text to find must have from 1 to {} bytes", kLongestText));
  }
  if (options.limit == 0 || options.limit > FindOptions::kHighestLimit) {
    throw Error(ErrorKind::InvalidArgument, fmt::format("`limit` is {}, but must be from 1 to {}",
                                                        options.limit, FindOptions::kHighestLimit));
  }
  return DatabaseAccess::state(database).read([&](Reader& reader) {
    try {
      return NameFinder(reader, text, options).run();
    } catch (const Stopped&) {
      throw Error(ErrorKind::Cancelled, "stopped before the names were found");
    }
  });
}

}  // namespace kith

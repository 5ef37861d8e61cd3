#include "tools/generate/town_outings.h"

#include <fmt/format.h>

#include <array>
#include <string>
#include <string_view>

#include "kith/query.h"

namespace kith::generate {
namespace {

constexpr uint64_t kOutingsPerCircle = 60;

struct Wording {
  std::array<std::string_view, 4> kinds;
  std::array<std::string_view, 4> events;
  std::array<std::string_view, 4> guests;
};

/// Like kTownTopics.
constexpr std::array<Wording, 3> kWordings{{
    {{"outdoor", "league", "friendly", "morning"},
     {"training", "match", "workout", "race"},
     {"coach", "team", "champion", "trainer"}},
    {{"homemade", "seasonal", "fresh", "spicy"},
     {"tasting", "dinner", "brunch", "feast"},
     {"chef", "baker", "farmer", "cook"}},
    {{"live", "classic", "modern", "late"},
     {"show", "concert", "reading", "festival"},
     {"band", "author", "artist", "critic"}},
}};

std::string announcement(const Interest& interest, Dice& dice) {
  const Wording& wording = kWordings[interest.topic];
  const std::string_view kind = wording.kinds[dice.below(4)];
  const std::string_view event = wording.events[dice.below(4)];
  return fmt::format("The {} {} {} with the {}", kind, interest.keyword, event,
                     wording.guests[dice.below(4)]);
}

}  // namespace

void OutingWriter::write_circle(uint64_t number) {
  constexpr uint64_t kNewYear = 1'704'067'200;
  constexpr uint64_t kDay = 86'400;
  const Circle circle = people_.circle(number);
  Dice dice = people_.map().dice(Roll::Outing, number);
  for (uint64_t outing = 0; outing < kOutingsPerCircle; ++outing) {
    const Interest& interest =
        dice.chance(0.25) ? circle.interest : kInterests[dice.popular(kInterests.size())];
    const std::string item = fmt::format("outing{}", number * kOutingsPerCircle + outing);
    items_.text(item).text(announcement(interest, dice)).end_row();
    const uint64_t announced = kNewYear + dice.below(364 * kDay);
    const size_t first = dice.below(circle.members.size());
    const double appeal = interest.topic == circle.interest.topic ? 0.7 : 0.03;
    for (size_t member = 0; member < circle.members.size(); ++member) {
      if (member != first && !dice.chance(member < circle.core ? appeal : appeal / 5)) continue;
      const uint64_t time = announced + (member == first ? 0 : 1 + dice.below(kDay));
      actions_.text(people_.id(circle.members[member])).text(item);
      actions_.text(format_local_time(static_cast<int64_t>(time))).end_row();
    }
  }
}

}  // namespace kith::generate

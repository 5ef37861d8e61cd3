#include "tools/generate/synthetic.h"

#include <fmt/format.h>

#include <set>

#include "tools/generate/dice.h"
#include "tools/generate/near_roads.h"

namespace kith::generate {
namespace {

void validate(const SyntheticOptions& options) {
  constexpr uint64_t kMostCheckins = 1000;
  const auto refuse = [](const std::string& message) {
    throw Error(ErrorKind::InvalidArgument, message);
  };
  if (options.users < SyntheticOptions::kFewestUsers ||
      options.users > SyntheticOptions::kMostUsers) {
    refuse(fmt::format("the users must number from {} to {}, not {}",
                       SyntheticOptions::kFewestUsers, SyntheticOptions::kMostUsers,
                       options.users));
  }
  if (!(options.side >= 1000 && options.side <= 1e7)) {
    refuse(fmt::format("the side must be from 1 to 10000 km, not {} m", options.side));
  }
  if (options.most_checkins < 1 || options.most_checkins > kMostCheckins) {
    refuse(fmt::format("a user's most check-ins must be from 1 to {}, not {}", kMostCheckins,
                       options.most_checkins));
  }
}

class SyntheticWriter {
 public:
  SyntheticWriter(const SyntheticOptions& options, const Destination& destination)
      : options_(options), dice_(options.seed, options.gaussian ? 1 : 0, 0), folder_(destination) {}

  std::vector<WrittenFile> write() {
    RowWriter& friends = folder_.add_file("friends.csv", "from,to,topic1,topic2,topic3");
    RowWriter& checkins = folder_.add_file("checkins.csv", "user,x,y");
    RowWriter& keywords = folder_.add_file("keywords.csv", "user,keyword");
    RowWriter& nodes = folder_.add_file("nodes.csv", "id,x,y");
    RowWriter& roads = folder_.add_file("roads.csv", "from,to");
    write_map(nodes, roads);
    for (uint64_t user = 0; user < options_.users; ++user) {
      if (user % kRowsPerReport == 0) folder_.report(0.6 + 0.2 * share(user, options_.users));
      write_checkins(checkins, user);
      write_keywords(keywords, user);
    }
    write_friendships(friends);
    return folder_.finish();
  }

 private:
  static constexpr uint64_t kRowsPerReport = 4096;
  static constexpr int kMetreDecimals = 2;

  static double share(uint64_t done, uint64_t all) {
    return static_cast<double>(done) / static_cast<double>(all);
  }

  /// In [0, 1). The Gaussian has its mean in the middle and three deviations to either end.
  double draw() {
    if (!options_.gaussian) return dice_.unit();
    for (;;) {
      if (const double value = 0.5 + dice_.bell() / 6; value >= 0 && value < 1) return value;
    }
  }
  uint64_t one_to(uint64_t most) {
    return 1 + static_cast<uint64_t>(draw() * static_cast<double>(most));
  }

  void write_map(RowWriter& nodes, RowWriter& roads) {
    for (uint64_t node = 0; node < options_.users; ++node) {
      const Point point =
          points_.emplace_back(Point{draw() * options_.side, draw() * options_.side});
      nodes.count(node).number(point.x, kMetreDecimals).number(point.y, kMetreDecimals).end_row();
    }
    roads_ = join_near_points(points_, [&](double done) { folder_.report(0.6 * done); });
    for (const auto& [a, b] : roads_) roads.count(a).count(b).end_row();
  }

  void write_checkins(RowWriter& rows, uint64_t user) {
    for (uint64_t left = one_to(options_.most_checkins); left > 0; --left) {
      const NodePair road = roads_[dice_.below(roads_.size())];
      const Point a = points_[road.first];
      const Point b = points_[road.second];
      const double along = dice_.unit();
      rows.count(user).number(a.x + (b.x - a.x) * along, kMetreDecimals);
      rows.number(a.y + (b.y - a.y) * along, kMetreDecimals).end_row();
    }
  }

  void write_keywords(RowWriter& rows, uint64_t user) {
    std::set<uint64_t> own;
    for (const uint64_t count = one_to(3); own.size() < count;) own.insert(one_to(10));
    for (const uint64_t keyword : own) rows.count(user).count(keyword).end_row();
  }

  /// This is the configuration model: each user gets 1 to 10 stubs, which are paired at random.
  void write_friendships(RowWriter& rows) {
    std::vector<uint32_t> stubs;
    for (uint32_t user = 0; user < options_.users; ++user) {
      for (uint64_t left = one_to(10); left > 0; --left) {
        stubs.push_back(user);
        std::swap(stubs.back(), stubs[dice_.below(stubs.size())]);
      }
    }
    for (size_t stub = 0; stub + 1 < stubs.size(); stub += 2) {
      if (stub % kRowsPerReport == 0) folder_.report(0.8 + 0.2 * share(stub, stubs.size()));
      if (stubs[stub] == stubs[stub + 1]) continue;
      for (const size_t from : {stub, stub + 1}) {
        rows.count(stubs[from]).count(stubs[from ^ 1]);
        for (int topic = 0; topic < 3; ++topic) rows.number(draw(), 2);
        rows.end_row();
      }
    }
  }

  const SyntheticOptions& options_;
  Dice dice_;
  FolderWriter folder_;
  std::vector<Point> points_;
  std::vector<NodePair> roads_;
};

}  // namespace

std::vector<WrittenFile> write_synthetic(const SyntheticOptions& options,
                                         const Destination& destination) {
  validate(options);
  return SyntheticWriter(options, destination).write();
}

}  // namespace kith::generate

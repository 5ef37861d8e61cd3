// Learning on the network with hubs: its time beside the rest of the same load, by the log's size.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <cmath>
#include <string>

#include "bench/hub_network.h"
#include "bench/towns.h"

namespace kith::bench {
namespace {

constexpr uint64_t kActionsPerItem = 10;
constexpr uint64_t kThemes = 8;

/// Eight words, most of them of the item's theme.
std::string text_of_item(uint64_t item, generate::Dice& dice) {
  std::string text;
  for (int word = 0; word < 8; ++word) {
    const uint64_t theme = dice.chance(0.7) ? item % kThemes : kThemes;
    text += fmt::format("t{}w{} ", theme, dice.popular(2000));
  }
  return text;
}

/// Each item passes from friend to friend, and now and then to anyone. So hubs act most.
void add_log(const HubNetwork& network, uint64_t actions, Loader& loader) {
  std::vector<std::vector<uint32_t>> friends(HubNetwork::kUsers);
  for (uint32_t user = 0; user < friends.size(); ++user) {
    for (const auto& [other, sway] : network.friends[user]) friends[user].push_back(other);
  }
  generate::Dice dice(3, 0, 0);
  for (uint64_t item = 0, made = 0; made < actions; ++item) {
    const std::string id = fmt::format("i{}", item);
    loader.add_item(id, text_of_item(item, dice));
    auto time = static_cast<int64_t>(1'700'000'000 + dice.below(30'000'000));
    auto left = static_cast<uint64_t>(std::ceil(kActionsPerItem * (dice.pareto() - 1)));
    for (uint64_t user = dice.below(friends.size()); left > 0 && made < actions; --left, ++made) {
      loader.add_action(std::to_string(user), id, {.time = ++time});
      user = dice.chance(0.5) ? friends[user][dice.below(friends[user].size())]
                              : dice.below(friends.size());
    }
  }
}

void learn(benchmark::State& state) {
  static const HubNetwork kNetwork;
  const std::filesystem::path directory = data_path("learnt", HubNetwork::kUsers);
  std::filesystem::create_directories(directory.parent_path());
  for ([[maybe_unused]] const auto iteration : state) {
    Loader loader(directory, {.learn_influence = true, .overwrite = true});
    kNetwork.add_to(loader);
    add_log(kNetwork, static_cast<uint64_t>(state.range(0)), loader);
    const LoadReport report = loader.finish();
    double learning = 0;
    for (const Info::Stage& stage : report.database.stages) {
      if (stage.name == "learning influence") learning += stage.seconds;
    }
    state.SetIterationTime(learning);
    state.counters["rest_of_load_seconds"] = report.seconds - learning;
    state.counters["trials"] = static_cast<double>(report.database.learning.value().trials);
    state.counters["successes"] = static_cast<double>(report.database.learning.value().successes);
  }
}

BENCHMARK(learn)
    ->ArgName("actions")
    ->Arg(600'000)
    ->Arg(6'000'000)
    ->Iterations(1)
    ->UseManualTime()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace kith::bench

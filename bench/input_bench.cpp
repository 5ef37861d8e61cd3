// How fast clean CSV becomes rows, beside getline and strtod on the same bytes.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <random>
#include <sstream>
#include <string>

#include "tests/input/row_callbacks.h"
#include "tools/import/src/input_files.h"

namespace kith {
namespace {

enum class Kind { Friends, Checkins };

std::string clean_table(Kind kind) {
  std::mt19937 random(1);
  const auto below = [&](unsigned limit) { return random() % limit; };
  std::string text = kind == Kind::Friends ? "from,to,sport,health,music\n" : "user,lat,lon\n";
  for (int row = 0; row < 1'000'000; ++row) {
    text += kind == Kind::Friends
                ? fmt::format("u{},u{},0.{:02},0.{:02},0.{:02}\n", below(2'000'000),
                              below(2'000'000), below(100), below(100), below(100))
                : fmt::format("u{},47.{:07},8.{:07}\n", below(2'000'000), below(10'000'000),
                              below(10'000'000));
  }
  return text;
}

void read_rows(benchmark::State& state, Kind kind) {
  const std::string text = clean_table(kind);
  Inputs inputs;
  (kind == Kind::Friends ? inputs.friends : inputs.checkins).paths = {"table"};
  const Workers workers(1);
  for ([[maybe_unused]] auto _ : state) {
    input::InputFiles files(inputs, workers, {},
                            [&](const auto&) { return input::memory_source(text); });
    double sum = 0;
    testing::RowCallbacks sink;
    sink.arc = [&](const ArcRow& row) { sum += row.influence[0]; };
    sink.checkin = [&](const CheckinRow& row) { sum += row.point.x; };
    files.read_rows(sink);
    benchmark::DoNotOptimize(sum);
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
}

void getline_and_strtod(benchmark::State& state, Kind kind) {
  const std::string text = clean_table(kind);
  for ([[maybe_unused]] auto _ : state) {
    std::istringstream stream(text);
    double sum = 0;
    for (std::string line; std::getline(stream, line);) {
      for (size_t at = line.find(','); at != std::string::npos; at = line.find(',', at + 1)) {
        sum += std::strtod(&line[at + 1], nullptr);
      }
    }
    benchmark::DoNotOptimize(sum);
  }
  state.SetBytesProcessed(state.iterations() * std::ssize(text));
}

BENCHMARK_CAPTURE(read_rows, friends, Kind::Friends)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(getline_and_strtod, friends, Kind::Friends)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(read_rows, checkins, Kind::Checkins)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(getline_and_strtod, checkins, Kind::Checkins)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace kith

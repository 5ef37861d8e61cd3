#include <algorithm>
#include <cmath>

#include "engine/src/guide/suggest/suggest.h"
#include "storage/src/layout/model/units.h"

namespace kith::guide {
namespace {

constexpr size_t kMostBins = 10;

double quantile_of(const std::vector<double>& sorted, size_t percent) {
  return sorted[(sorted.size() * percent + 99) / 100 - 1];
}

/// The multiples of powers of ten that lie above `low`, up to the first one above `high`.
std::vector<double> growing_edges(const std::vector<double>& multiples, double low, double high) {
  std::vector<double> edges;
  for (double exponent = std::floor(std::log10(low));; ++exponent) {
    for (const double multiple : multiples) {
      const double edge =
          exponent < 0 ? multiple / std::pow(10, -exponent) : multiple * std::pow(10, exponent);
      if (edge > low) edges.push_back(edge);
      if (edge > high) return edges;
    }
  }
}

/// The first and last bins take in the tails, so that a few outliers do not coarsen the rest.
std::vector<double> length_edges(const std::vector<double>& sorted) {
  const double high = std::clamp(quantile_of(sorted, 95), 1e-9, 1e300);
  const double low = std::clamp(quantile_of(sorted, 5), high / 1e6, high);
  std::vector<double> edges = growing_edges({1, 1.5, 2, 3, 4, 5, 7}, low, high);
  if (edges.size() > kMostBins) edges = growing_edges({1, 2, 5}, low, high);
  if (edges.size() > kMostBins) edges = growing_edges({1}, low, high);
  const double most = std::clamp(sorted.back(), high, 1e300);
  if (most >= edges.back()) edges.back() = growing_edges({1, 2, 5}, most, most).back();
  edges.insert(edges.begin(), 0);
  return edges;
}

std::vector<double> time_edges(std::vector<double> sorted) {
  constexpr double kMinute = *seconds_in("min");
  for (double& seconds : sorted) seconds /= kMinute;
  std::vector<double> edges = length_edges(sorted);
  for (double& minutes : edges) minutes *= kMinute;
  return edges;
}

std::vector<double> count_edges(double least, double most) {
  std::vector<double> edges;
  if (most - least < kMostBins) {
    for (int step = 0; least + step <= most + 1; ++step) edges.push_back(least + step);
  } else {
    edges = growing_edges({1, 2, 5}, 4, most);
    edges.insert(edges.begin(), {0, 1, 2, 3});
  }
  return edges;
}

std::vector<double> edges_for(const std::vector<double>& sorted, Measure measure) {
  if (measure == Measure::Length) return length_edges(sorted);
  if (measure == Measure::Time) return time_edges(sorted);
  if (measure == Measure::Count) return count_edges(sorted.front(), sorted.back());
  // Learnt probabilities would nearly all fall into the first tenth.
  const double most_are_below = quantile_of(sorted, 75);
  if (most_are_below == 0 || most_are_below >= 0.1) {
    return {0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1};
  }
  std::vector<double> edges = length_edges(sorted);
  std::erase_if(edges, [](double edge) { return edge > 1; });
  return edges;
}

}  // namespace

Spread spread_of(std::vector<double> values, Measure measure) {
  std::erase_if(values, [](double value) { return !std::isfinite(value) || value < 0; });
  Spread spread{.count = values.size()};
  if (values.empty()) return spread;
  std::ranges::sort(values);
  for (const size_t percent : {10, 25, 50, 75, 90}) {
    spread.quantiles.push_back(quantile_of(values, percent));
  }
  const std::vector<double> edges = edges_for(values, measure);
  auto first = values.begin();
  for (size_t bin = 1; bin < edges.size() && first != values.end(); ++bin) {
    const auto end =
        bin + 1 == edges.size() ? values.end() : std::lower_bound(first, values.end(), edges[bin]);
    if (end != values.begin()) {
      spread.bins.push_back({edges[bin - 1], edges[bin], static_cast<uint64_t>(end - first)});
    }
    first = end;
  }
  return spread;
}

}  // namespace kith::guide

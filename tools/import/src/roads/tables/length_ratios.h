#pragma once

#include <optional>
#include <string>
#include <vector>

namespace kith::input {

/// The value that `share` of them lie below. It reorders them, and there must be some.
double quantile_of(std::vector<float>& values, double share);

/// Tells the unit of the given lengths by comparing them with the measured ones.
class LengthRatios {
 public:
  explicit LengthRatios(bool on_globe) : on_globe_(on_globe) {}

  /// `degrees` is the road's length with longitude and latitude taken for a plane.
  void add(double given, double measured, double degrees);

  struct Verdict {
    /// As Inputs::length_unit.
    double unit = 1;
    /// A sentence for the report, or empty.
    std::string note;
    /// If no unit fits: why not, and what to do.
    std::string complaint;
  };
  /// `named` is the unit in the header.
  Verdict judge(std::optional<double> named, bool dimacs);
  /// The DIMACS challenge's times are lengths in tenths of a metre, divided by 1, 0.8, 0.6 or 0.4
  /// according to the road's class.
  bool are_challenge_times();

 private:
  bool are_mixed(double unit);
  bool fit(double unit);
  std::string complaint();

  bool on_globe_;
  std::vector<float> to_measured_;
  std::vector<float> to_degrees_;
};

}  // namespace kith::input

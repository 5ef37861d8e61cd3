#pragma once

#include <cmath>

namespace kith::guide {

/// The positive numbers with a given count of significant figures, numbered in ascending order.
class RoundNumbers {
 public:
  explicit RoundNumbers(int figures)
      : figures_(figures), least_digits_(static_cast<int>(std::pow(10, figures - 1))) {}

  int per_decade() const { return 9 * least_digits_; }

  double at(int position) const {
    const int within = (position % per_decade() + per_decade()) % per_decade();
    const int exponent = (position - within) / per_decade() - (figures_ - 1);
    const double digits = least_digits_ + within;
    // Dividing by an exact power gives the number that the same digits parse to.
    return exponent < 0 ? digits / std::pow(10, -exponent) : digits * std::pow(10, exponent);
  }

  /// The position of the least one above `number`, which is positive and finite.
  int first_above(double number) const {
    int position = (static_cast<int>(std::floor(std::log10(number))) - 1) * per_decade();
    for (int stride = 2 * per_decade(); stride > 0; stride /= 2) {
      while (at(position + stride) <= number) position += stride;
    }
    return position + 1;
  }

 private:
  int figures_;
  int least_digits_;
};

}  // namespace kith::guide

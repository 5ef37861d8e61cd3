#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "kith/query.h"
#include "tests/support/random_network.h"

namespace kith::testing {

/// The definition of a community, word for word and with no thought for speed.
class Naive {
 public:
  using Members = std::vector<size_t>;
  using Matrix = std::vector<std::vector<double>>;

  /// Everything is indexed like the members it was made for.
  struct Paths {
    std::vector<std::vector<bool>> ties;
    Matrix hops;
    Matrix influence;
  };

  explicit Naive(PlainNetwork network);

  double route(const PlainNetwork::Visit& from, const PlainNetwork::Visit& to) const;
  double distance(size_t u, size_t v) const;
  /// The user's mean distance to a position on the roads.
  double distance(size_t user, const PlainNetwork::Visit& to) const;
  Paths paths(const Query& query, const Members& members) const;

  bool is_community(const Query& query, const Members& members) const;
  bool is_community(const Query& query, const std::vector<std::string>& ids) const;
  /// Tries every subset, so it suits about a dozen users.
  void for_each_community(const Query& query,
                          const std::function<void(const Members&)>& visit) const;
  size_t largest(const Query& query) const;

  static Members indices(const std::vector<std::string>& ids);

 private:
  double arc_influence(const Query& query, size_t from, size_t to) const;
  bool qualifies(const Query& query, size_t user) const;

  PlainNetwork network_;
  Matrix between_nodes_;
};

}  // namespace kith::testing

#pragma once

#include <cstdint>
#include <type_traits>

namespace kith {

// Dense numbers from 0. Users are numbered so that close friends are neighbours, keywords from the
// commonest down, and places and road nodes so that near ones are neighbours.
enum class UserId : uint32_t {};
enum class KeywordId : uint32_t {};
enum class PlaceId : uint32_t {};
enum class RoadNodeId : uint32_t {};
/// Venues are in order of their places, from 1. Number 0 stands for none.
enum class VenueId : uint32_t {};

template <class Id>
  requires std::is_enum_v<Id>
constexpr auto number(Id id) {
  return static_cast<std::underlying_type_t<Id>>(id);
}

}  // namespace kith

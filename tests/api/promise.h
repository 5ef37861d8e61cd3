// The files of this folder are a user's program that names everything public in Kith but for
// kith::experimental. Every later release must compile and run them: add to them, and never edit.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <type_traits>

#define REQUIRE(...) promise::require(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__)

namespace promise {

inline void require(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(std::string("not so: ") + claim);
}

/// The fields exist, and can be read as these types.
template <typename... Types>
void typed(const std::type_identity_t<Types>&... /*fields*/) {}

void use_storage(const std::filesystem::path& folder);
/// Leaves five friends on a street in folder/db, and their files in folder/export.
void use_loader(const std::filesystem::path& folder);
void use_database(const std::filesystem::path& folder);
void use_guide(const std::filesystem::path& folder);
void use_journeys(const std::filesystem::path& folder);
void use_questions(const std::filesystem::path& folder);
void use_c(const std::filesystem::path& folder);
/// Each follows use_storage() and use_loader().
void use_costs(const std::filesystem::path& folder);
void use_changes(const std::filesystem::path& folder);

}  // namespace promise

#include "storage/src/layout/manifest.h"

#include "tests/load/load_fixture.h"

namespace kith::testing {
namespace {

class Manifests : public LoadTest {
 protected:
  Manifest stored() const {
    const storage::Generation generation(db, {}, storage::FileSystem::real());
    return Manifest::decode(generation.pages().metadata(), generation.catalog().format_version());
  }
  /// As format 1 has it.
  storage::ByteWriter core() const {
    storage::ByteWriter bytes;
    storage::write_fields(bytes, stored());
    return bytes;
  }
  Manifest decode_with(uint64_t tag, std::string_view body) const {
    storage::ByteWriter bytes = core();
    bytes.varint(tag);
    bytes.text(body);
    return Manifest::decode(bytes.bytes(), 2);
  }
};

TEST_F(Manifests, KeepTheLoadsOptionsAndThePlacesOfTheRoadPivots) {
  load({}, {.home_radius = 7000, .symmetric = true, .index = {.road_pivots = 2, .seed = 9}});
  const Manifest manifest = stored();
  EXPECT_TRUE(manifest.settings.symmetric);
  EXPECT_EQ(manifest.settings.home_radius, 7000);
  EXPECT_EQ(manifest.settings.seed, 9);
  EXPECT_EQ(manifest.road_pivots->places.size(), 2);
  EXPECT_EQ(Database(db).info().format_version, 3);
}

TEST_F(Manifests, OfFormat1HaveNoSectionsAndGetTheOptionsThatTheirLayoutShows) {
  load({}, {.index = {.road_pivots = 2, .baselines = true}});
  const Manifest manifest = Manifest::decode(core().bytes(), 1);
  EXPECT_EQ(manifest.settings.fields(), stored().settings.fields());
  EXPECT_EQ(manifest.history.table.records, 0);
  EXPECT_THAT([&] { Manifest::decode(stored().encode().bytes(), 1); }, Fails(ErrorKind::Corrupt));
}

TEST_F(Manifests, TakeASectionThatEndsEarlyAndRefuseWhatALaterReleaseAdded) {
  load({});
  const Manifest shorter = decode_with(LoadSettings::kTag, "\1");
  EXPECT_TRUE(shorter.settings.symmetric);
  EXPECT_EQ(shorter.settings.home_radius, kInfinity);
  storage::ByteWriter twice = stored().encode();
  twice.varint(LoadSettings::kTag);
  twice.text("");
  EXPECT_THAT([&] { Manifest::decode(twice.bytes(), 3); }, Fails(ErrorKind::Corrupt, "twice"));
  EXPECT_THAT([&] { decode_with(999, ""); }, Fails(ErrorKind::UnsupportedVersion, "section 999"));
  EXPECT_THAT([&] { decode_with(RoadPivotPlaces::kTag, "\1\1more"); },
              Fails(ErrorKind::UnsupportedVersion));
}

}  // namespace
}  // namespace kith::testing

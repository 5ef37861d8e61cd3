#include <gtest/gtest.h>

#include <osmium/builder/attr.hpp>
#include <osmium/io/pbf_output.hpp>
#include <osmium/io/writer.hpp>

#include "tests/input/reading.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

std::string small_pbf() {
  namespace attr = osmium::builder::attr;
  osmium::memory::Buffer buffer(1024);
  osmium::builder::add_node(buffer, attr::_id(5'000'000'001), attr::_location(-70.5, -33.5));
  osmium::builder::add_node(buffer, attr::_id(5'000'000'002), attr::_location(-70.5, -33.49));
  osmium::builder::add_way(buffer, attr::_id(1), attr::_nodes({5'000'000'001, 5'000'000'002}),
                           attr::_tag("highway", "tertiary"));
  const Scratch scratch;
  osmium::thread::Pool pool(1);
  osmium::io::Writer writer(osmium::io::File(scratch / "map.osm.pbf"), pool);
  writer(std::move(buffer));
  writer.close();
  return read_file(scratch / "map.osm.pbf");
}

TEST(Osm, PbfIsToldByItsContents) {
  const std::string pbf = small_pbf();
  EXPECT_EQ(Reading({{"roads", pbf}}).roads(), Rows{"-70.5 -33.5 - -70.5 -33.49: 1112.0"});
  EXPECT_THAT(refusal({{"roads", pbf.substr(0, pbf.size() - 5)}}),
              ::testing::HasSubstr("cut short"));
}

}  // namespace
}  // namespace kith::testing

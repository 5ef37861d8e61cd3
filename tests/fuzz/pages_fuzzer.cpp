// The input is a list of edits to a small database, which is then written with right checksums, so
// that the damage reaches the decoders. An edit is 4 bytes: a part (the manifest, a page or a value
// of the catalog), an offset in it (2 bytes, of which the top bit cuts the part there), and a byte.
#include <string>
#include <vector>

#include "kith/database.h"
#include "storage/src/base/bytes.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/support/database_image.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/random_network.h"

namespace kith::testing {
namespace {

DatabaseImage sound_image() {
  MemoryFileSystem disk;
  PlainNetwork network = random_network(1, 24);
  for (size_t visit = 0; visit < 200; ++visit) {  // a record longer than a page
    network.users[5].visits.push_back({visit % 2, static_cast<double>(visit) / 200, 1U << 28});
  }
  network.load(
      "db", {.index = {.baselines = true}, .page_size = 1024, .threads = 1, .file_system = &disk});
  DatabaseImage image("db", disk);
  image.catalog["z"] = std::string(2, '\0');  // the load's times, which would differ between runs
  return image;
}

void apply_edits(storage::ByteReader edits, DatabaseImage& image) {
  std::vector<std::string*> parts{&image.manifest};
  for (DatabaseImage::Page& page : image.pages) parts.push_back(&page.payload);
  for (auto& [key, value] : image.catalog) parts.push_back(&value);
  while (edits.remaining() >= 4) {
    const size_t choice = edits.fixed<uint8_t>();
    std::string& part = choice < parts.size() ? *parts[choice] : image.manifest;
    const size_t place = edits.fixed<uint16_t>();
    const auto byte = edits.fixed<char>();
    if (part.empty()) continue;
    const size_t offset = place % 0x8000 % part.size();
    part[offset] = byte;
    if (place >= 0x8000) part.resize(offset + 1);
  }
}

template <class Work>
bool succeeds(Work work) {
  try {
    work();
    return true;
  } catch (const Error&) {
    return false;
  }
}

void use_everything(const Database& database) {
  const bool sound = succeeds([&] { database.check(); });
  const auto use = [&](auto work) {
    try {
      work();
    } catch (const Error& error) {
      insist(!sound || error.kind() != ErrorKind::Corrupt, "the check finds what a query would");
    }
  };
  use([&] { database.info(); });
  use([&] { database.users(0, 100); });
  size_t turn = 0;
  for (const Method method : {Method::Auto, Method::Walk, Method::Index, Method::Greedy,
                              Method::SIndex, Method::RIndex}) {
    Query query{.user = PlainNetwork::id(4 * turn),
                .k = 2 + static_cast<int>(turn % 2),
                .max_hops = 2 + turn / 3,
                .max_distance = 500,
                .min_influence = 0.2,
                .max_steps = 50};
    if (++turn % 3 == 0) query.keywords = {"a", "b", "c"};
    use([&] { database.query(query, {.method = method, .details = turn == 2}); });
    use([&] {
      database.friends(query.user);
      database.keywords(query.user);
      database.checkins(query.user);
      database.attributes(query.user);
    });
  }
  use([&] { database.distance("u0", "u5"); });
}

}  // namespace
}  // namespace kith::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace kith::testing;
  static const DatabaseImage sound = sound_image();
  DatabaseImage image = sound;
  apply_edits(kith::storage::ByteReader(std::as_bytes(std::span(data, size))), image);
  MemoryFileSystem disk;
  image.publish("db", disk);
  const bool opened = succeeds([&] {
    use_everything(kith::Database("db", {.pool = {.bytes = 64 << 10}, .file_system = &disk}));
  });
  insist(opened || image.manifest != sound.manifest, "only the manifest can keep it from opening");
  return 0;
}

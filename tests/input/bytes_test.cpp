// From files to text: compression, encodings, pipes and stops.
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <zstd.h>

#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <fstream>
#include <thread>

#include "tests/input/reading.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

std::string compressed(std::string_view method, const std::string& text) {
  std::string bytes;
  if (method == "zstd") {
    bytes.resize(ZSTD_compressBound(text.size()));
    bytes.resize(ZSTD_compress(bytes.data(), bytes.size(), text.data(), text.size(), 1));
    return bytes;
  }
  namespace io = boost::iostreams;
  io::filtering_ostream stream;
  if (method == "gzip") stream.push(io::gzip_compressor());
  if (method == "bzip2") stream.push(io::bzip2_compressor(1));
  if (method == "xz") stream.push(io::lzma_compressor(io::lzma::best_speed));
  stream.push(io::back_inserter(bytes));
  stream << text;
  stream.reset();
  return bytes;
}

std::string chain_of_friends(int rows) {
  std::string text = "from,to\n";
  for (int i = 0; i < rows; ++i) text += fmt::format("{},{}\n", i * 7919L % 100'003, i);
  return text;
}

class Compression : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, Compression, ::testing::Values("gzip", "zstd", "bzip2", "xz"));

TEST_P(Compression, FramesMayEndAnywhereInARow) {
  const std::string text = chain_of_friends(50'000);
  Reading reading({{"friends", compressed(GetParam(), text.substr(0, 3)) +
                                   compressed(GetParam(), text.substr(3, 400'000)) +
                                   compressed(GetParam(), text.substr(400'003))}});
  EXPECT_TRUE(reading.friends() == friends_in(text));
  EXPECT_THAT(reading.report().read_as, StartsWith(GetParam()));
}

TEST_P(Compression, NoCutStreamPassesForAWholeOne) {
  const std::string first = compressed(GetParam(), chain_of_friends(30));
  const std::string both = first + compressed(GetParam(), "7,8\n");
  for (size_t size = 8; size < both.size(); ++size) {
    if (size == first.size()) continue;
    ASSERT_THAT(refusal({{"friends", both.substr(0, size)}}),
                AllOf(HasSubstr("friends1"), HasSubstr("cut short")))
        << size << " of " << first.size() << " and " << both.size();
  }
}

TEST_P(Compression, ACutFarIntoAFileIsNoticed) {
  const std::string bytes = compressed(GetParam(), chain_of_friends(40'000));
  for (const size_t missing : {size_t{1}, bytes.size() / 5}) {
    EXPECT_THAT(refusal({{"friends", bytes.substr(0, bytes.size() - missing)}}),
                HasSubstr("cut short"));
  }
}

TEST(Checksums, AFlippedBitIsNoticed) {
  for (const std::string_view method : {"gzip", "bzip2", "xz"}) {
    std::string bytes = compressed(method, chain_of_friends(300));
    bytes[bytes.size() / 2] ^= 4;
    EXPECT_THAT(refusal({{"friends", bytes}}), HasSubstr("damaged")) << method;
  }
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Encoding, Utf16IsToldWithOrWithoutItsMark) {
  const std::u16string text = u"user\tkeyword\r\nÉric\t🎲 碁\r\n";
  for (const bool big_endian : {false, true}) {
    EXPECT_THAT(keywords_in(utf16(text, big_endian)), ElementsAre("Éric|🎲 碁"));
    EXPECT_THAT(keywords_in(compressed("gzip", utf16(u"\ufeff" + text, big_endian))),
                ElementsAre("Éric|🎲 碁"));
  }
  EXPECT_THAT(refusal({{"keywords", utf16(text, false) + "x"}}), HasSubstr("not valid UTF-16LE"));
}

TEST(Encoding, Windows1252MayFirstShowDeepInAFile) {
  Reading reading(
      {{"keywords", "user,keyword\n" + repeated("1,golf\n", 100'000) + "\xc9ric,\x80 c\x9cur\n"}});
  EXPECT_EQ(reading.keywords().back(), "Éric|€ cœur");
  EXPECT_THAT(reading.report().read_as, StartsWith("Windows-1252"));
  EXPECT_THAT(Reading({{"friends", "from,to,sant\xe9\n1,2,0.5\n"}}).files().topics(),
              ElementsAre("santé"));
}

TEST(Encoding, MixedEncodingsAreNotGuessedAt) {
  Reading reading({{"keywords", "user,keyword\n1,thé\n2,caf\xe9\n3,œuf\n"}, {"max-bad-rows", "1"}});
  EXPECT_THAT(reading.keywords(), ElementsAre("1|thé", "3|œuf"));
  EXPECT_THAT(reading.bad_rows, ElementsAre(StartsWith("keywords1:3: not UTF-8")));
  EXPECT_THAT(refusal({{"keywords", "user,keyword\n1,th\xe9\n2,caf\xe9\n3,œuf\n"}}),
              AllOf(HasSubstr("keywords1:4"), HasSubstr("--encoding")));
}

TEST(Encoding, OtherCodePagesMustBeNamed) {
  const std::string text = "user,keyword\n1,\xf1\xef\xee\xf0\xf2\n";
  EXPECT_THAT(refusal({{"keywords", text}}), HasSubstr("--encoding keywords="));
  EXPECT_THAT(Reading({{"keywords", text}, {"encoding", "keywords=windows-1251"}}).keywords(),
              ElementsAre("1|спорт"));
}

size_t count_arcs(const std::filesystem::path& path, const Workers& workers) {
  Inputs inputs;
  inputs.friends.paths = {path};
  size_t arcs = 0;
  input::InputFiles(inputs, workers).read_friends([&](const input::ArcRow&) { ++arcs; });
  return arcs;
}

TEST(Files, APipeIsReadOnce) {
  const Scratch scratch;
  ASSERT_EQ(mkfifo((scratch / "pipe").c_str(), 0600), 0);
  const std::jthread writer(
      [&] { std::ofstream(scratch / "pipe") << compressed("gzip", chain_of_friends(60'000)); });
  EXPECT_EQ(count_arcs(scratch / "pipe", Workers(1)), 60'000);
}

TEST(Files, AStopEndsTheWaitForAPipe) {
  const Scratch scratch;
  ASSERT_EQ(mkfifo((scratch / "pipe").c_str(), 0600), 0);
  std::stop_source stop;
  const std::jthread stopper([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    stop.request_stop();
  });
  EXPECT_THAT([&] { count_arcs(scratch / "pipe", Workers(1, stop.get_token())); },
              Fails(ErrorKind::Cancelled));
}

TEST(Files, ProgressRises) {
  const Scratch scratch;
  std::vector<double> shares;
  count_arcs(scratch.write("friends.csv", chain_of_friends(400'000)),
             Workers(1, {}, [&](std::string_view, double done) { shares.push_back(done); }));
  ASSERT_GE(shares.size(), 3);
  EXPECT_TRUE(std::ranges::is_sorted(shares));
  EXPECT_GT(shares.back(), 0.7);
}

TEST(Files, WrongPathsAreNamedBeforeAnythingIsRead) {
  const Scratch scratch;
  EXPECT_THAT([&] { count_arcs(scratch / "absent.csv", Workers(1)); },
              Fails(ErrorKind::NotFound, "absent.csv"));
  EXPECT_THAT([&] { count_arcs(scratch.path(), Workers(1)); },
              Fails(ErrorKind::BadInput, "directory"));
  Inputs inputs;
  inputs.friends.paths = inputs.checkins.paths = {"-"};
  const Workers workers(1);
  EXPECT_THAT([&] { input::InputFiles(inputs, workers); },
              Fails(ErrorKind::InvalidArgument, "standard input"));
}

}  // namespace
}  // namespace kith::testing

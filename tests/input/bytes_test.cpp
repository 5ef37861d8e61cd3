// From files to text: compression, encodings, pipes and stops.
#include <archive.h>
#include <archive_entry.h>
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <zlib.h>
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

TEST_P(Compression, ZerosMayFollowButNothingElse) {
  const std::string bytes = compressed(GetParam(), "4,5\n");
  EXPECT_THAT(friends_in(bytes + std::string(70'001, '\0')), ElementsAre("4|5"));
  EXPECT_THAT(refusal({{"friends", bytes + "6,7\n"}}), HasSubstr("damaged"));
}

TEST(Windows, MayBeOfAnySize) {
  const std::string text = "4,5\n";
  // A frame of one raw block, whose header asks for a window of 512 MiB.
  EXPECT_THAT(friends_in(std::string("\x28\xb5\x2f\xfd\0\x98\x21\0\0", 9) + text),
              ElementsAre("4|5"));
  // The block's header gives the dictionary's size, here 256 MiB, and ends with its own checksum.
  std::string xz = compressed("xz", text);
  xz[xz.find("\x21\x01", 12) + 2] = 32;
  const unsigned size = 4 * static_cast<unsigned char>(xz[12]);
  const uLong sum = crc32(0, reinterpret_cast<const Bytef*>(&xz[12]), size);
  for (size_t i = 0; i < 4; ++i) xz[12 + size + i] = static_cast<char>(sum >> 8 * i);
  EXPECT_THAT(friends_in(xz), ElementsAre("4|5"));
}

using Members = std::vector<std::pair<std::string, std::string>>;

std::string archived(const char* format, const Members& members) {
  std::string bytes(1 << 20, '\0');
  size_t used = 0;
  archive* writer = archive_write_new();
  archive_write_set_format_by_name(writer, format);
  archive_write_open_memory(writer, bytes.data(), bytes.size(), &used);
  for (const auto& [path, text] : members) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, path.c_str());
    archive_entry_set_mode(entry, (path.ends_with('/') ? S_IFDIR : S_IFREG) | 0644);
    archive_entry_set_size(entry, std::ssize(text));
    archive_write_header(writer, entry);
    archive_write_data(writer, text.data(), text.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return bytes.substr(0, used);
}

TEST(Archives, TheOneTableIsFoundAmongWhatComesWithIt) {
  const Members download = {{"club/", ""},
                            {"club/README.club", "About it\n"},
                            {"club/out.club", "% sym unweighted\n4 5\n"},
                            {"club/meta.club", "name: Club\n"},
                            {"__MACOSX/club/._out.club", "x"}};
  EXPECT_THAT(friends_in(archived("zip", download)), ElementsAre("4|5"));
  Reading reading({{"friends", compressed("xz", archived("gnutar", download))}});
  EXPECT_THAT(reading.friends(), ElementsAre("4|5"));
  EXPECT_THAT(reading.report().read_as, StartsWith("xz, tar (\"club/out.club\")"));
  EXPECT_THAT(friends_in(archived("pax", {{"a.gz", compressed("gzip", "4,5\n")}})),
              ElementsAre("4|5"));
}

TEST(Archives, SeveralTablesAreListedAndOneCanBePicked) {
  for (const std::string first : {"1,2\n", "no table", "from,to\n1\n"}) {
    const std::string zip = archived("zip", {{"x/old.csv", first}, {"x/new.csv", "4,5\n"}});
    EXPECT_THAT(refusal({{"friends", zip}}),
                AllOf(HasSubstr("`member=friends="), HasSubstr("old.csv"), HasSubstr("new.csv")));
    EXPECT_THAT(Reading({{"friends", zip}, {"member", "friends=new.csv"}}).friends(),
                ElementsAre("4|5"));
    EXPECT_THAT(refusal({{"friends", zip}, {"member", "ew.csv"}}), HasSubstr("x/new.csv"));
  }
  EXPECT_THAT(refusal({{"friends", archived("zip", {{"xl/workbook.xml", "<"}})}}),
              HasSubstr("workbook"));
}

TEST(Archives, DamageIsNoticed) {
  const Members members = {{"a.csv", chain_of_friends(3000)}};
  for (const char* format : {"zip", "ustar"}) {
    EXPECT_THAT(refusal({{"friends", archived(format, members).substr(0, 5000)}}),
                HasSubstr("cut short"));
  }
  std::string packed = compressed("gzip", archived("ustar", members));
  packed[packed.size() - 6] ^= 1;  // in the checksum, which lies past the archive's end
  EXPECT_THAT(refusal({{"friends", packed}}), HasSubstr("damaged"));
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

TEST(Encoding, Utf16IsToldByItsMarkAlone) {
  const std::u16string text = u"user\tkeyword\r\nÉric\t🎲 碁\r\n";
  for (const bool big_endian : {false, true}) {
    EXPECT_THAT(keywords_in(compressed("gzip", utf16(u"\ufeff" + text, big_endian))),
                ElementsAre("Éric|🎲 碁"));
    const std::string unmarked = utf16(text, big_endian);
    EXPECT_THAT(refusal({{"keywords", unmarked}}), HasSubstr("`encoding"));
    EXPECT_THAT(
        Reading({{"keywords", unmarked}, {"encoding", big_endian ? "utf-16be" : "utf-16le"}})
            .keywords(),
        ElementsAre("Éric|🎲 碁"));
  }
  EXPECT_THAT(refusal({{"keywords", utf16(u"\ufeff" + text, false) + "x"}}),
              HasSubstr("not valid UTF-16LE"));
}

TEST(Encoding, ACodePageMustBeNamedHoweverLateItShows) {
  const std::string text =
      "user,keyword\n" + repeated("1,golf\n", 100'000) + "1,\xf1\xef\xee\xf0\xf2\n";
  EXPECT_THAT(refusal({{"keywords", text}, {"max-bad-rows", "5"}}),
              AllOf(HasSubstr("keywords1:100002"), HasSubstr("`encoding=keywords=")));
  EXPECT_EQ(Reading({{"keywords", text}, {"encoding", "keywords=windows-1251"}}).keywords().back(),
            "1|спорт");
}

TEST(Encoding, InAFileThatIsCalledUtf8OtherBytesMakeABadRow) {
  Reading reading({{"keywords", "user,keyword\n1,thé\n2,caf\xe9\n3,œuf\n"},
                   {"encoding", "utf-8"},
                   {"max-bad-rows", "1"}});
  EXPECT_THAT(reading.keywords(), ElementsAre("1|thé", "3|œuf"));
  EXPECT_THAT(reading.bad_rows, ElementsAre(StartsWith("keywords1:3: not UTF-8")));
}

TEST(Encoding, TheLastLetterIsNotHeldBack) {
  EXPECT_THAT(Reading({{"keywords", "user,keyword\n1,polo"}, {"encoding", "cp1258"}}).keywords(),
              ElementsAre("1|polo"));
}

size_t count_arcs(const std::filesystem::path& path, const Workers& workers) {
  Inputs inputs;
  inputs.friends.paths = {path};
  size_t arcs = 0;
  RowCallbacks sink;
  sink.arc = [&](const ArcRow&) { ++arcs; };
  input::InputFiles(inputs, workers).read_rows(sink);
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

TEST(Files, AFolderOfSparksPartsIsOneTable) {
  const Scratch scratch;
  scratch.write("part-00000.csv", "from,to\n1,2\n");
  scratch.write("part-00001.csv", "from,to\n2,3\n3,4\n");
  scratch.write("_SUCCESS", "");
  scratch.write(".part-00000.csv.crc", "crc");
  EXPECT_EQ(count_arcs(scratch.path(), Workers(1)), 3);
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

#include <kith/c.h>
#include <kith/storage/buffer_pool.h>
#include <kith/storage/replay.h>

#include <array>
#include <iostream>

#include "promise.h"

namespace promise {
namespace {

using namespace kith::storage;

class CountedFile : public File {
 public:
  CountedFile(std::unique_ptr<File> file, int& reads) : file_(std::move(file)), reads_(reads) {}
  size_t read_some(uint64_t offset, std::span<std::byte> into) override {
    ++reads_;
    return file_->read_some(offset, into);
  }
  size_t write_some(uint64_t offset, std::span<const std::byte> bytes) override {
    return file_->write_some(offset, bytes);
  }
  uint64_t size() override { return file_->size(); }
  void sync() override { file_->sync(); }

 private:
  std::unique_ptr<File> file_;
  int& reads_;
};

struct CountedFiles : FileSystem {
  std::unique_ptr<File> open(const Path& file, bool direct) override {
    return std::make_unique<CountedFile>(real().open(file, direct), reads);
  }
  std::unique_ptr<File> create(const Path& file) override { return real().create(file); }
  std::unique_ptr<File> lock(const Path& directory) override { return real().lock(directory); }
  bool create_directory(const Path& path) override { return real().create_directory(path); }
  std::vector<std::string> list(const Path& directory) override { return real().list(directory); }
  void sync_directory(const Path& directory) override { real().sync_directory(directory); }
  void rename(const Path& from, const Path& to) override { real().rename(from, to); }
  void remove(const Path& path) override { real().remove(path); }

  int reads = 0;
};

}  // namespace

void use_storage(const std::filesystem::path& folder) {
  CountedFiles files;
  const std::array bytes{std::byte{1}, std::byte{2}};
  std::array<std::byte, 1024> frame{};
  files.create(folder / "plain")->write(0, bytes);
  REQUIRE(files.open(folder / "plain", false)->read(0, frame) == 2 && files.reads > 0);

  const PageKind kind = PageKind::FirstFree;
  typed<PageKind, PageKind, size_t>(PageKind::Header, PageKind::Directory, kPageKinds);
  PageWriter writer(folder / "pages", PageFileOptions{.page_size = 1024, .load_id = 7}, files);
  const PageId page = writer.next_page();
  REQUIRE(writer.append(kind, bytes) == page);
  writer.finish(bytes);

  const PageFile file(folder / "pages", files, false);
  file.verify(std::stop_token());
  REQUIRE(file.page_size() == 1024 && file.payload_size() == writer.payload_size());
  REQUIRE(file.page_count() > 1 && file.load_id() == 7 && file.format_version() == kFormatVersion);
  REQUIRE(file.metadata().size() == 2 && file.path() == folder / "pages");
  const PageUsages& usages = file.usage();
  const PageUsage usage = usages[static_cast<size_t>(kind)];
  REQUIRE(usage.pages == 1 && usage.used_bytes == 2);
  const Page read = file.read(page, frame);
  REQUIRE(read.kind == kind && read.payload.size() == 2);

  std::vector<PageId> trace;
  BufferPool pool(
      file, PoolOptions{.bytes = kMinPoolPages * 1024,
                        .eviction = Eviction::Lru,
                        .on_access = [&](PageId id, PageKind, bool) { trace.push_back(id); }});
  PageCounts counts{};
  Pin first = pool.pin(page, kind, counts);
  Pin moved(std::move(first));
  moved = pool.pin(page, kind, counts);
  REQUIRE(moved.payload()[1] == bytes[1] && pool.pinned() == 1 && pool.capacity() > 0);
  moved = Pin();
  pool.clear();
  const PageCount count = counts[static_cast<size_t>(kind)];
  REQUIRE(count.accesses == 2 && count.reads == 1);
  REQUIRE(replay(trace, 8, Eviction::Clock) == 1 && replay_optimal(trace, 8) == 1);
}

void use_c(const std::filesystem::path& folder) {
  const std::string directory = folder / "c.db";
  const std::string from = "folder=" + (folder / "export").string();
  const std::array<const char*, 3> options{from.c_str(), "overwrite", nullptr};
  const auto use_text = [](char* text) {
    REQUIRE(text != nullptr);
    kith_free(text);
  };
  kith_error* error = nullptr;
  kith_stop* stop = kith_stop_new();
  use_text(kith_load(directory.c_str(), options.data(), stop, &error));

  kith_database* database = kith_open(directory.c_str(), nullptr, &error);
  use_text(kith_info(database, &error));
  REQUIRE(kith_is_current(database, &error) && kith_distance(database, "ann", "bo", &error) > 0);
  kith_answer* answer = kith_query(database, R"({"user": "bo"})", nullptr, stop, &error);
  REQUIRE(kith_answer_size(answer) == 5 && kith_answer_upper_bound(answer) == 5);
  REQUIRE(kith_answer_member(answer, 0) == std::string("bo"));
  use_text(kith_answer_format(answer, "json", &error));
  kith_answer_free(answer);

  kith_query(database, R"({"user": "zed"})", nullptr, nullptr, &error);
  REQUIRE(kith_error_code(error) == std::string("unknown_user") && *kith_error_message(error));
  REQUIRE(*kith_version() != '\0');
  kith_error_free(error);
  kith_close(database);
  kith_stop_request(stop);
  kith_stop_free(stop);
}

}  // namespace promise

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  try {
    const std::filesystem::path folder = std::filesystem::path(argv[1]) / "whole_api.files";
    std::filesystem::remove_all(folder);
    std::filesystem::create_directory(folder);
    for (const auto use : {promise::use_storage, promise::use_loader, promise::use_database,
                           promise::use_guide, promise::use_c, promise::use_journeys}) {
      use(folder);
    }
    promise::use_questions(folder);
    promise::use_costs(folder);
    promise::use_changes(folder);
    std::filesystem::remove_all(folder);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

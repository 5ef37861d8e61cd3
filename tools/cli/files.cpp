#include "tools/cli/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "kith/messages.h"
#include "tools/cli/process.h"

namespace kith::cli {
namespace {

constexpr size_t kFileBlock = size_t{64} << 10;
constexpr int kInterruptCheckMillis = 50;

[[noreturn]] void fail_file(std::string_view verb, const std::string& name, int number) {
  throw Error(number == ENOENT ? ErrorKind::NotFound : ErrorKind::Io,
              fmt::format("cannot {} {}: {}", verb, name, std::generic_category().message(number)));
}

bool opens_indented_json(std::string line) {
  std::erase_if(line, [](unsigned char c) { return c <= ' ' || c >= 0x80; });
  return line == "{" || (line.starts_with('[') && line.find_last_of("[{,") == line.size() - 1);
}

}  // namespace

LineReader::LineReader(const std::string& path, size_t longest)
    : name_(path == "-" ? "standard input" : quote(path)),
      file_(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)),
      longest_(longest) {
  if (file_ < 0) fail_file("read", name_, errno);
}

LineReader::~LineReader() { ::close(file_); }

std::vector<std::string> LineReader::next_lines() {
  std::vector<std::string> lines;
  std::string block;
  while (lines.empty() && !ended_) {
    ended_ = !read_block(block);
    if (ended_) block.assign(1, '\n');
    for (std::string_view rest = block; !rest.empty();) {
      const std::string_view part = rest.substr(0, rest.find('\n'));
      unfinished_ += part.substr(0, longest_ + 1 - unfinished_.size());
      if (part.size() == rest.size()) break;
      rest.remove_prefix(part.size() + 1);
      end_line(lines);
    }
  }
  return lines;
}

bool LineReader::read_block(std::string& block) {
  block.resize(kFileBlock);
  while (interrupting_signal() == 0) {
    pollfd readable{.fd = file_, .events = POLLIN};
    if (::poll(&readable, 1, kInterruptCheckMillis) == 0) continue;
    const ssize_t size = ::read(file_, block.data(), block.size());
    if (size >= 0) {
      block.resize(static_cast<size_t>(size));
      return size > 0;
    }
    if (errno != EINTR && errno != EAGAIN) fail_file("read", name_, errno);
  }
  unfinished_.clear();
  return false;
}

void LineReader::end_line(std::vector<std::string>& lines) {
  std::string line = std::exchange(unfinished_, {});
  const bool blank = line.find_first_not_of(" \t\r") == std::string::npos;
  if (!blank && !std::exchange(has_begun_, true) && opens_indented_json(line)) {
    throw Error(ErrorKind::BadInput,
                fmt::format("{} is JSON that is indented over several lines, but each item needs a "
                            "line of its own. For an array, jq -c '.[]' writes that",
                            name_));
  }
  if (!blank || line.size() > longest_) lines.push_back(std::move(line));
}

std::string LineReader::whole_text() {
  std::string text;
  for (std::string block; read_block(block);) {
    if (text.append(block).size() <= longest_) continue;
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("{} is longer than {} bytes", name_, longest_));
  }
  return text;
}

OutputFile::OutputFile(const std::string& path, Mode mode)
    : name_(quote(path)),
      file_(::open(path.c_str(),
                   O_WRONLY | O_CREAT | O_CLOEXEC | (mode == Mode::Append ? O_APPEND : O_TRUNC),
                   0666)) {
  if (file_ < 0) fail_file("write", name_, errno);
}

OutputFile::~OutputFile() {
  if (file_ >= 0) ::close(file_);
}

void OutputFile::write(std::string_view text) {
  pending_ += text;
  if (pending_.size() >= kFileBlock) flush();
}

void OutputFile::close() {
  flush();
  if (::close(std::exchange(file_, -1)) != 0 && failure_ == 0) failure_ = errno;
  if (failure_ != 0) fail_file("write", name_, failure_);
}

void OutputFile::flush() {
  if (failure_ == 0) failure_ = write_all(file_, pending_);
  pending_.clear();
}

}  // namespace kith::cli

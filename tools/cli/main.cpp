// Finds the subcommand, runs it, and turns what it throws into a message and an exit status.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <new>
#include <span>

#include "kith/messages.h"
#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {

// Each is in commands/, and returns the exit status.
int alter_command(Arguments& arguments);
int apply_command(Arguments& arguments);
int backup_command(Arguments& arguments);
int check_command(Arguments& arguments);
int compact_command(Arguments& arguments);
int distance_command(Arguments& arguments);
int export_command(Arguments& arguments);
int find_command(Arguments& arguments);
int generate_gau_command(Arguments& arguments);
int generate_town_command(Arguments& arguments);
int generate_uni_command(Arguments& arguments);
int groups_command(Arguments& arguments);
int info_command(Arguments& arguments);
int load_command(Arguments& arguments);
int query_command(Arguments& arguments);
int replay_command(Arguments& arguments);
int serve_command(Arguments& arguments);
int suggest_command(Arguments& arguments);
int sweep_command(Arguments& arguments);
int topics_command(Arguments& arguments);
int users_command(Arguments& arguments);
int watch_command(Arguments& arguments);
int workload_command(Arguments& arguments);

namespace {

struct Command {
  std::string_view name;  ///< One word or two.
  int (*run)(Arguments&);
  std::string_view summary;
};

constexpr auto kCommands = std::to_array<Command>({
    {"load", load_command, "Build a database from files of friends, check-ins and roads"},
    {"query", query_command, "Find the largest community around a user"},
    {"serve", serve_command, "Explore a database in a browser, and call it over HTTP"},
    {"suggest", suggest_command, "Show how to choose limits, with queries that have an answer"},
    {"groups", groups_command, "List communities that share no member, near a place or anywhere"},
    {"topics", topics_command, "List the topics, or show what two users' influence rests on"},
    {"watch", watch_command, "Follow standing queries, and tell when their answers change"},
    {"distance", distance_command, "Print the mean distance between two users"},
    {"apply", apply_command, "Commit changes: friendships, check-ins, venues, keywords and users"},
    {"alter", alter_command, "Change the rules of a database, or give it new roads or topics"},
    {"compact", compact_command, "Build a changed database afresh, and erase what was removed"},
    {"backup", backup_command, "Copy a database safely while it is in use"},
    {"info", info_command, "Show what a database holds, and its pages"},
    {"users", users_command, "List the ids of users, or find them by their metadata"},
    {"find", find_command, "Find users, keywords, venues and topics by a part of their name"},
    {"check", check_command, "Read a whole database and verify that it is sound"},
    {"export", export_command, "Write a database out as CSV files"},
    {"generate town", generate_town_command, "Make up a town with circles of friends, and queries"},
    {"generate uni", generate_uni_command, "Make up the paper's uniform network"},
    {"generate gau", generate_gau_command, "Make up the paper's Gaussian network"},
    {"workload", workload_command, "Draw random queries for a database"},
    {"sweep", sweep_command, "Measure every method over the paper's parameters"},
    {"replay", replay_command, "Turn a trace into miss ratios for each pool size"},
});

constexpr int kFailed = 1;
constexpr int kBadUsage = 2;

std::string overview() {
  std::string text =
      "Kith finds the largest close-knit group around one person: friends who share an interest,\n"
      "sway each other on a topic, and spend their time a short drive apart.\n\n"
      "Usage: kith COMMAND [OPTIONS]\n\nCommands:\n";
  for (const Command& command : kCommands) {
    text += fmt::format("  {:<20}{}\n", command.name, command.summary);
  }
  return text +
         "\n`kith COMMAND --help` lists a command's options, and `kith --version` the version.\n"
         "Exit status: 0 done, 1 bad data or a failed read or write, 2 bad usage, 130 Ctrl-C.\n\n"
         "Examples:\n"
         "  kith generate town town\n"
         "  kith load town.db --folder town\n"
         "  kith query town.db --batch town/queries.jsonl\n";
}

[[noreturn]] void refuse_command(const std::string& word) {
  std::vector<std::string> names{"--help", "--version"};
  std::string kinds;
  for (const Command& command : kCommands) {
    names.emplace_back(command.name.substr(0, command.name.find(' ')));
    if (command.name.starts_with(word + ' ')) {
      kinds += fmt::format("{}{}", kinds.empty() ? "" : ", ", command.name.substr(word.size() + 1));
    }
  }
  if (!kinds.empty()) bad_usage(fmt::format("{} must be followed by one of: {}", word, kinds));
  bad_usage(fmt::format("unknown command {}; did you mean {}?", quote(word),
                        nearest_spelling(word, names)));
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

/// `usage` becomes the words whose --help would help with a mistake.
int dispatch(std::vector<std::string> words, std::string& usage) {
  if (words.empty()) bad_usage("a command is required");
  if (words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  for (const Command& command : kCommands) {
    const auto length = 1 + std::ranges::count(command.name, ' ');
    if (std::ssize(words) < length) continue;
    if (command.name != (length == 1 ? words[0] : words[0] + ' ' + words[1])) continue;
    usage += fmt::format(" {}", command.name);
    Arguments arguments(std::string(command.name), fmt::format("{}.", command.summary),
                        {words.begin() + length, words.end()});
    return command.run(arguments);
  }
  if (words[0] == "--version") {
    print("kith " KITH_VERSION "\n");
  } else if (asks_for_help(words[0]) || (words[0] == "generate" && asks_for_help(words.back()))) {
    print(overview());
  } else {
    refuse_command(words[0]);
  }
  return 0;
}

template <typename Work>
int status_of(const Work& work, const std::string& usage) {
  try {
    return work();
  } catch (const HelpShown&) {
    return 0;
  } catch (const OutputClosed&) {
    return 0;
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::InvalidArgument) {
      tell(fmt::format("{}\nSee `{} --help`.", error.what(), usage));
      return kBadUsage;
    }
    tell(error.what());
  } catch (const std::bad_alloc&) {
    tell("out of memory");
  } catch (const std::exception& error) {
    tell(error.what());
  }
  return kFailed;
}

int run_command_line(std::span<char*> words) {
  // With these ignored, a closed pipe and a file size limit arrive as failed writes.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::string usage = "kith";
  const int ran = status_of([&] { return dispatch({words.begin(), words.end()}, usage); }, usage);
  const int flushed = status_of(
      [] {
        show_progress("");
        flush_output();
        return 0;
      },
      usage);
  return interrupting_signal() != 0 ? 128 + interrupting_signal() : std::max(ran, flushed);
}

}  // namespace
}  // namespace kith::cli

int main(int argc, char** argv) {
  return kith::cli::run_command_line({argv + std::min(argc, 1), argv + argc});
}

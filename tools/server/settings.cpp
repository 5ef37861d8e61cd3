#include "tools/server/server.h"
#include "tools/service/writing.h"

namespace kith::server {

void declare(service::Options& options, Settings& settings) {
  using formats::JsonValue;
  const auto add_count = [&](const char* id, auto& target, uint64_t least, std::string_view help) {
    const auto set = [&target, least](const JsonValue& value) {
      target = formats::read_count(value, least, UINT64_MAX);
    };
    options.custom(id, "N", set, help);
  };
  options.heading("Address");
  options.add("port", "N", settings.port,
              "Listen on this port, or with 0 on any free one (default: 7410 if that is free)");
  options.add("host", "ADDRESS", settings.host,
              "Listen on this IP address (default 127.0.0.1, which only this machine can reach)");
  options.add("allow_host", "NAME,NAME", settings.allow_host,
              "Also answer requests for these host names, such as a proxy's");

  options.heading("What requests may do");
  options.flag("write", settings.write, "Take commits, as the database's one writer");
  const auto set_reveal = [&settings](const JsonValue& value) {
    for (const JsonValue& item : formats::items_of(value)) {
      const size_t choice = formats::read_choice(item, {"places", "keywords", "metadata"});
      (choice == 0   ? settings.reveal.places
       : choice == 1 ? settings.reveal.keywords
                     : settings.reveal_metadata) = true;
    }
  };
  options
      .custom("reveal", "places,keywords,metadata", set_reveal,
              "Let requests ask for users' check-ins, homes among them; for their keywords; or for "
              "their metadata")
      .is_list = true;

  options.heading("Limits");
  const auto set_timeout = [&settings](const JsonValue& value) {
    formats::read(value, settings.timeout);
    if (settings.timeout <= 0) formats::refuse_value(value, "a number of seconds above 0");
  };
  options.custom("timeout", "SECONDS", set_timeout,
                 "The longest that a request may wait and search (default 30)");
  add_count("max_steps", settings.max_steps, 1,
            "The budget of each search, and the most that a request may ask for (default: the "
            "command's)");
  options.bytes("max_body", settings.max_body, "The longest body of a request (default 1M)");
  add_count("max_waiting", settings.max_waiting, 1,
            "How many requests may wait in each lane, and how many commits (default 64)");
  add_count("max_streams", settings.max_streams, 0,
            "How many streams of events may be open (default 16)");
  add_count("max_standing", settings.max_standing, 0,
            "How many standing queries all streams together may hold (default 1000)");
  options.threads(
      settings.threads,
      "How many long requests run at once (default: one for each core, and 2 at least)");
  declare_pool(options, settings.open);
  options.heading("With --write");
  declare(options, settings.writing);
}

}  // namespace kith::server

// kith._native: the service's requests for Python. Results cross as JSON and as text, so that the
// package's shape is all in Python. kith/_native.pyi has the types.
#include <pybind11/stl.h>

#include "kith/c.h"
#include "tools/formats/command_formats.h"
#include "tools/python/src/calls.h"
#include "tools/python/src/frames.h"
#include "tools/service/answers.h"
#include "tools/service/finding.h"
#include "tools/service/guidance.h"
#include "tools/service/listing.h"
#include "tools/service/loading.h"
#include "tools/service/topics.h"
#include "tools/service/watching.h"
#include "tools/service/writing.h"

namespace kith::python {
namespace {

using service::AnswerReply;
using service::JsonCommitter;
using service::QueryRequest;
/// As JSON and as text.
using Report = std::pair<std::string, std::string>;

template <typename Write>
Report report_by(const Write& write) {
  return {write(Format::Json), write(Format::Text)};
}

/// The id, the help and whether it is a list of names, for each option that is listed.
template <class Request>
auto described() {
  Request request;
  service::Options options;
  declare(options, request);
  std::vector<std::tuple<std::string, std::string, bool>> rows;
  for (const service::Option& option : options.all()) {
    if (option.help.empty()) continue;
    rows.emplace_back(option.id, formats::spelt(option.help, kSpelling), option.is_list);
  }
  return rows;
}

/// `target` is a directory for a load, or a writer for an append.
template <class Target>
Report read_files(Target& target, const py::dict& arguments, const py::list& frames,
                  const py::object& progress) {
  auto request = request_of<service::LoadRequest>(arguments);
  add_frames(request.inputs, frames);
  const LoadReport report =
      run_call([&](const Call& call) { return run(target, request, call); }, progress);
  return report_by([&](Format format) { return format_report(report, format); });
}

/// An answer or groups in another style.
template <class Reply>
Reply restyled(const Reply& reply, const py::dict& arguments) {
  const AnswerStyle style = request_of(arguments, reply.style);
  return run_call([&](const Call& call) { return reply.restyled(style, call); });
}

/// Each query gives an Answer, or an exception that is not raised.
py::list query_batch(const Database& database, const py::list& queries, const py::dict& arguments) {
  const auto request = request_of<QueryRequest>(arguments);
  const JsonValue objects = value_of(queries);
  auto replies = run_call([&](const Call& call) {
    const Query defaults = request.query.on(&database);
    std::vector<Request> lines;
    for (const JsonValue& object : objects.items)
      lines.push_back(read_request(object, defaults, &database));
    std::vector<service::BatchReply> delivered;
    answer_batch(database, request, lines, call, [&](service::BatchReply reply) {
      call.check_stop();
      delivered.push_back(std::move(reply));
    });
    return delivered;
  });
  py::list results;
  for (service::BatchReply& reply : replies) {
    auto* answer = std::get_if<AnswerReply>(&reply);
    results.append(answer != nullptr ? py::cast(std::move(*answer))
                                     : exception_for(std::get<service::Refusal>(reply).error));
  }
  return results;
}

/// Works only inside take(), so a program may fork between two answers.
struct AnswerStream {
  std::stop_source stop;
  service::NextReplies next;

  /// There are none at the end.
  // NOLINTNEXTLINE(readability-make-member-function-const): it moves the stream on.
  std::vector<AnswerReply> take() {
    return run_call([&](const Call& call) {
      const std::stop_callback link(call.stop, [&] { stop.request_stop(); });
      std::vector<AnswerReply> replies;
      while (replies.empty() &&
             next([&](AnswerReply reply) { replies.push_back(std::move(reply)); })) {
      }
      call.check_stop();
      return replies;
    });
  }
};

auto friend_rows(const Database& database, const std::string& user) {
  std::vector<std::tuple<std::string, int, std::vector<double>, std::vector<double>>> rows;
  for (const Friend& one : database.friends(user)) {
    rows.emplace_back(one.id, one.truss, one.influence_out, one.influence_in);
  }
  return rows;
}

auto checkin_rows(const Database& database, const std::string& user) {
  std::vector<std::tuple<double, double, uint64_t>> rows;
  for (const Checkin& one : database.checkins(user)) {
    rows.emplace_back(one.point.x, one.point.y, one.count);
  }
  return rows;
}

auto visit_rows(const Database& database, const py::dict& arguments) {
  const Query asked = request_of<QueryRequest>(arguments).query.on(&database);
  const ReleasedGil released;
  using Text = std::string;
  std::vector<std::tuple<double, double, uint64_t, std::optional<int64_t>, Text, Text, Text>> rows;
  for (const VenueVisit& one : database.visits(asked.user, asked)) {
    rows.emplace_back(one.point.x, one.point.y, one.count, one.local_time, one.venue.id,
                      one.venue.name, one.venue.category);
  }
  return rows;
}

void define_replies(py::module_& module) {
  const py::call_guard<ReleasedGil> without_gil;
  py::class_<AnswerReply>(module, "Answer", py::module_local())
      .def("format", &AnswerReply::format, without_gil)
      .def("table", &AnswerReply::table, without_gil)
      .def("restyled", restyled<AnswerReply>)
      .def("alternative", &AnswerReply::alternative)
      .def_property_readonly("warnings",
                             [](const AnswerReply& self) { return self.answer.warnings; })
      .def("changes",
           [](const AnswerReply& self) {
             const Loosenings found =
                 run_call([&](const Call& call) { return self.smallest_changes(call); });
             return report_by(
                 [&](Format as) { return format_changes(self.database, self.query, found, as); });
           })
      .def("absence", [](const AnswerReply& self, const std::string& user) {
        const Absence found = run_call([&](const Call& call) { return self.why_not(user, call); });
        return report_by(
            [&](Format as) { return format_absence(self.database, self.query, found, as); });
      });
  py::class_<service::GroupsReply>(module, "Groups", py::module_local())
      .def("format", &service::GroupsReply::format, without_gil)
      .def("table", &service::GroupsReply::table, without_gil)
      .def("restyled", restyled<service::GroupsReply>)
      .def_property_readonly("warnings",
                             [](const service::GroupsReply& self) { return self.groups.warnings; });
  py::class_<AnswerStream>(module, "AnswerStream", py::module_local())
      .def("take", &AnswerStream::take);
}

void define_questions(py::class_<Database>& database) {
  database.def("query_batch", query_batch)
      .def("query_all",
           [](const Database& self, const py::dict& arguments) {
             AnswerStream stream;
             stream.next = answer_everyone(self, request_of<QueryRequest>(arguments),
                                           {kSpelling, stream.stop.get_token()});
             return stream;
           })
      .def("suggest",
           [](const Database& self, const std::string& directory, const py::dict& arguments) {
             const auto request = request_of<service::SuggestRequest>(arguments);
             const Guidance found =
                 run_call([&](const Call& call) { return run(self, request, call); });
             return report_by(
                 [&](Format as) { return format_guidance(self, found, as, directory); });
           })
      .def("find",
           [](const Database& self, const py::dict& arguments) {
             const auto request = request_of<service::FindRequest>(arguments);
             const Matches found =
                 run_call([&](const Call& call) { return run(self, request, call); });
             return report_by([&](Format as) { return format_matches(self.info(), found, as); });
           })
      .def("topics",
           [](const Database& self, const py::dict& arguments) {
             const auto request = request_of<service::TopicsRequest>(arguments);
             const ReleasedGil released;
             const service::TopicsReply reply = run(self, request);
             return report_by([&](Format as) { return reply.format(as); });
           })
      .def("groups",
           [](const Database& self, const py::dict& arguments, const py::object& progress) {
             const auto request = request_of<service::GroupsRequest>(arguments);
             return run_call([&](const Call& call) { return run(self, request, call); }, progress);
           });
}

void define_database(py::module_& module) {
  const py::call_guard<ReleasedGil> without_gil;
  py::class_<Database> database(module, "Database", py::module_local());
  define_questions(database);
  database
      .def(py::init([](const std::string& directory, const py::dict& arguments) {
        const auto options = request_of<OpenOptions>(arguments);
        const ReleasedGil released;
        return Database(directory, options);
      }))
      .def("export",
           [](const Database& self, const std::string& folder, const py::dict& arguments) {
             const auto options = request_of<ExportOptions>(arguments);
             ExportReport report =
                 run_call([&](const Call& call) { return run(self, folder, options, call); });
             return std::pair(std::move(report.load_arguments), std::move(report.warnings));
           })
      .def("tables",
           [](const Database& self, const py::dict& arguments) {
             const auto options = request_of<ExportOptions>(arguments);
             return run_call([&](const Call& call) { return run(self, options, call); });
           })
      .def("check",
           [](const Database& self) {
             run_call([&](const Call& call) { return self.check(call.stop), true; });
           })
      .def("backup",
           [](const Database& self, const std::string& directory) {
             run_call([&](const Call& call) { return self.backup(directory, call.stop), true; });
           })
      .def("distance",
           [](const Database& self, const std::string& u, const std::string& v) {
             return run_call([&](const Call& call) { return self.distance(u, v, call.stop); });
           })
      .def(
          "info",
          [](const Database& self) {
            const Info info = self.info();
            return report_by([&](Format format) { return format_info(info, format); });
          },
          without_gil)
      .def("counters", [](const Database& self) { return format_counters(self.counters()); })
      .def("latest", &Database::latest, without_gil)
      .def("sequence", &Database::sequence)
      .def("is_current", &Database::is_current, without_gil)
      .def("has_user", &Database::has_user, without_gil)
      .def("users", &Database::users, without_gil)
      .def("list_users",
           [](const Database& self, const py::dict& arguments) {
             const auto listing = request_of<UserListing>(arguments);
             return run_call([&](const Call& call) { return self.list_users(listing, call.stop); });
           })
      .def("keywords", &Database::keywords, without_gil)
      .def("attributes", &Database::attributes, without_gil)
      .def("friends", friend_rows, without_gil)
      .def("checkins", checkin_rows, without_gil)
      .def("visits", visit_rows);
}

void define_writer(py::module_& module) {
  const py::call_guard<ReleasedGil> without_gil;
  py::class_<JsonCommitter>(module, "Writer", py::module_local())
      .def(py::init([](const std::string& directory, const py::dict& arguments) {
        auto options = request_of<WriterOptions>(arguments);
        return run_call([&](const Call& call) {
          options.stop = call.stop;
          return std::make_unique<JsonCommitter>(directory, options, kSpelling);
        });
      }))
      .def(
          "commit",
          [](JsonCommitter& self, const std::string& json) {
            return format_commit(self.commit(json));
          },
          without_gil)
      .def("append",
           [](JsonCommitter& self, const py::dict& arguments, const py::list& frames,
              const py::object& progress) {
             return read_files(self.writer, arguments, frames, progress);
           })
      .def("compact",
           [](JsonCommitter& self, const py::dict& arguments, const py::object& progress) {
             const auto options = request_of<CompactOptions>(arguments);
             return run_call([&](const Call& call) { return run(self.writer, options, call); },
                             progress);
           })
      .def("alter",
           [](JsonCommitter& self, const py::dict& arguments, const py::list& frames,
              const py::object& progress) {
             auto request = request_of<service::AlterRequest>(arguments);
             add_frames(request.map, frames);
             return run_call(
                 [&](const Call& call) {
                   const LoadReport report = run(self.writer, request, call);
                   return report_by([&](Format format) { return format_report(report, format); });
                 },
                 progress);
           })
      .def("status", [](const JsonCommitter& self) { return format_status(self.writer.status()); })
      .def("sequence", [](const JsonCommitter& self) { return self.writer.sequence(); })
      .def("close", [](JsonCommitter& self) { self.writer.close(); }, without_gil);
}

void define_watcher(py::module_& module) {
  using service::JsonWatcher;
  py::class_<JsonWatcher>(module, "Watcher", py::module_local())
      .def(py::init([](const std::string& directory, const py::dict& arguments) {
        const auto options = request_of<OpenOptions>(arguments);
        const ReleasedGil released;
        return std::make_unique<JsonWatcher>(directory, options, kSpelling);
      }))
      .def("add",
           [](JsonWatcher& self, const py::dict& arguments) {
             JsonValue line = value_of(arguments);
             const ReleasedGil released;
             self.add(std::move(line));
           })
      .def("remove",
           [](JsonWatcher& self, const py::object& id) { return self.remove(value_of(id)); })
      // The event goes into `taken`, where it survives an exception of a signal's handler.
      .def("next", [](JsonWatcher& self, std::optional<double> timeout, const py::object& taken) {
        std::optional<WatchEvent> event;
        const auto hand_over = [&] {
          if (event) taken.attr("append")(format_event(*event, true));
        };
        try {
          run_call([&](const Call& call) {
            event = self.next(timeout, call);
            if (!event) call.check_stop();
            return true;
          });
        } catch (...) {
          hand_over();
          throw;
        }
        hand_over();
      });
}

void define_module(py::module_& module) {
  py::register_local_exception_translator(translate_error);
  module.attr("version") = kith_version();
  module.attr("options") = py::dict(py::arg("query") = described<QueryRequest>(),
                                    py::arg("groups") = described<service::GroupsRequest>(),
                                    py::arg("suggest") = described<service::SuggestRequest>(),
                                    py::arg("find") = described<service::FindRequest>(),
                                    py::arg("topics") = described<service::TopicsRequest>(),
                                    py::arg("load") = described<service::LoadRequest>(),
                                    py::arg("alter") = described<service::AlterRequest>(),
                                    py::arg("export") = described<ExportOptions>());
  py::class_<std::stop_source>(module, "Stop", py::module_local())
      .def(py::init())
      .def("request", [](std::stop_source& self) { self.request_stop(); });
  module.def("load", read_files<const std::string>);
  define_table(module);
  define_replies(module);
  define_database(module);
  define_writer(module);
  define_watcher(module);
}

}  // namespace
}  // namespace kith::python

PYBIND11_MODULE(_native, module) { kith::python::define_module(module); }

// kith._native. Queries and results cross as JSON, and options as the command's flags, so that
// the package's shape is all in Python. kith/_native.pyi has the types.
#include <pybind11/stl.h>

#include "kith/c.h"
#include "kith/export.h"
#include "kith/guide_formats.h"
#include "tools/bindings/src/options.h"
#include "tools/python/src/calls.h"

namespace kith::python {
namespace {

using bindings::Options;
/// As JSON and as text.
using Report = std::pair<std::string, std::string>;

template <typename Write>
Report report_by(const Write& write) {
  return {write(Format::Json), write(Format::Text)};
}

Query read_query(const std::string& json) {
  Request request = parse_request(json);
  if (request.error) throw Error(*request.error);
  return std::move(request.query);
}

/// Calls run(job), for a load or an append.
template <typename Run>
Report read_files(const Options& options, const py::object& progress, const Run& run) {
  cli::LoadJob job = bindings::read_load_options(options);
  return with_progress(progress, [&](const std::stop_token& stop, const Progress& report) {
    job.options.stop = stop;
    job.options.progress = report;
    const LoadReport done = run(std::move(job));
    return report_by([&](Format format) { return format_report(done, format); });
  });
}

Report load(const std::string& directory, const Options& options, const py::object& progress) {
  return read_files(options, progress,
                    [&](cli::LoadJob job) { return run_load(directory, std::move(job)); });
}

/// An answer, with what it takes to show it and to explain it.
struct Result {
  Database database;
  Request request;
  bindings::QuerySettings settings;
  Answer answer;

  std::string format(const std::string& name, const Options& options) const {
    AnswerStyle style =
        bindings::joined(bindings::read_query_options(options).style, settings.style_for(request));
    style.format = bindings::read_format(name);
    return format_answer(database, request.query, answer, style);
  }

  QueryOptions options_again(const std::stop_source& stop) const {
    QueryOptions options = settings.options;
    options.cold = false;
    options.reveal_keywords = settings.style_for(request).reveal.keywords;
    options.stop = stop.get_token();
    return options;
  }

  /// Asks again, since few callers want details and they can cost more than the answer.
  Result with_details() const {
    if (answer.details || answer.members.empty()) return *this;
    return interruptible([&](const std::stop_source& stop) {
      QueryOptions options = options_again(stop);
      options.details = true;
      options.meet = 0;
      Answer again = database.query(request.query, options);
      if (again.members != answer.members) {
        throw Error(ErrorKind::InvalidArgument,
                    "this answer was cut short, and cannot be repeated; ask with details=True");
      }
      Result detailed = *this;
      detailed.answer.details = std::move(again.details);
      detailed.answer.first_contact = std::move(again.first_contact);
      return detailed;
    });
  }

  Report changes() const {
    const Query& query = request.query;
    return interruptible([&](const std::stop_source& stop) {
      const Changes found = smallest_changes(database, query, options_again(stop));
      return report_by([&](Format as) { return format_changes(database, query, found, as); });
    });
  }

  Report absence(const std::string& user) const {
    const Query& query = request.query;
    return interruptible([&](const std::stop_source& stop) {
      const Absence found = why_not(database, query, answer, user, options_again(stop));
      return report_by([&](Format as) { return format_absence(database, query, found, as); });
    });
  }
};

/// Each query gives a Result, or an exception that is not raised.
py::list query_batch(const Database& database, const std::vector<std::string>& lines,
                     const Options& options, unsigned threads) {
  bindings::QuerySettings settings = bindings::read_query_options(options);
  std::vector<Request> requests;
  std::vector<Outcome> outcomes = interruptible([&](const std::stop_source& stop) {
    std::vector<Query> queries;
    for (const std::string& line : lines) {
      const Request& request = requests.emplace_back(parse_request(line, {}, &database));
      if (!request.error) queries.push_back(request.query);
    }
    std::vector<Outcome> delivered;
    const auto keep = [&](size_t, Outcome outcome) {
      if (stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped by Ctrl-C");
      delivered.push_back(std::move(outcome));
    };
    settings.options.stop = stop.get_token();
    database.query_batch(queries, keep, settings.options, threads);
    return delivered;
  });

  py::list results;
  for (auto next = outcomes.begin(); Request & request : requests) {
    Outcome outcome = request.error ? Outcome(*request.error) : std::move(*next++);
    if (auto* answer = std::get_if<Answer>(&outcome)) {
      results.append(Result{database, std::move(request), settings, std::move(*answer)});
    } else {
      results.append(exception_for(std::get<Error>(outcome)));
    }
  }
  return results;
}

Report guidance(const Database& database, const std::string& directory, const std::string& query,
                bool for_user, std::optional<uint64_t> size) {
  const Query asked = read_query(query);
  SuggestOptions options{.keywords = asked.keywords,
                         .topics = asked.topics,
                         .topic_weights = asked.topic_weights,
                         .size = size};
  if (for_user) options.user = asked.user;
  return interruptible([&](const std::stop_source& stop) {
    options.stop = stop.get_token();
    const Guidance found = suggest(database, options);
    return report_by([&](Format as) { return format_guidance(database, found, as, directory); });
  });
}

/// Groups, with what it takes to show them.
struct GroupsResult {
  Database database;
  Query limits;
  bindings::GroupSettings settings;
  Groups groups;

  std::string format(const Options& options) const {
    const AnswerStyle style =
        bindings::joined(bindings::read_group_options(options).style, settings.style);
    return format_styled_groups(database, limits, settings.options, groups, style);
  }
};

GroupsResult groups(const Database& database, const std::string& limits, const Options& options) {
  GroupsResult result{database, {}, bindings::read_group_options(options)};
  result.limits = bindings::read_group_limits(database, limits, result.settings.style);
  result.groups = interruptible([&](const std::stop_source& stop) {
    result.settings.options.stop = stop.get_token();
    return find_groups(database, result.limits, result.settings.options);
  });
  return result;
}

/// Returns the arguments of the load that reads them back, and the warnings.
auto export_files(const Database& database, const std::string& folder, bool truss, bool distance,
                  bool overwrite) {
  const ExportReport report = interruptible([&](const std::stop_source& stop) {
    return export_csv(
        database, folder,
        {.truss = truss, .distance = distance, .overwrite = overwrite, .stop = stop.get_token()});
  });
  return std::pair(report.load_arguments, report.warnings);
}

void check_files(const Database& database) {
  interruptible([&](const std::stop_source& stop) {
    database.check(stop.get_token());
    return true;
  });
}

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

auto visit_rows(const Database& database, const std::string& query) {
  const Query asked = read_query(query);
  using Text = std::string;
  std::vector<std::tuple<double, double, uint64_t, std::optional<int64_t>, Text, Text, Text>> rows;
  for (const VenueVisit& one : database.visits(asked.user, asked)) {
    rows.emplace_back(one.point.x, one.point.y, one.count, one.local_time, one.venue.id,
                      one.venue.name, one.venue.category);
  }
  return rows;
}

Database open_database(const std::string& directory, const Options& options) {
  const ReleasedGil released;
  return Database(directory, bindings::read_open_options(options));
}

Report info_report(const Database& database) {
  const Info info = database.info();
  return report_by([&](Format format) { return format_info(info, format); });
}

void back_up(const Database& database, const std::string& directory) {
  interruptible([&](const std::stop_source& stop) {
    database.backup(directory, stop.get_token());
    return true;
  });
}

void define_writer(py::module_& module) {
  using bindings::OpenWriter;
  const py::call_guard<ReleasedGil> without_gil;
  const auto open = [](const std::string& directory, const Options& options) {
    const ReleasedGil released;
    return std::make_unique<OpenWriter>(directory, options);
  };
  const auto commit = [](OpenWriter& self, const std::string& json) {
    Commit done = self.commit(json);
    return std::pair(done.sequence, std::move(done.warnings));
  };
  const auto append = [](OpenWriter& self, const Options& options, const py::object& progress) {
    return read_files(options, progress,
                      [&](const cli::LoadJob& job) { return run_append(self.writer, job); });
  };
  const auto compact = [](OpenWriter& self, const Options& options, const py::object& progress) {
    CompactOptions compacting = bindings::read_compact_options(options);
    return with_progress(progress, [&](const std::stop_token& stop, const Progress& report) {
      compacting.stop = stop;
      compacting.progress = report;
      return self.writer.compact(compacting);
    });
  };
  py::class_<OpenWriter>(module, "Writer", py::module_local())
      .def(py::init(open))
      .def("commit", commit, without_gil)
      .def("append", append)
      .def("compact", compact)
      .def("sequence", [](const OpenWriter& self) { return self.writer.sequence(); })
      .def("close", [](OpenWriter& self) { self.writer.close(); }, without_gil);
}

void define_module(py::module_& module) {
  py::register_local_exception_translator(translate_error);
  const py::call_guard<ReleasedGil> without_gil;
  module.attr("version") = kith_version();
  module.def("load", load);
  define_writer(module);
  py::class_<Result>(module, "Result", py::module_local())
      .def("format", &Result::format, without_gil)
      .def("with_details", &Result::with_details)
      .def("changes", &Result::changes)
      .def("absence", &Result::absence);
  py::class_<GroupsResult>(module, "Groups", py::module_local())
      .def("format", &GroupsResult::format, without_gil);
  py::class_<Database>(module, "Database", py::module_local())
      .def(py::init(&open_database))
      .def("query_batch", query_batch)
      .def("suggest", guidance)
      .def("groups", groups)
      .def("export", export_files)
      .def("check", check_files)
      .def("backup", back_up)
      .def("latest", &Database::latest, without_gil)
      .def("sequence", &Database::sequence)
      .def("counters", [](const Database& self) { return format_counters(self.counters()); })
      .def("info", info_report, without_gil)
      .def("is_current", &Database::is_current, without_gil)
      .def("has_user", &Database::has_user, without_gil)
      .def("users", &Database::users, without_gil)
      .def("keywords", &Database::keywords, without_gil)
      .def("attributes", &Database::attributes, without_gil)
      .def("friends", friend_rows, without_gil)
      .def("checkins", checkin_rows, without_gil)
      .def("visits", visit_rows, without_gil)
      .def("distance", &Database::distance, without_gil);
}

}  // namespace
}  // namespace kith::python

PYBIND11_MODULE(_native, module) { kith::python::define_module(module); }

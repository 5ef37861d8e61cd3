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

Report load(const std::string& directory, const Options& options, const py::object& progress) {
  cli::LoadJob job = bindings::read_load_options(options);
  return interruptible([&](std::stop_source& stop) {
    std::exception_ptr raised;
    job.options.stop = stop.get_token();
    job.options.progress = [&](std::string_view stage, double done) {
      if (progress.is_none() || raised) return;
      try {
        const py::gil_scoped_acquire held;
        progress(stage, done);
      } catch (const py::error_already_set&) {
        raised = std::current_exception();
        stop.request_stop();
      }
    };
    LoadReport report;
    try {
      report = run_load(directory, std::move(job));
    } catch (const Error&) {
      if (!raised) throw;
    }
    if (raised) std::rethrow_exception(raised);
    return report_by([&](Format format) { return format_report(report, format); });
  });
}

/// An answer, with what it takes to show it and to explain it.
struct Result {
  Database database;
  Request request;
  bindings::QuerySettings settings;
  Answer answer;

  std::string format(const std::string& name, bool metadata) const {
    return format_answer(database, request.query, answer,
                         {.format = bindings::read_format(name),
                          .id = request.id,
                          .metadata = metadata || settings.metadata});
  }

  QueryOptions options_again(const std::stop_source& stop) const {
    QueryOptions options = settings.options;
    options.cold = false;
    options.stop = stop.get_token();
    return options;
  }

  /// Asks again, since few callers want details and they can cost more than the answer.
  Result with_details() const {
    if (answer.details || answer.members.empty()) return *this;
    return interruptible([&](const std::stop_source& stop) {
      QueryOptions options = options_again(stop);
      options.details = true;
      Answer again = database.query(request.query, options);
      if (again.members != answer.members) {
        throw Error(ErrorKind::InvalidArgument,
                    "this answer was cut short, and cannot be repeated; ask with details=True");
      }
      Result detailed = *this;
      detailed.answer.details = std::move(again.details);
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
      const Request& request = requests.emplace_back(parse_request(line));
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

Report groups(const Database& database, const std::string& query,
              std::optional<std::pair<double, double>> near,
              const std::optional<std::string>& within, uint64_t min_size, uint64_t max_groups,
              unsigned threads) {
  Query limits = read_query(query);
  limits.user.clear();
  GroupOptions options{.min_size = min_size, .max_groups = max_groups, .threads = threads};
  if (near) options.near = Point{near->first, near->second};
  if (within) {
    const Limit limit = parse_limit(*within);
    options.within = limit.value;
    options.within_measure = limit.measure;
  }
  return interruptible([&](const std::stop_source& stop) {
    options.stop = stop.get_token();
    const Groups found = find_groups(database, limits, options);
    return report_by(
        [&](Format as) { return format_groups(database, limits, options, found, as); });
  });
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

Database open_database(const std::string& directory, const Options& options) {
  const py::gil_scoped_release released;
  return Database(directory, bindings::read_open_options(options));
}

Report info_report(const Database& database) {
  const Info info = database.info();
  return report_by([&](Format format) { return format_info(info, format); });
}

void define_module(py::module_& module) {
  py::register_local_exception_translator(translate_error);
  const py::call_guard<py::gil_scoped_release> without_gil;
  module.attr("version") = kith_version();
  module.def("load", load);
  py::class_<Result>(module, "Result", py::module_local())
      .def("format", &Result::format, without_gil)
      .def("with_details", &Result::with_details)
      .def("changes", &Result::changes)
      .def("absence", &Result::absence);
  py::class_<Database>(module, "Database", py::module_local())
      .def(py::init(&open_database))
      .def("query_batch", query_batch)
      .def("suggest", guidance)
      .def("groups", groups)
      .def("export", export_files)
      .def("check", check_files)
      .def("info", info_report, without_gil)
      .def("is_current", &Database::is_current, without_gil)
      .def("has_user", &Database::has_user, without_gil)
      .def("users", &Database::users, without_gil)
      .def("keywords", &Database::keywords, without_gil)
      .def("attributes", &Database::attributes, without_gil)
      .def("friends", friend_rows, without_gil)
      .def("checkins", checkin_rows, without_gil)
      .def("distance", &Database::distance, without_gil);
}

}  // namespace
}  // namespace kith::python

PYBIND11_MODULE(_native, module) { kith::python::define_module(module); }

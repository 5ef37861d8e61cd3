#include <kith/database.h>
#include <kith/export.h>
#include <kith/formats.h>
#include <kith/guide_formats.h>
#include <kith/loader.h>
#include <kith/messages.h>

#include <array>
#include <cmath>

#include "promise.h"

namespace promise {
namespace {

using namespace kith;
using Count = uint64_t;
using Text = std::string;
using Texts = std::vector<std::string>;
using Path = std::filesystem::path;

LoadOptions every_load_option(const Path& folder) {
  return {.snap_limit = 500,
          .home_radius = 9000,
          .places = Places::All,
          .symmetric = true,
          .learn_influence = false,
          .min_visits = 2,
          .already_learnt = false,
          .index = IndexOptions{.road_pivots = 2,
                                .social_pivots = 1,
                                .index_pivots = 2,
                                .weights = {1, 1, 1},
                                .restarts = 1,
                                .swaps = 0,
                                .seed = 3,
                                .baselines = true},
          .overwrite = true,
          .page_size = 4096,
          .memory = Count{1} << 30,
          .threads = 1,
          .bad_rows_file = folder / "bad.csv",
          .stop = {},
          .progress = [](std::string_view, double) {},
          .file_system = &storage::FileSystem::real()};
}

Inputs every_input(const Path& folder) {
  Inputs inputs{.friends = TableInput{.paths = {folder / "friends.csv"},
                                      .columns = {{"from", "1"}},
                                      .delimiter = ',',
                                      .decimal_mark = '.',
                                      .encoding = "utf-8",
                                      .header = true},
                .checkins = {.paths = {folder / "checkins.csv"}},
                .keywords = {},
                .users = {},
                .roads = {.paths = {folder / "roads.csv"}},
                .road_nodes = {.paths = {folder / "nodes.csv"}},
                .topics = Texts{"food"},
                .coordinates = Coordinates::Planar,
                .length_unit = 1,
                .date_order = DateOrder::DayFirst,
                .osm_profile = OsmProfile::Car,
                .max_bad_rows = 0};
  typed<Coordinates, DateOrder, OsmProfile, Places>(Coordinates::Globe, DateOrder::MonthFirst,
                                                    OsmProfile::Foot, Places::Central);
  const InputOption& option = input_options()[0];
  typed<std::string_view, std::string_view, std::string_view>(option.name, option.value,
                                                              option.help);
  set_input_option(inputs, "delimiter", "roads=,");
  return inputs;
}

void read_report(const LoadReport& report) {
  const FileReport& file = report.files.at(0);
  typed<Text, Text, Text, Text, Text>(file.table, file.path, file.read_as, file.columns.at(0).role,
                                      FileReport::Column().name);
  typed<Texts, Texts, Texts>(file.ignored_columns, file.notes, file.first_bad_rows);
  REQUIRE(file.rows > 0 && file.bad_rows == 0 && file.bad_rows_by_reason.empty());
  const LoadReport::LeftOut left_out{.code = "", .reason = "", .count = 0};
  const LoadReport::Spread moved{.median = 0, .p95 = 0, .largest = 0};
  typed<decltype(report.left_out), decltype(report.moved)>({left_out}, moved);
  typed<Path, std::optional<double>, Texts, Count, double>(
      report.bad_rows_file, report.median_self_distance, report.warnings, report.spilled_bytes,
      report.seconds);
  REQUIRE(report.database.users == 5 && !format_report(report, Format::Text).empty());
}

void read_info(const Info& info) {
  REQUIRE(info.users == 5 && info.friendships == 10 && info.checkins > 0 && info.keywords == 1);
  REQUIRE(info.road_nodes == 2 && info.roads == 1 && !info.on_globe && !info.learnt_influence);
  REQUIRE(info.topics == Texts{"food"} && info.attributes == Texts{"name"});
  typed<uint32_t, uint32_t, Count, Count, Count>(info.format_version, info.page_size, info.load_id,
                                                 info.page_file_bytes, info.catalog_bytes);
  const Info::Pages& pages = info.pages.at(0);
  const Info::Tree& tree = info.trees.at(0);
  const Info::Stage& stage = info.stages.at(0);
  typed<Text, Count, Count, Text, double>(pages.kind, pages.pages, pages.used_bytes, stage.name,
                                          stage.seconds);
  typed<Text, Count, Count, double>(tree.name, tree.height, tree.nodes, tree.fan_out);
  REQUIRE(format_info(info, Format::Json).starts_with('{'));
}

Query every_field() {
  return {.user = "ann",
          .keywords = {"ramen"},
          .topics = {"food"},
          .topic_weights = {1},
          .k = 3,
          .max_hops = 2,
          .max_distance = parse_distance("1km"),
          .min_influence = 0.5,
          .with = {"bo"},
          .without = {"di"},
          .max_steps = 100000,
          .timeout = 600};
}

void read_answer(const Answer& answer) {
  REQUIRE(answer.user == "ann" && answer.members == Texts{"ann", "bo", "cy"});
  REQUIRE(answer.upper_bound == 3 && answer.proven && answer.warnings.empty());
  typed<Text, Text, Text>(answer.reason, answer.reason_code, answer.stopped_by);
  const Stats& stats = answer.stats;
  const PageCost& pages = stats.pages.at(0);
  typed<Text, Count, Count, std::optional<Cost>>(stats.method, stats.candidates, stats.steps,
                                                 stats.shared);
  typed<Count, Count, Count, Count, Count>(stats.micros, stats.page_accesses, stats.page_reads,
                                           stats.catalog_lookups, stats.catalog_reads);
  typed<Text, Count, Count>(pages.kind, pages.accesses, pages.reads);

  const Details& details = answer.details.value();
  const Details::Tie& tie = details.ties.at(0);
  REQUIRE(tie.a != tie.b && details.keywords[0] == Texts{"ramen"} && Details::kMatrixLimit >= 1000);
  REQUIRE(details.hops[0][1] == 1 && details.influence[0][1] > 0.5 && details.distance[0][1] > 0);
  const Explanation& explanation = answer.explanation.value();
  const Explanation::Phase& phase = explanation.phases.at(0);
  typed<Text, Cost, Count>(phase.name, phase.cost, explanation.searched);
  typed<decltype(explanation.drops)>({Explanation::Drop{.rule = Rule::UserHops, .count = 0}});
}

void use_names_and_errors() {
  for (const Method method : {Method::Auto, Method::Walk, Method::Index, Method::Greedy,
                              Method::SIndex, Method::RIndex}) {
    REQUIRE(parse_method(to_string(method)) == method);
  }
  for (const Rule rule : {Rule::UserKeyword, Rule::UserTruss, Rule::UserHops, Rule::UserDistance,
                          Rule::UserInfluence, Rule::NodeKeyword, Rule::NodeTruss, Rule::NodeHops,
                          Rule::NodeDistance, Rule::NodeInfluence}) {
    REQUIRE(parse_rule(to_string(rule)) == rule);
  }
  using enum ErrorKind;
  Text codes;
  for (const ErrorKind kind :
       {InvalidArgument, UnknownUser, UnknownTopic, NotFound, AlreadyExists, Busy, BadInput,
        LimitExceeded, Io, Corrupt, UnsupportedVersion, Cancelled}) {
    codes += Text(Error(kind, "message").code()) + ' ';
  }
  REQUIRE(codes ==
          "invalid_argument unknown_user unknown_topic not_found already_exists busy bad_input "
          "limit_exceeded io corrupt unsupported_version cancelled ");
  REQUIRE(quote("a").size() > 1 && nearest_spelling("fod", Texts{"food"}) == "food");
  REQUIRE(printable("a\n", true) == "a\n");
}

void use_formats(const Database& database, const Answer& answer) {
  const Request request = parse_request(to_json(every_field()), Query());
  REQUIRE(!request.error && request.query.with == Texts{"bo"} && Request::kLongest > 0);
  for (const Format format :
       {Format::Text, Format::Json, Format::GeoJson, Format::Html, Format::Csv, Format::GraphMl}) {
    const AnswerStyle style{
        .format = format, .id = request.id, .metadata = true, .matrices = true, .header = true};
    REQUIRE(format_answer(database, request.query, answer, style).find("cy") != Text::npos);
  }
  try {
    database.query({.user = "zed"});
    REQUIRE(false);
  } catch (const Error& error) {
    REQUIRE(error.kind() == ErrorKind::UnknownUser);
    REQUIRE(format_error(error, Format::Json, "7").find("zed") != Text::npos);
  }
}

void read_guidance(const Guidance& guidance) {
  const Guidance::Topic& topic = guidance.topics.at(0);
  const Guidance::Keyword& keyword = guidance.keywords.at(0);
  const Guidance::Size& size = guidance.sizes.at(0);
  const Guidance::Suggestion& suggestion = guidance.queries.at(0);
  const Guidance::Log& log = guidance.log;
  const Spread::Bin& bin = guidance.truss.bins.at(0);
  REQUIRE(guidance.user == "ann" && guidance.users > 0 && suggestion.answer.members.size() >= 3);
  typed<Text, double, Text, Count, bool>(topic.name, topic.mean_influence, keyword.text,
                                         keyword.holders, keyword.own);
  typed<int, int, Count, bool>(size.k, size.max_hops, size.members, size.proven);
  typed<Text, Query, Texts>(suggestion.aim, suggestion.query, guidance.warnings);
  typed<Spread, Spread, Spread>(guidance.influence, guidance.distance, guidance.triangles);
  typed<Count, Spread, Spread, Spread, Spread>(log.queries, log.k, log.max_hops, log.max_distance,
                                               log.min_influence);
  typed<Count, std::vector<double>>(guidance.truss.count, guidance.truss.quantiles);
  typed<double, double, Count>(bin.low, bin.high, bin.count);
}

void use_groups(const Database& database) {
  const GroupOptions options{.near = Point{.x = 200, .y = 0},
                             .within = 250,
                             .min_size = 3,
                             .max_groups = 2,
                             .threads = 1,
                             .stop = {},
                             .progress = [](std::string_view, double) {}};
  const Groups groups = find_groups(database, Query(), options);
  const Groups::Group& group = groups.groups.at(0);
  REQUIRE(group.members == Texts{"ann", "bo", "cy"} && group.distances.size() == 3);
  REQUIRE(group.upper_bound == 3 && group.proven && groups.eligible == 3);
  REQUIRE(groups.stopped_by.empty() && groups.warnings.empty());
  REQUIRE(!format_groups(database, Query(), options, groups, Format::Text).empty());
}

}  // namespace

void use_loader(const Path& folder) {
  Loader first(folder / "db", every_load_option(folder));
  Loader loader(std::move(first));
  loader.set_topics({"food"});
  const Texts users{"ann", "bo", "cy", "di", "ed"};
  const std::array<double, 5> homes{100, 250, 400, 700, 4800};
  for (size_t i = 0; i < users.size(); ++i) {
    loader.add_checkin(
        users[i],
        CheckinInput{.point = {homes[i], 0}, .count = 2, .time = 0, .venue = "", .category = ""});
    loader.add_keyword(users[i], "Ramen");
    for (size_t j = 0; j < i; ++j) loader.add_arc(users[i], users[j], std::array{0.75});
  }
  loader.add_attribute("ann", "name", "Ann");
  loader.add_road_node("west", {0, 0});
  loader.add_road_node("east", {5000, 0});
  loader.add_road("west", "east", 5000);
  loader.finish();

  const ExportReport exported =
      export_csv(Database(folder / "db"), folder / "export",
                 ExportOptions{.truss = true, .distance = true, .overwrite = true, .stop = {}});
  typed<std::vector<Path>, Texts, Texts>(exported.files, exported.load_arguments,
                                         exported.warnings);
  read_report(Loader::dry_run(every_input(folder / "export"), LoadOptions()));
  loader = Loader(folder / "again");
  loader.set_inputs(every_input(folder / "export"));
  read_report(loader.finish());
}

void use_database(const Path& folder) {
  const Database database(folder / "db",
                          OpenOptions{.pool = {}, .direct = false, .file_system = nullptr});
  read_info(database.info());
  database.check(std::stop_token());
  REQUIRE(database.is_current() && database.has_user("ann") && database.users(1, 2).size() == 2);
  REQUIRE(database.keywords("bo") == Texts{"ramen"} && database.attributes("ann").size() == 1);
  REQUIRE(std::abs(database.distance("ann", "bo") - 150) < 0.01);
  REQUIRE(database.roads_within({0, -1}, {10, 1}, 5).size() == 1);
  const Friend bo = database.friends("ann").at(0);
  REQUIRE(bo.id == "bo" && bo.truss == 5 && bo.influence_out == bo.influence_in);
  const Checkin checkin = database.checkins("ann").at(0);
  REQUIRE(checkin.point == Point{100, 0} && checkin.count == 2);

  const QueryOptions options{.method = Method::Index,
                             .details = true,
                             .explain = true,
                             .cold = true,
                             .as_published = false,
                             .disabled_rules = {Rule::NodeHops},
                             .stop = {}};
  const Answer answer = database.query(every_field(), options);
  read_answer(answer);
  std::vector<Outcome> outcomes;
  const auto keep = [&](size_t, Outcome outcome) { outcomes.push_back(std::move(outcome)); };
  database.query_batch(std::array{every_field(), Query{.user = "zed"}}, keep, options, 2);
  read_answer(std::get<Answer>(outcomes.at(0)));
  REQUIRE(std::holds_alternative<Error>(outcomes.at(1)));
  use_formats(database, answer);
  use_names_and_errors();
}

void use_guide(const Path& folder) {
  const Database database(folder / "db");
  const Query query{.user = "ann", .max_distance = 1000};
  const Answer answer = database.query(query, {.details = true});
  const Guidance guidance = suggest(
      database,
      SuggestOptions{
          .user = "ann", .keywords = {}, .topics = {}, .size = 3, .log = {query}, .stop = {}});
  read_guidance(guidance);
  REQUIRE(!format_guidance(database, guidance, Format::Text, "db").empty());

  const Query tight{.user = "ann", .k = 6};
  const Changes changes = smallest_changes(database, tight, QueryOptions());
  const Changes::Change& change = changes.single.at(0);
  REQUIRE(change.parameter == "k" && change.query.k == 5 && change.smallest);
  typed<Texts, std::optional<Changes::Change>>(changes.undecided, changes.combined);
  REQUIRE(!format_changes(database, tight, changes, Format::Json).empty());

  const Absence absence = why_not(database, query, answer, "ed", QueryOptions());
  const Absence::Conflict& barrier = absence.barriers.at(0);
  REQUIRE(absence.user == "ed" && absence.verdict == "excluded" && !absence.holding);
  typed<Text, Text, double, std::vector<Absence::Conflict>, Changes>(
      barrier.rule, barrier.other, barrier.value, absence.conflicts, absence.changes);
  REQUIRE(!format_absence(database, query, absence, Format::Text).empty());

  size_t members = 0;
  const auto count = [&](const Trial& trial) { members += trial.answer.members.size(); };
  query_all(database, {.max_distance = 1000}, count, QueryOptions(), 2);
  REQUIRE(members == 16);
  use_groups(database);
}

}  // namespace promise

/* Kith for C, and for any language that can call it. docs/embedding.md has an example.
 *
 * Text is UTF-8 and ends in NUL. Queries and reports are the JSON of the kith command.
 *
 * `options` is NULL, or a list that ends in NULL. It holds the command's flags without their
 * dashes, as "name=value" or, for a switch, "name": {"pool-size=1G", "direct", NULL}. In a name, an
 * underscore and a dash are the same.
 *
 * A call that fails returns NULL, and sets *error unless `error` is NULL. A call that succeeds sets
 * it to NULL. Free what you get with the function named beside it; each accepts NULL.
 *
 * Any number of threads may use a handle at once, until one of them frees it.
 */
#ifndef KITH_C_H
#define KITH_C_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "kith/arrow.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct kith_error kith_error;
typedef struct kith_stop kith_stop;
typedef struct kith_database kith_database;
typedef struct kith_answer kith_answer;
typedef struct kith_live kith_live;
typedef struct kith_writer kith_writer;
typedef struct kith_watcher kith_watcher;

const char* kith_version(void);
/* Frees text that was returned as `char*`. Text returned as `const char*` belongs to its handle. */
void kith_free(char* text);

/* A stable name: one of the command's, such as "unknown_user"; "out_of_memory" if the system
 * refused memory; or "internal" for a fault in Kith. */
const char* kith_error_code(const kith_error* error);
const char* kith_error_message(const kith_error* error);
/* The first option that the message names, such as "time_zone", or "". */
const char* kith_error_option(const kith_error* error);
void kith_error_free(kith_error* error);

/* Lets one thread end another's loads and queries, which take it or NULL as `stop`. A stopped load
 * fails with "cancelled", and a stopped query gives its best community so far. */
kith_stop* kith_stop_new(void);
/* Not for a signal handler. */
void kith_stop_request(kith_stop* stop);
void kith_stop_free(kith_stop* stop);

/* Builds a database and returns the report. Options: the flags of `kith load`, but for --format. */
char* kith_load(const char* directory, const char* const* options, const kith_stop* stop,
                kith_error** error);

/* An Arrow stream of rows for a table, such as "checkins". A list of them ends in one whose table
 * is NULL. The call that gets the list releases all of its streams, even if it fails. */
typedef struct kith_frame {
  const char* table;
  struct ArrowArrayStream* stream;
} kith_frame;
/* As kith_load, from frames and from any files that the options name. */
char* kith_load_frames(const char* directory, const kith_frame* frames, const char* const* options,
                       const kith_stop* stop, kith_error** error);

/* A snapshot. Options: pool-size, pool-policy, direct, and sequence as in OpenOptions. */
kith_database* kith_open(const char* directory, const char* const* options, kith_error** error);
/* Its answers stay usable, and keep its files open until they are freed. */
void kith_close(kith_database* database);
char* kith_info(const kith_database* database, kith_error** error);
/* False once there is a later commit, compaction or load. False too if the call fails. */
bool kith_is_current(const kith_database* database, kith_error** error);
/* In metres, planar units or seconds, and perhaps infinite. NaN if the call fails. */
double kith_distance(const kith_database* database, const char* u, const char* v,
                     kith_error** error);

/* `query` is such as {"user": "ann", "k": 4}.
 * Options: the flags of `kith query`, but for those that name files or the pool. The default of
 * threads is 1. */
kith_answer* kith_query(const kith_database* database, const char* query,
                        const char* const* options, const kith_stop* stop, kith_error** error);
/* 0 if there is no community. */
size_t kith_answer_size(const kith_answer* answer);
/* The query's user is first. NULL past the last. */
const char* kith_answer_member(const kith_answer* answer, size_t index);
/* No community is larger. The answer is proven when this is its size. */
uint64_t kith_answer_upper_bound(const kith_answer* answer);
/* In a format of `kith query`, such as "json" or "html". It works out the details that the format
 * shows, which no stop can end, unless the option details had the query do so. */
char* kith_answer_format(const kith_answer* answer, const char* format, kith_error** error);
/* Fills `out` with the columns of the format "csv", in their own types. The caller releases it.
 * False if it fails. */
bool kith_answer_table(const kith_answer* answer, struct ArrowArrayStream* out, kith_error** error);
/* One of the query's alternatives, from 0, as an answer of its own that you free. NULL past the
 * last, which is no error. */
kith_answer* kith_answer_alternative(const kith_answer* answer, size_t index, kith_error** error);
void kith_answer_free(kith_answer* answer);

/* What `kith groups` prints, as JSON unless the option format says otherwise. `limits` is a query
 * with no user, such as {"near": [40.75, -73.98], "within": "1km", "max_size": 8}.
 * Options: the flags of `kith groups`, but for those of the pool. The value of since is the
 * earlier JSON itself. */
char* kith_groups(const kith_database* database, const char* limits, const char* const* options,
                  const kith_stop* stop, kith_error** error);
/* The same, as kith_answer_table gives an answer. */
bool kith_groups_table(const kith_database* database, const char* limits,
                       const char* const* options, struct ArrowArrayStream* out,
                       const kith_stop* stop, kith_error** error);

/* `queries` ends in NULL. Returns a line of JSON for each, in order: its answer or its error.
 * Options: those of kith_query, on all cores by default. */
char* kith_query_batch(const kith_database* database, const char* const* queries,
                       const char* const* options, const kith_stop* stop, kith_error** error);

/* Answers `limits`, a query with no user, for every user. The answers build on each other, so this
 * is quicker than a batch. `deliver` gets them in the order of kith_users, one at a time, from any
 * thread, and each lasts until it returns. A stop ends the call early. False if it fails.
 * Options: those of kith_query_batch. */
typedef void (*kith_deliver)(const kith_answer* answer, void* context);
bool kith_query_all(const kith_database* database, const char* limits, const char* const* options,
                    kith_deliver deliver, void* context, const kith_stop* stop, kith_error** error);

/* False too if the call fails. */
bool kith_has_user(const kith_database* database, const char* user, kith_error** error);
/* A JSON list of up to `count` ids, from position `first`. */
char* kith_users(const kith_database* database, uint64_t first, uint64_t count, kith_error** error);
/* A JSON list of ids, in the order of their bytes. Options: the flags of `kith users`. */
char* kith_list_users(const kith_database* database, const char* const* options,
                      kith_error** error);
/* JSON with the user's `keywords`, `metadata`, `friends`, `checkins` and `uncounted_checkins`. */
char* kith_user(const kith_database* database, const char* user, kith_error** error);

/* The JSON of `kith suggest`. Options: user, size, keywords, topics, about, item, max-steps,
 * timeout and figures-only. */
char* kith_suggest(const kith_database* database, const char* const* options, const kith_stop* stop,
                   kith_error** error);
/* The JSON of `kith topics`. Options: about or item; or between, once for each of two users. */
char* kith_topics(const kith_database* database, const char* const* options, kith_error** error);
/* The JSON of `kith find`. Options: text, limit and metadata. */
char* kith_find(const kith_database* database, const char* const* options, const kith_stop* stop,
                kith_error** error);
/* The JSON of what the flags --suggest and --why-not add to an answer. */
char* kith_answer_smallest_changes(const kith_answer* answer, const kith_stop* stop,
                                   kith_error** error);
char* kith_answer_why_not(const kith_answer* answer, const char* user, const kith_stop* stop,
                          kith_error** error);

/* These two do as the commands of their names, and return false if they fail. */
bool kith_check(const kith_database* database, const kith_stop* stop, kith_error** error);
bool kith_backup(const kith_database* database, const char* directory, const kith_stop* stop,
                 kith_error** error);
/* JSON with the `load_arguments` that read the files back, and `warnings`. Options: the flags of
 * `kith export`. */
char* kith_export(const kith_database* database, const char* folder, const char* const* options,
                  const kith_stop* stop, kith_error** error);
/* Hands the same tables to `deliver`, under names such as "road_nodes". It must release or move
 * each stream. Options: truss and distance. False if it fails. */
typedef void (*kith_deliver_table)(const char* table, struct ArrowArrayStream* stream,
                                   void* context);
bool kith_export_tables(const kith_database* database, const char* const* options,
                        kith_deliver_table deliver, void* context, const kith_stop* stop,
                        kith_error** error);
/* JSON: pool_hits, page_reads, evictions, commits, log_bytes, layers and compactions. */
char* kith_counters(const kith_database* database, kith_error** error);
/* The transactions since the load. */
uint64_t kith_sequence(const kith_database* database);

/* Follows a database through its commits and loads. Options: those of kith_open. */
kith_live* kith_live_open(const char* directory, const char* const* options, kith_error** error);
/* Holds every commit that has returned, and shares a warm pool. Free it with kith_close. */
kith_database* kith_live_snapshot(const kith_live* live, kith_error** error);
void kith_live_close(kith_live* live);

/* Standing queries: see docs/watching.md. Options: those of kith_open. */
kith_watcher* kith_watcher_open(const char* directory, const char* const* options,
                                kith_error** error);
/* Takes a line of `kith watch`, such as {"id": 17, "user": "ann"}. False if it fails. */
bool kith_watcher_add(kith_watcher* watcher, const char* query, kith_error** error);
/* `id` is JSON, such as 17 or "crew". False if there is no such query, or if the call fails. */
bool kith_watcher_remove(kith_watcher* watcher, const char* id, kith_error** error);
/* Waits for the next line that `kith watch` would print. NULL with no error after a stop, or after
 * `timeout` seconds, unless that is negative. */
char* kith_watcher_next(kith_watcher* watcher, double timeout, const kith_stop* stop,
                        kith_error** error);
void kith_watcher_close(kith_watcher* watcher);

/* Fails with "busy" if the database has a writer. Options: memory and wait. See docs/changes.md. */
kith_writer* kith_writer_open(const char* directory, const char* const* options,
                              kith_error** error);
/* Takes a line of `kith apply`, and returns its reply, such as {"sequence": 17}, once it is
 * durable. */
char* kith_commit(kith_writer* writer, const char* transaction, kith_error** error);
/* Commits the rows of files, and returns the report. Options: those of `kith load --append`. */
char* kith_append(kith_writer* writer, const char* const* options, const kith_stop* stop,
                  kith_error** error);
char* kith_append_frames(kith_writer* writer, const kith_frame* frames, const char* const* options,
                         const kith_stop* stop, kith_error** error);
/* False if it fails. Options: learn-influence and threads. */
bool kith_compact(kith_writer* writer, const char* const* options, const kith_stop* stop,
                  kith_error** error);
/* Changes the rules, and returns the report. Options: those of `kith alter`, but for memory, wait
 * and format. */
char* kith_alter(kith_writer* writer, const char* const* options, const kith_stop* stop,
                 kith_error** error);
/* JSON: `running`, or else the `error` that stopped it; `compacting`, with its `stage` and how much
 * is `done`; and any `failed_compaction`. */
char* kith_writer_status(const kith_writer* writer, kith_error** error);
uint64_t kith_writer_sequence(const kith_writer* writer);
/* Waits for a compaction that is under way, and frees the writer even if it fails. */
bool kith_writer_close(kith_writer* writer, kith_error** error);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif

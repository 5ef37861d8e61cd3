/* Loads a folder of CSV files and answers one query.
 *
 *   cc from_c.c $(pkg-config --cflags --libs kith) -o from_c
 *   kith generate town town
 *   ./from_c town town.db "$(head -1 town/queries.jsonl)"
 */
#include <kith/c.h>
#include <stdio.h>

static int fail(kith_error* error) {
  fprintf(stderr, "%s: %s\n", kith_error_code(error), kith_error_message(error));
  kith_error_free(error);
  return 1;
}

int main(int argc, char** argv) {
  char folder[4096];
  if (argc != 4 || snprintf(folder, sizeof folder, "folder=%s", argv[1]) >= (int)sizeof folder) {
    fputs("usage: from_c FOLDER DB QUERY\n", stderr);
    return 2;
  }

  kith_error* error = NULL;
  const char* options[] = {folder, "overwrite", NULL};
  char* report = kith_load(argv[2], options, NULL, &error);
  if (report == NULL) return fail(error);
  kith_free(report);

  kith_database* database = kith_open(argv[2], NULL, &error);
  if (database == NULL) return fail(error);
  kith_answer* answer = kith_query(database, argv[3], NULL, NULL, &error);
  kith_close(database);
  if (answer == NULL) return fail(error);

  for (size_t i = 0; i < kith_answer_size(answer); ++i) puts(kith_answer_member(answer, i));
  kith_answer_free(answer);
  return 0;
}

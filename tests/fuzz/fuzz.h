/* What the fuzz targets share. Each is one file, whose seeds are in seeds/ under its name. */
#ifndef BW_TESTS_FUZZ_H
#define BW_TESTS_FUZZ_H

#include "case/case.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : broken(#condition, __FILE__, __LINE__))
_Noreturn void broken(const char *condition, const char *file, int line);

/* One rank. Its context lasts until `finish`. */
extern const bw_team team;

/* Requires success, or else bad input with a message, and releases all memory. Returns 0. */
int finish(bw_status status);

/* How many inputs `finish` has seen succeed, and whether it requires that. */
extern long accepted;
extern bool must_accept;

/* A copy that ends in a zero byte. */
char *text_of(const uint8_t *data, size_t size);

/* Writes a file in a temporary folder of this process, and returns its path. */
const char *put_file(const char *name, const void *data, size_t size);

/* As if the text were a case file in that folder. */
bw_status parse_tree(const char *text, bw_node **tree);

/* The files that the case names are looked for in that folder alone. */
bw_status read_case(const char *text, bw_case *input);

/* Requires a tree within the limits, which is the same when written and parsed again. */
void require_round_trip(const bw_node *tree);

/* Reads and imports a mesh file, and requires a valid mesh. */
bw_status read_mesh(const uint8_t *data, size_t size);

/* Inspects a grid, and reads all of it and then its last sample. */
bw_status read_grid(bw_grid_file *file);

#endif

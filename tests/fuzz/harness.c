#include "fuzz.h"

#include "base/memory.h"
#include "case/syntax.h"
#include "mesh/formats.h"

#include <fcntl.h>
#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bw_context context;
static bw_path folder;
const bw_team team = {.context = &context, .size = 1};
long accepted;
bool must_accept;

/* One rank has nothing to exchange, so these stand in for MPI, which is never started. */
int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
    (void)to, (void)count, (void)type, (void)operation, (void)ranks;
    REQUIRE(from == MPI_IN_PLACE);
    return MPI_SUCCESS;
}

int MPI_Bcast(void *bytes, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
    (void)bytes, (void)count, (void)type, (void)root, (void)ranks;
    return MPI_SUCCESS;
}

void broken(const char *condition, const char *file, int line) {
    fprintf(stderr, "%s:%d: broken: %s\nmessage: %s\n", file, line, condition, context.message);
    abort();
}

int finish(bw_status status) {
    REQUIRE(status == context.status);
    REQUIRE(status == (*context.message ? BW_BAD_INPUT : BW_OK));
    REQUIRE(status == BW_OK || !must_accept);
    accepted += status == BW_OK;
    bw_release_since(&context, 0);
    bw_forget_failure(&context);
    return 0;
}

char *text_of(const uint8_t *data, size_t size) {
    char *text = bw_allocate(&context, size + 1, 1);
    REQUIRE(text);
    return memcpy(text, data, size);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void) {
    nftw(folder.text, remove_entry, 2, FTW_DEPTH | FTW_PHYS);
}

static const char *path_of(const char *name) {
    if (!*folder.text) {
        folder = bw_path_of("%s/biotwave-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
        REQUIRE(mkdtemp(folder.text) && !atexit(remove_folder));
    }
    return bw_copy_text(&context, bw_path_of("%s/%s", folder.text, name).text);
}

const char *put_file(const char *name, const void *data, size_t size) {
    const char *path = path_of(name);
    const int file = open(path, O_WRONLY | O_CREAT, 0600);
    REQUIRE(file >= 0 && write(file, data, size) == (ssize_t)size);
    REQUIRE(!ftruncate(file, (off_t)size) && !close(file));
    return path;
}

bw_status parse_tree(const char *text, bw_node **tree) {
    BW_NEW(&context, *tree, 1);
    **tree = (bw_node){.file = path_of("case.yaml"), .line = 1};
    return bw_parse_yaml(&context, text, *tree);
}

static void confine(bw_node *node) {
    if (node->kind == BW_SCALAR && node->key && !strcmp(node->key, "file") &&
        (strchr(node->text, '/') || !strcmp(node->text, "..")))
        node->text = "absent";
    for (bw_node *child = node->first; child; child = child->next)
        confine(child);
}

bw_status read_case(const char *text, bw_case *input) {
    bw_node *tree;
    BW_TRY(parse_tree(text, &tree));
    confine(tree);
    return bw_case_read(&team, tree, input);
}

static void require_same(const bw_node *a, const bw_node *b) {
    REQUIRE(a->kind == b->kind && a->count == b->count && !a->key == !b->key);
    REQUIRE(!a->key || !strcmp(a->key, b->key));
    REQUIRE(a->kind != BW_SCALAR || !strcmp(a->text, b->text));
    for (const bw_node *x = a->first, *y = b->first; x || y; x = x->next, y = y->next) {
        REQUIRE(x && y && x->parent == a && (x->next || x == a->last));
        require_same(x, y);
    }
}

void require_round_trip(const bw_node *tree) {
    char *text;
    size_t size;
    bw_node *again;
    FILE *stream = open_memstream(&text, &size);
    REQUIRE(stream && bw_emit_yaml(tree, stream) && !fclose(stream));
    REQUIRE(parse_tree(text, &again) == BW_OK);
    free(text);
    require_same(tree, again);
}

bw_status read_mesh(const uint8_t *data, size_t size) {
    bw_listing listing;
    bw_mesh mesh;
    BW_TRY(bw_read_listing(&context, put_file("mesh", data, size), &listing));
    BW_TRY(bw_mesh_import(&context, &listing, 1, "mesh", &mesh));
    REQUIRE(mesh.cell_count > 0 && bw_mesh_is_valid(&mesh));
    REQUIRE(mesh.whole.volume > 0 && isfinite(mesh.whole.volume));
    for (bw_index c = 0; c < mesh.cell_count; c++)
        REQUIRE(mesh.cell[c].label >= 0 && mesh.cell[c].label <= mesh.groups.label_count);
    for (int32_t g = 0; g < mesh.groups.count; g++)
        REQUIRE(bw_is_utf8(mesh.groups.group[g].name));
    return BW_OK;
}

bw_status read_grid(bw_grid_file *file) {
    bw_window whole = {0}, last = {0};
    file->scale = 1;
    for (int i = 0; i < 3; i++)
        file->spacing[i] = 1;
    BW_TRY(bw_inspect_grid(&context, file));
    for (int i = 0; i < 3; i++) {
        REQUIRE(file->shape[i] > 0);
        whole.count[i] = file->shape[i];
        last.first[i] = file->shape[i] - 1;
        last.count[i] = 1;
    }
    REQUIRE(bw_read_window(&context, file, &whole) == BW_OK);
    REQUIRE(bw_read_window(&context, file, &last) == BW_OK);
    const double expected = whole.values[bw_window_size(&whole) - 1];
    REQUIRE(*last.values == expected || (isnan(*last.values) && isnan(expected)));
    return BW_OK;
}

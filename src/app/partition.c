/* What `partition` does: METIS once, ahead of the jobs. */
#include "app/study.h"
#include "base/memory.h"
#include "mesh/curve.h"
#include "store/mesh.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { USUAL_CELLS_IN_A_PART = 512, MOST_USUAL_PARTS = 16384 };

typedef struct {
    bw_graph graph;
    int *part_of;
    uint64_t *key;
} cells;

static int by_part_and_curve(const void *a, const void *b, void *user) {
    const cells *all = user;
    const bw_index x = *(const bw_index *)a, y = *(const bw_index *)b;
    if (all->part_of[x] != all->part_of[y])
        return all->part_of[x] - all->part_of[y];
    return all->key[x] != all->key[y] ? (all->key[x] > all->key[y]) - (all->key[x] < all->key[y])
                                      : x - y;
}

/* On rank 0. */
static bw_status order_cells(bw_context *context, cells *all, bw_global *row_of,
                             bw_mesh_order *order) {
    const bw_index count = all->graph.count;
    bw_index *listed;
    BW_NEW(context, all->part_of, count);
    BW_TRY(bw_partition_graph(context, &all->graph, order->parts, true, all->part_of));
    BW_NEW(context, listed, count);
    BW_NEW(context, order->first_row, order->parts + 1);
    BW_NEW(context, order->quality, order->quality_count);
    for (bw_index c = 0; c < count; c++) {
        listed[c] = c;
        order->first_row[all->part_of[c] + 1]++;
    }
    for (int part = 0; part < order->parts; part++)
        order->first_row[part + 1] += order->first_row[part];
    qsort_r(listed, (size_t)count, sizeof *listed, by_part_and_curve, all);
    for (bw_index row = 0; row < count; row++)
        row_of[listed[row]] = row;
    for (int k = 0; k < order->quality_count; k++)
        BW_TRY(bw_judge_partition(context, &all->graph, all->part_of, listed, order->parts,
                                  1 << (order->quality_count - 1 - k), &order->quality[k]));
    return BW_OK;
}

static bw_status find_order(const bw_study *study, bw_mesh_order *order) {
    const bw_team *team = study->model.team;
    const bw_mesh *mesh = &study->model.mesh;
    bw_load *loads;
    bw_slab slab;
    bw_global *row_of;
    uint64_t *keys;
    cells all;
    BW_TRY(bw_study_weigh(study, &loads));
    order->loads = loads;
    order->quality_count = 1 + __builtin_ctz((unsigned)order->parts);
    BW_TRY(bw_gather_graph(team, mesh, loads, order->parts, &slab, &all.graph));
    BW_TRY(bw_places_on_curve(team->context, mesh, &keys));
    BW_TRY(bw_slab_collect(&slab, keys, sizeof *keys, (void **)&all.key));
    BW_NEW(team->context, row_of, slab.rows);
    BW_TRY(bw_agree(team, team->rank ? BW_OK : order_cells(team->context, &all, row_of, order)));
    return bw_slab_fetch(&slab, row_of, sizeof *row_of, (void **)&order->row_of);
}

static bw_status write_file(const bw_study *study, const bw_mesh_order *order, const char *draft,
                            const char *path) {
    const bw_team *team = study->model.team;
    const bw_case *input = &study->input;
    const bw_mesh_history history = {{input->periodic[0], input->periodic[1], input->periodic[2]},
                                     input->mesh.file ? input->mesh.scale : 1};
    bw_archive archive;
    BW_TRY(bw_archive_create(team, draft, path, BW_MESH_KIND, BW_FORMAT_VERSION, &archive));
    BW_TRY(bw_write_mesh(&archive, &study->model.mesh, history, order));
    BW_TRY(bw_archive_close(&archive));
    return bw_agree(team, team->rank ? BW_OK : bw_replace_file(team->context, draft, path));
}

static void describe(const bw_study *study, const bw_mesh_order *order, const char *path) {
    const bw_context *context = study->model.team->context;
    bw_say(context, "%.0f cells in %d part%s, weighed for the %s domain; on the busiest rank:",
           (double)study->model.mesh.whole.cells, order->parts, order->parts > 1 ? "s" : "",
           study->solver->domain);
    bw_say(context, "%8s %10s %10s %10s %9s", "ranks", "imbalance", "cells", "cut faces",
           "messages");
    for (int k = 0; k < order->quality_count && order->quality; k++) {
        const bw_quality *q = &order->quality[k];
        bw_say(context, "%8.0f %10.3f %10.0f %10.0f %9.3g", q->ranks, q->imbalance, q->cells,
               q->cut_faces, q->messages);
    }
    bw_say(context, "the mesh is in %s; name that as the case's mesh.file%s", path,
           study->input.mesh.refinements ? ", and remove mesh.refine, which it includes" : "");
}

/* Even `force` replaces nothing but a partitioned mesh. */
static bw_status check_place(const bw_team *team, const char *path, const char *draft, bool force) {
    bw_context *context = team->context;
    struct stat facts;
    if (!*path)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "the name of the mesh's file is empty; give another with -o");
    if (!lstat(path, &facts) && !bw_is_archive_of(path, BW_MESH_KIND))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s exists, and is no partitioned mesh; choose another file with -o", path);
    if (!lstat(path, &facts) && !force)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s exists; choose another file with -o, or replace it with --force", path);
    FILE *file = fopen(draft, "wx");
    return file && !fclose(file) ? BW_OK : bw_write_failure(context, path, errno);
}

static bw_status partition(bw_study *study, const char *draft, const char *path, int parts) {
    const bw_team *team = &study->division.everyone;
    BW_TRY(bw_agree(
        team, access(draft, W_OK)
                  ? BW_FAIL(team->context, BW_NO_RESOURCE,
                            "rank %d cannot see the folder of %s; choose a shared one with -o",
                            team->rank, path)
                  : BW_OK));
    bw_forbid(team->context, study->input.mesh.node, "margin",
              "in a partitioned mesh, which does not keep where a margin starts");
    BW_TRY(team->context->status);
    BW_TRY(bw_study_model(study, true));
    const bw_global count = study->model.mesh.whole.cells;
    if (count > BW_MAX_WHOLE_CELLS)
        return BW_REFUSE(
            team->context, study->input.mesh.node,
            "METIS takes at most %d cells here; a box needs no partition ahead of the job",
            BW_MAX_WHOLE_CELLS);
    if (parts > count)
        return BW_FAIL(team->context, BW_BAD_INPUT,
                       "--ranks %d: the mesh has only %d cells; ask for fewer", parts, (int)count);
    bw_mesh_order order = {.parts = parts ? parts : 1};
    while (!parts && order.parts < MOST_USUAL_PARTS &&
           count / order.parts / 2 >= USUAL_CELLS_IN_A_PART)
        order.parts *= 2;
    BW_TRY(find_order(study, &order));
    BW_TRY(write_file(study, &order, draft, path));
    describe(study, &order, path);
    return BW_OK;
}

bw_status bw_partition_case(const bw_team *team, const bw_node *tree, const char *path, int parts,
                            bool force) {
    const bw_path draft = bw_path_of("%s.unfinished-%.0f", path, bw_max_of(team, getpid()));
    bw_study study;
    bw_status status = bw_study_open(team, tree, &study);
    if (status == BW_OK)
        status = bw_agree(team, team->rank ? BW_OK : check_place(team, path, draft.text, force));
    if (status == BW_OK) {
        status = partition(&study, draft.text, path, parts);
        if (team->rank == 0)
            unlink(draft.text);
    }
    bw_study_close(&study);
    return status;
}

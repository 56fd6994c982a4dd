#include "parallel/partition.h"

#include "base/memory.h"

#include <math.h>
#include <metis.h>

/* With fewer cells per part than this METIS leaves parts empty, and says so on standard output. */
enum { LEAST_CELLS_PER_PART = 16 };

typedef struct {
    idx_t *start, *adjacent, *cell_weights, *face_weights;
} metis_graph;

static bw_index neighbour_of(const bw_graph *graph, bw_index cell, int face) {
    return graph->side[(size_t)cell * (size_t)graph->faces + (size_t)face].neighbour;
}

static int level_between(const bw_graph *graph, bw_index a, bw_index b) {
    return graph->load[a].level < graph->load[b].level ? graph->load[a].level
                                                       : graph->load[b].level;
}

static bw_status list_edges(bw_context *context, const bw_graph *graph, metis_graph *m) {
    idx_t edges = 0;
    BW_NEW(context, m->start, (size_t)graph->count + 1);
    BW_NEW(context, m->adjacent, (size_t)graph->count * (size_t)graph->faces);
    for (bw_index c = 0; c < graph->count; c++) {
        for (int f = 0; f < graph->faces; f++) {
            const bw_index next = neighbour_of(graph, c, f);
            bool wanted = next != BW_NO_CELL && next != c;
            for (idx_t e = m->start[c]; e < edges; e++)
                wanted &= m->adjacent[e] != next;
            if (wanted)
                m->adjacent[edges++] = next;
        }
        m->start[c + 1] = edges;
    }
    return BW_OK;
}

/* METIS adds its weights up in 32 bits. A face of a lower level is sent more often. */
static bw_status list_weights(bw_context *context, const bw_graph *graph, metis_graph *m) {
    double work[BW_MAX_LEVELS] = {0}, cells[BW_MAX_LEVELS] = {0};
    int top = 0;
    BW_NEW(context, m->cell_weights, (size_t)graph->count * (size_t)graph->tiers);
    BW_NEW(context, m->face_weights, m->start[graph->count]);
    for (const bw_load *load = graph->load; load < graph->load + graph->count; load++) {
        work[load->tier] += load->weight;
        cells[load->tier]++;
        top = load->level > top ? load->level : top;
    }
    const double heaviest_face = fmax(1, 1e9 / m->start[graph->count]);
    for (bw_index c = 0; c < graph->count; c++) {
        const int tier = graph->load[c].tier;
        const double weight = graph->load[c].weight / work[tier] * fmin(100 * cells[tier], 5e8);
        m->cell_weights[(size_t)c * (size_t)graph->tiers + (size_t)tier] =
            (idx_t)fmax(1, round(weight));
        for (idx_t e = m->start[c]; e < m->start[c + 1]; e++)
            m->face_weights[e] =
                (idx_t)fmin(heaviest_face, 1 << (top - level_between(graph, c, m->adjacent[e])));
    }
    return BW_OK;
}

bw_status bw_partition_graph(bw_context *context, const bw_graph *graph, int parts, bool nested,
                             int *part_of) {
    if (parts == 1 || graph->count / LEAST_CELLS_PER_PART < parts) {
        for (bw_index c = 0; c < graph->count; c++)
            part_of[c] = (int)((bw_global)c * parts / graph->count);
        return BW_OK;
    }
    const uint64_t mark = bw_memory_mark(context);
    metis_graph m = {NULL, NULL, NULL, NULL};
    idx_t *part, cells = graph->count, tiers = graph->tiers, count = parts, cut,
                 options[METIS_NOPTIONS];
    BW_NEW(context, part, graph->count);
    BW_TRY(list_edges(context, graph, &m));
    if (graph->load)
        BW_TRY(list_weights(context, graph, &m));
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_UFACTOR] = 5; /* thousandths of imbalance; every rank waits for the last */
    const int outcome = (nested ? METIS_PartGraphRecursive : METIS_PartGraphKway)(
        &cells, &tiers, m.start, m.adjacent, m.cell_weights, NULL, m.face_weights, &count, NULL,
        NULL, options, &cut, part);
    if (outcome != METIS_OK)
        return BW_FAIL(context, outcome == METIS_ERROR_MEMORY ? BW_NO_RESOURCE : BW_SOLVER_FAILED,
                       "METIS could not split %d cells in %d parts (its error %d); rank 0 may need "
                       "more memory",
                       graph->count, parts, outcome);
    for (bw_index c = 0; c < graph->count; c++)
        part_of[c] = (int)part[c];
    bw_release_since(context, mark);
    return BW_OK;
}

bw_status bw_partition(bw_context *context, bw_mesh *mesh, int parts) {
    int *part_of;
    BW_NEW(context, part_of, mesh->cell_count);
    BW_TRY(bw_partition_graph(
        context, &(bw_graph){mesh->cell_count, bw_face_stride(mesh), 1, mesh->side, NULL}, parts,
        false, part_of));
    for (bw_index c = 0; c < mesh->cell_count; c++)
        mesh->cell[c].owner = part_of[c];
    bw_free(context, part_of);
    return BW_OK;
}

bw_status bw_gather_graph(const bw_team *team, const bw_mesh *mesh, bw_load *loads, int parts,
                          bw_slab *cells, bw_graph *graph) {
    const size_t count = bw_side_index(mesh, mesh->cell_count, 0);
    bw_side *sides;
    void *all_sides, *all_loads;
    BW_NEW(team->context, sides, count);
    for (size_t s = 0; s < count; s++) {
        const bw_index next = mesh->side[s].neighbour;
        sides[s].neighbour = next == BW_NO_CELL ? next : (bw_index)mesh->cell[next].id;
    }
    const int tiers = bw_form_tiers(team, loads, mesh->cell_count, parts);
    BW_TRY(bw_slab_of_cells(team, mesh, true, cells));
    BW_TRY(bw_slab_collect(cells, sides, bw_side_index(mesh, 1, 0) * sizeof *sides, &all_sides));
    bw_free(team->context, sides);
    BW_TRY(bw_slab_collect(cells, loads, sizeof *loads, &all_loads));
    *graph = (bw_graph){cells->rows, bw_face_stride(mesh), tiers, all_sides, all_loads};
    return BW_OK;
}

bw_status bw_judge_partition(bw_context *context, const bw_graph *graph, const int *part_of,
                             const bw_index *order, int parts, int merged, bw_quality *quality) {
    const int ranks = parts / merged;
    double most[BW_MAX_LEVELS] = {0}, total = 0;
    int(*last_sender)[BW_MAX_LEVELS]; /* by receiver; counted from 1 */
    BW_NEW(context, last_sender, ranks);
    *quality = (bw_quality){.ranks = ranks};
    for (bw_index k = 0; k < graph->count;) {
        const int rank = part_of[order[k]] / merged;
        double work[BW_MAX_LEVELS] = {0}, cells = 0, faces = 0, messages = 0;
        for (; k < graph->count && part_of[order[k]] / merged == rank; k++, cells++) {
            work[graph->load[order[k]].level] += graph->load[order[k]].weight;
            for (int f = 0; f < graph->faces; f++) {
                const bw_index next = neighbour_of(graph, order[k], f);
                if (next == BW_NO_CELL || part_of[next] / merged == rank)
                    continue;
                const int level = level_between(graph, order[k], next);
                int *sender = &last_sender[part_of[next] / merged][level];
                faces += ldexp(1, -level);
                messages += ldexp(*sender != rank + 1, -level);
                *sender = rank + 1;
            }
        }
        for (int level = 0; level < BW_MAX_LEVELS; level++) {
            most[level] = fmax(most[level], work[level]);
            total += work[level];
        }
        *quality = (bw_quality){ranks, 0, fmax(quality->cells, cells),
                                fmax(quality->cut_faces, faces), fmax(quality->messages, messages)};
    }
    for (int level = 0; level < BW_MAX_LEVELS; level++)
        quality->imbalance += most[level] * ranks / total;
    bw_free(context, last_sender);
    return BW_OK;
}

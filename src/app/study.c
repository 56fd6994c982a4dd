#include "app/study.h"

#include "base/memory.h"
#include "base/system.h"
#include "store/mesh.h"

#include <math.h>

bw_status bw_study_open(const bw_team *team, const bw_node *tree, bw_study *study) {
    *study = (bw_study){
        .tree = tree, .mark = bw_memory_mark(team->context), .division = bw_undivided(team)};
    return bw_case_read(team, tree, &study->input);
}

/* Starts afresh, with a model for each group or on a given mesh. All that it has to say has been
 * said. */
static bw_status rebuild(bw_study *study, const bw_mesh *mesh) {
    bw_division *division = &study->division;
    bw_context *context = division->everyone.context;
    FILE *log = context->log;
    context->log = NULL;
    bw_release_since(context, study->mark);
    bw_status status = bw_case_read(&division->everyone, study->tree, &study->input);
    bw_resume_choice(&study->input.solver, study->resumed);
    if (status == BW_OK)
        status = bw_agree_among_groups(
            division, bw_model_build(division, &study->input, mesh, &study->model));
    if (status == BW_OK)
        status = bw_agree_among_groups(
            division, bw_model_fit_solver(&study->model, &study->chosen, &study->input));
    context->log = log;
    return status;
}

bw_status bw_study_weigh(const bw_study *study, bw_load **loads) {
    const bw_mesh *mesh = &study->model.mesh;
    bw_context *context = study->model.team->context;
    FILE *log = context->log;
    BW_NEW(context, *loads, mesh->cell_count);
    for (bw_index c = 0; c < mesh->cell_count; c++)
        (*loads)[c] = (bw_load){.id = mesh->cell[c].id, .weight = 1};
    const uint64_t mark = bw_memory_mark(context);
    context->log = NULL;
    const bw_status status = study->solver->weigh(&study->model, *loads);
    context->log = log;
    bw_release_since(context, mark);
    return status;
}

static bool is_uniform(const bw_model *model) {
    const bw_case *input = model->input;
    return !input->mesh.file && input->material_count == 1 && !input->materials->grid_count &&
           !input->fracture_count && !bw_has_layers(model);
}

/* Leaves `mesh` without a dimension if the present one will do. */
static bw_status find_better_mesh(bw_study *study, bw_mesh *mesh) {
    const bw_model *model = &study->model;
    const char *file = study->input.mesh.file;
    bw_load *loads;
    BW_TRY(bw_study_weigh(study, &loads));
    study->imbalance = bw_imbalance(model->team, loads, model->mesh.cell_count);
    if (!file || !bw_is_hdf5_file(model->team, file))
        return study->imbalance > 1.02 ? bw_repartition(model, loads, &study->imbalance, mesh)
                                       : BW_OK;
    if (study->imbalance > 1.15)
        bw_say(model->team->context,
               "note: as %s is partitioned, the ranks will wait %.0f %% of the time; partition it "
               "for this case, with --ranks %d",
               file, 100 * (1 - 1 / study->imbalance), model->team->size);
    return BW_OK;
}

/* What a cell costs is known only from a model, so the first is built on cells of equal weight. */
static bw_status balance(bw_study *study) {
    const bw_model *model = &study->model;
    bw_context *context = model->team->context;
    const uint64_t mark = bw_memory_mark(context);
    bw_mesh mesh = {0};
    study->imbalance = bw_max_of(model->team, model->mesh.cell_count) * model->team->size /
                       (double)model->mesh.whole.cells;
    if (model->team->size > 1 && !is_uniform(model))
        BW_TRY(bw_agree_among_groups(&study->division, find_better_mesh(study, &mesh)));
    void *const blocks[] = {mesh.vertex, mesh.vertex_id,    mesh.cell,        mesh.corner,
                            mesh.side,   mesh.groups.group, mesh.groups.label};
    for (int k = 0; k < BW_COUNT(blocks); k++)
        bw_keep_before(context, study->mark, blocks[k]);
    bw_release_since(context, mark);
    return mesh.whole.dimension ? rebuild(study, &mesh) : BW_OK;
}

static void weigh_memory(bw_study *study) {
    const bw_division *division = &study->division;
    const bw_need need = bw_memory_need(&study->model, study->plan.bytes);
    study->memory = (bw_need){bw_sum_of(&division->peers, need.total),
                              bw_max_of(&division->peers, need.largest)};
    if (bw_max_of(&division->peers, !bw_fits(&study->model, need)) == 0)
        return;
    const int ranks = division->everyone.size;
    bw_phrase *message = &study->shortage;
    if (study->memory.total > division->share * ranks)
        bw_append(message, "this run needs about %.3g GB of memory, and its %d rank%s %.3g GB",
                  1e-9 * study->memory.total, ranks, ranks > 1 ? "s have" : " has",
                  1e-9 * division->share * ranks);
    else
        bw_append(message, "this run needs about %.3g GB of memory on one rank, which has %.3g GB",
                  1e-9 * study->memory.largest, 1e-9 * division->ceiling);
    const bool capped = study->input.solver.memory == division->share;
    bw_append(message, "; use %s%s, or fewer cells", study->plan.leaner.text,
              capped ? "a higher solver.memory" : "more nodes");
    if (study->input.record.samples)
        bw_append(message, study->input.record.snapshot_count ? " or snapshots" : " or samples");
}

bw_status bw_study_model(bw_study *study, bool must_run) {
    bw_case *input = &study->input;
    bw_context *context = study->division.everyone.context;
    const char *lack = bw_case_lacks(input);
    if (lack && must_run)
        return BW_REFUSE(context, input->root, "the case cannot run: %s", lack);
    bw_division *division = &study->division;
    bw_resume_choice(&input->solver, study->resumed);
    bw_measure_nodes(division);
    bw_limit_memory(division, input->solver.memory);
    division->presumed_memory = study->recalled_memory > 0
                                    ? study->recalled_memory
                                    : division->share * division->everyone.size;
    BW_TRY(bw_model_build(division, input, NULL, &study->model));
    BW_TRY(bw_choose_method(&study->model, input, division->presumed_memory, &study->chosen,
                            &study->assessment));
    study->solver = bw_solver_for(&input->solver);
    study->obstacle = study->solver->objection(&study->model);
    if (*study->obstacle.text && (must_run || input->solver.named))
        return BW_FAIL(context, BW_BAD_INPUT, "%s", study->obstacle.text);
    if (lack && !*study->obstacle.text)
        bw_append(&study->obstacle, "%s", lack);
    return BW_OK;
}

bw_status bw_study_prepare(bw_study *study, bool must_run) {
    bw_context *context = study->division.everyone.context;
    const double started = bw_seconds();
    BW_TRY(bw_study_model(study, must_run));
    if (*study->obstacle.text)
        return BW_OK;

    int groups = 1;
    if (study->solver->count_groups)
        BW_TRY(study->solver->count_groups(&study->model, &groups));
    if (groups > 1) {
        bw_divide(&study->division, groups);
        BW_TRY(rebuild(study, NULL));
    }
    BW_TRY(balance(study));
    study->model_seconds = bw_seconds() - started;
    BW_TRY(study->solver->plan(&study->model, &study->plan));
    study->plan_seconds = bw_seconds() - started - study->model_seconds;
    weigh_memory(study);
    if (*study->shortage.text && must_run)
        return bw_agree(&study->division.everyone,
                        BW_FAIL(context, BW_NO_RESOURCE, "%s", study->shortage.text));
    return BW_OK;
}

/* After a failure of one rank alone the others would not take part. */
void bw_study_close(bw_study *study) {
    const bw_team *everyone = &study->division.everyone;
    if (everyone->context->status != BW_OK && !bw_failure_is_shared(everyone))
        return;
    if (study->plan.state && study->solver->release)
        study->solver->release(study->plan.state);
    bw_reunite(&study->division);
}

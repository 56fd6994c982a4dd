/* `verify`: solves a case and the runs of trials.h, and reports the misfits of misfits.h. */
#include "app/misfits.h"
#include "app/trials.h"
#include "base/memory.h"
#include "case/syntax.h"
#include "model/detail.h"
#include "model/review.h"

#include <math.h>
#include <string.h>

/* Halving the cells leaves this share of a second-order error, and less of any higher one. */
#define SECOND_ORDER 0.25
/* A finer run that keeps more of the error says too little about it. */
#define MOST_KEPT 0.75

enum { FINER, WIDER, OWN, RUNS };

static const char *const run_names[RUNS] = {"finer", "wider", "case"};

typedef struct {
    const bw_team *team;
    const bw_verify_request *request;
    bw_node tree;  /* the case, with the method that it was given written in */
    uint64_t mark; /* of the memory, before the study or run in progress */
    int present;
    bw_lines stripped; /* the settings that remove what no run needs */
    bw_finer_run finer;
    bw_wider_run wider;
    struct {
        bw_traces traces;
        double cells, misplaced; /* see bw_misplaced_volume */
    } run[RUNS];
    bw_lines untested;
    double expected; /* by the error budget */
    double limit;    /* above which it warns */
    double misfit;
} verification;

static bw_path folder_of(const verification *v, int run) {
    return bw_path_of("%s/%s", v->request->directory, run_names[run]);
}

static void strip_outputs(verification *v, const bw_record *record) {
    bw_append(bw_new_line(&v->stripped), "checkpoint={interval: never}");
    if (v->request->directory)
        return;
    bw_append(bw_new_line(&v->stripped), "record.snapshots=null");
    bw_append(bw_new_line(&v->stripped), "record.energy=null");
    if (record->spectrum_count)
        bw_append(bw_new_line(&v->stripped), "record.spectra.fields=null");
}

/* Leaves the text of the case as it would run. */
static bw_status plan_runs(verification *v, bw_study *study, char **text) {
    bw_context *context = v->team->context;
    const bw_case *input = &study->input;
    if (!input->receiver_count)
        return BW_REFUSE(context, input->root,
                         "verify compares traces or spectra, and the case has none; add "
                         "'receivers' where the result matters");
    BW_TRY(bw_study_prepare(study, true));
    v->limit = bw_allowed_misfit(&input->solver);
    v->expected = study->assessment.budget.total;
    BW_TRY(bw_plan_finer_run(study, &v->finer));
    bw_plan_wider_run(study, &v->wider);
    strip_outputs(v, &input->record);
    BW_TRY(bw_case_text(context, input->root, text));
    bw_keep_before(context, v->mark, *text);
    return BW_OK;
}

static bw_status plan(verification *v, const bw_node *tree) {
    bw_context *context = v->team->context;
    bw_study study;
    char *text = NULL;
    v->mark = bw_memory_mark(context);
    bw_status status = bw_study_open(v->team, tree, &study);
    if (status == BW_OK)
        status = plan_runs(v, &study, &text);
    bw_study_close(&study);
    BW_TRY(status);
    bw_release_since(context, v->mark);
    bw_node as_run = {.file = tree->file};
    BW_TRY(bw_parse_yaml(context, text, &as_run));
    BW_TRY(bw_node_copy(context, &v->tree, tree));
    return bw_inherit_solver(context, &v->tree, &as_run, "", &(bw_phrase){""});
}

/* A boundary's new rule goes last, since later rules win. */
static bw_status apply_settings(bw_context *context, const bw_lines *settings, bw_node *tree) {
    static const char prefix[] = "boundaries.";
    for (int k = 0; k < settings->count; k++) {
        const char *setting = settings->line[k].text;
        if (!strncmp(setting, prefix, strlen(prefix))) {
            const char *key = setting + strlen(prefix);
            bw_phrase side = {""};
            bw_append(&side, "%.*s", (int)strcspn(key, "="), key);
            bw_node *rule = bw_node_child(bw_optional(tree, "boundaries"), side.text);
            if (rule)
                bw_node_remove(rule);
        }
        BW_TRY(bw_apply_setting(context, tree, setting));
    }
    return BW_OK;
}

/* The share of the case's error that the finer run keeps, going by the slowest part to converge. */
static double share_kept(verification *v) {
    const double misplaced =
        v->run[OWN].misplaced > 0 ? v->run[FINER].misplaced / v->run[OWN].misplaced : 0;
    if (v->finer.variation > MOST_KEPT)
        bw_append(bw_new_line(&v->untested),
                  "the grids' finest variation, since cells that would resolve it cost too much");
    if (misplaced > MOST_KEPT)
        bw_append(bw_new_line(&v->untested),
                  "where the regions' edges lie, since the finer cells have their faces no nearer");
    return fmin(MOST_KEPT, fmax(SECOND_ORDER, fmax(v->finer.variation, misplaced)));
}

static bw_phrase name_signal(const bw_case *input, const bw_misfit *m) {
    bw_phrase name = {""};
    bw_append(&name, "%s", bw_field_name(m->field));
    if (m->frequency > 0)
        bw_append(&name, " at %.4g Hz", m->frequency);
    if (input->shot_count > 1)
        bw_append(&name, " in shot %d", input->record.first_shot + m->shot);
    return name;
}

static void describe(const verification *v, const bw_case *input, const bw_misfit *misfits,
                     bw_index worst) {
    const bw_context *context = v->team->context;
    const bw_misfit *m = &misfits[worst];
    bool faint = false;
    bw_say(context, "%-16s %10s %10s %10s  %s", "receiver", "misfit", "cells", "echo", "worst in");
    for (bw_index r = 0; r < input->receiver_count; r++) {
        bw_say(context, "%-16s %8.3f %% %8.3f %% %8.3f %%  %s%s", input->receivers[r].name,
               100 * misfits[r].misfit, 100 * misfits[r].of_cells, 100 * misfits[r].of_echo,
               name_signal(input, &misfits[r]).text, misfits[r].faint ? "; faint" : "");
        faint |= misfits[r].faint;
    }
    if (faint)
        bw_say(context, "note: a faint signal is measured against %g of the strongest receiver's",
               BW_FAINTEST);
    if (input->mesh.file && input->motion.dimension > 1)
        bw_say(context,
               "note: the finer cells keep the mesh's flat faces, so how well those follow "
               "a curved surface is not tested");
    bw_phrase budget = {""};
    if (!isnan(v->expected))
        bw_append(&budget, "; the error budget expected %.3g %%", 100 * v->expected);
    bw_say(context, "estimated misfit: %.3g %%, at '%s'%s", 100 * m->misfit,
           input->receivers[worst].name, budget.text);
    for (int k = 0; k < v->untested.count; k++)
        bw_warn(context, "the estimate may be too low; not tested: %s", v->untested.line[k].text);
    if (!(m->misfit <= v->limit))
        bw_warn(context, "the estimated misfit of %.3g %% at '%s' is above %g %%; most of it is %s",
                100 * m->misfit, input->receivers[worst].name, 100 * v->limit,
                m->of_echo > m->of_cells
                    ? "the boundaries' echo, so take the wider run's settings"
                    : "from the cells and tolerances, so take the finer run's settings");
}

static void report_lines(bw_json *json, const char *key, const bw_lines *lines) {
    bw_json_open(json, key, '[');
    for (int k = 0; k < lines->count; k++)
        bw_json_text(json, NULL, lines->line[k].text);
    bw_json_close(json, ']');
}

static void report_receiver(bw_json *json, const bw_case *input, bw_index r, const bw_misfit *m) {
    bw_json_open(json, NULL, '{');
    bw_json_text(json, "name", input->receivers[r].name);
    bw_json_number(json, "misfit", m->misfit);
    bw_json_number(json, "of_cells", m->of_cells);
    bw_json_number(json, "of_echo", m->of_echo);
    bw_json_text(json, "field", bw_field_name(m->field));
    bw_json_number(json, "shot", input->record.first_shot + m->shot);
    if (m->frequency > 0)
        bw_json_number(json, "frequency", m->frequency);
    bw_json_flag(json, "faint", m->faint);
    bw_json_close(json, '}');
}

static void report(const verification *v, const bw_case *input, const bw_misfit *misfits,
                   bw_index worst, double richardson) {
    bw_json json = {.stream = stdout};
    bw_json_open(&json, NULL, '{');
    bw_json_number(&json, "misfit", misfits[worst].misfit);
    bw_json_text(&json, "worst_receiver", input->receivers[worst].name);
    bw_json_number(&json, "expected_misfit", v->expected);
    bw_json_number(&json, "cells", v->run[OWN].cells);
    bw_json_open(&json, "finer", '{');
    bw_json_number(&json, "cells", v->run[FINER].cells);
    bw_json_numbers(&json, "refinement", v->finer.factor, input->motion.dimension);
    bw_json_number(&json, "richardson_factor", richardson);
    report_lines(&json, "settings", &v->finer.settings);
    bw_json_close(&json, '}');
    if (v->wider.settings.count) {
        bw_json_open(&json, "wider", '{');
        bw_json_number(&json, "cells", v->run[WIDER].cells);
        report_lines(&json, "settings", &v->wider.settings);
        bw_json_close(&json, '}');
    }
    report_lines(&json, "not_tested", &v->untested);
    bw_json_open(&json, "receivers", '[');
    for (bw_index r = 0; r < input->receiver_count; r++)
        report_receiver(&json, input, r, &misfits[r]);
    bw_json_close(&json, ']');
    bw_json_close(&json, '}');
}

/* On rank 0. */
static bw_status conclude(verification *v, const bw_model *model) {
    const bw_case *input = model->input;
    const bw_comparison runs = {&v->run[OWN].traces, &v->run[FINER].traces,
                                &v->run[v->wider.settings.count ? WIDER : OWN].traces,
                                1 / (1 - share_kept(v))};
    bw_misfit *misfits;
    bw_index worst = 0;
    BW_NEW(v->team->context, misfits, input->receiver_count);
    bw_estimate_misfits(model, &runs, misfits);
    for (bw_index r = 1; r < input->receiver_count; r++)
        if (misfits[r].misfit > misfits[worst].misfit)
            worst = r;
    v->misfit = misfits[worst].misfit;
    describe(v, input, misfits, worst);
    if (v->request->json)
        report(v, input, misfits, worst, runs.richardson);
    return BW_OK;
}

static bw_status receive(void *user, const bw_study *study, const bw_traces *traces) {
    verification *v = user;
    v->run[v->present].traces = *traces;
    v->run[v->present].cells = (double)study->model.mesh.whole.cells;
    v->run[v->present].misplaced = bw_misplaced_volume(&study->model);
    for (bw_field field = 0; field < BW_FIELDS; field++) {
        bw_keep_before(v->team->context, v->mark, traces->values[field]);
        bw_keep_before(v->team->context, v->mark, traces->spectra[field]);
    }
    if (v->present != OWN)
        return BW_OK;
    return bw_agree(v->team, v->team->rank ? BW_OK : conclude(v, &study->model));
}

static bw_status solve(verification *v, int run, const bw_lines *settings) {
    bw_context *context = v->team->context;
    const bw_path folder = v->request->directory ? folder_of(v, run) : (bw_path){""};
    const bw_run_request request = {.directory = v->request->directory ? folder.text : NULL,
                                    .force = v->request->force,
                                    .quiet = true,
                                    .receive = receive,
                                    .user = v};
    bw_node tree = {0};
    bw_say(context, "%s",
           run == OWN     ? "the case itself"
           : run == FINER ? "a finer run, with"
                          : "a wider run, with");
    for (int k = 0; k < settings->count; k++)
        bw_say(context, "  --set '%s'", settings->line[k].text);
    BW_TRY(bw_node_copy(context, &tree, &v->tree));
    BW_TRY(apply_settings(context, &v->stripped, &tree));
    BW_TRY(apply_settings(context, settings, &tree));
    v->present = run;
    v->mark = bw_memory_mark(context);
    const bw_status status = bw_run_case(v->team, &tree, &request);
    bw_release_since(context, v->mark);
    return status;
}

static bw_status solve_finer(verification *v) {
    bw_context *context = v->team->context;
    const bw_status status = solve(v, FINER, &v->finer.settings);
    if (status != BW_OK) {
        char cause[BW_MESSAGE_SIZE];
        memcpy(cause, context->message, sizeof cause);
        snprintf(context->message, sizeof context->message,
                 "verify needs a finer run, with %.200s, which failed: %.1700s",
                 v->finer.settings.line[0].text, cause);
    }
    return status;
}

/* Without the wider run there is still an estimate, and a warning of what it lacks. */
static bw_status solve_wider(verification *v) {
    bw_context *context = v->team->context;
    v->untested = v->wider.untested;
    const bw_status status = v->wider.settings.count ? solve(v, WIDER, &v->wider.settings) : BW_OK;
    if (status == BW_OK || !bw_failure_is_shared(v->team))
        return status;
    bw_append(bw_new_line(&v->untested), "the boundaries' echo, since the wider run failed: %.400s",
              context->message);
    bw_forget_failure(context);
    v->wider.settings.count = 0;
    return BW_OK;
}

/* The finer run goes first, as the one that is likeliest not to fit. */
bw_status bw_verify_case(const bw_team *team, const bw_node *tree, const bw_verify_request *request,
                         double *misfit) {
    verification *v;
    BW_NEW(team->context, v, 1);
    v->team = team;
    v->request = request;
    if (request->directory && !*request->directory)
        return BW_FAIL(team->context, BW_BAD_INPUT,
                       "the name of the results' folder is empty; give another with -o");
    for (int run = 0; run < RUNS && request->directory; run++)
        BW_TRY(bw_directory_check(team, folder_of(v, run).text, request->force, false,
                                  &(bw_directory){0}));
    BW_TRY(plan(v, tree));
    BW_TRY(solve_finer(v));
    BW_TRY(solve_wider(v));
    BW_TRY(solve(v, OWN, &(bw_lines){0}));
    bw_broadcast(team, &v->misfit, sizeof v->misfit);
    *misfit = v->misfit;
    return BW_OK;
}

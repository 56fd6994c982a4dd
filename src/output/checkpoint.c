#include "output/checkpoint.h"

#include "base/memory.h"
#include "base/system.h"
#include "output/identity.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#define KIND "checkpoint"
#define REMEDY "put back a good copy, or start afresh with --force in place of --restart"
#define MOST_SHARE 0.05

/* Format 1 has neither a revision nor the given keys. */
enum { FORMAT_VERSION = 2 };

static bw_global id_of_cell(void *user, bw_index cell) {
    return (*(const bw_model **)user)->mesh.cell[cell].id;
}

bw_rows bw_rows_of_cells(const char *name, const bw_model *const *user) {
    const bw_mesh *mesh = &(*user)->mesh;
    return (bw_rows){.name = name,
                     .total = mesh->whole.cells,
                     .count = mesh->cell_count,
                     .user = (void *)user,
                     .id = id_of_cell};
}

static bw_status in_first_group(bw_checkpoints *c, bw_status (*work)(bw_checkpoints *)) {
    const bw_division *division = c->model->division;
    return bw_agree_among_groups(division, bw_is_first_group(division) ? work(c) : BW_OK);
}

static bw_status open_earlier(bw_checkpoints *c) {
    BW_TRY(bw_archive_open(c->model->team, bw_path_in(c->directory->name, BW_CHECKPOINT_FILE).text,
                           KIND, FORMAT_VERSION, REMEDY, &c->earlier));
    return bw_archive_identity(&c->earlier, c->model);
}

static bw_status move_memory(bw_archive *archive, double *bytes) {
    return bw_archive_of_all(archive, "presumed_memory", H5T_NATIVE_DOUBLE, 1, bytes);
}

static bw_status move_method(bw_archive *archive, int32_t *revision, char **given_keys) {
    BW_TRY(bw_archive_of_all(archive, "revision", H5T_NATIVE_INT32, 1, revision));
    return bw_archive_text(archive, "given_keys", given_keys);
}

static bw_status read_plan(bw_archive *archive, bw_resumption *resumed) {
    bw_stored_steps steps;
    bw_stored_band band;
    if (bw_archive_length(archive, "time/plan") >= 0) {
        BW_TRY(bw_archive_steps(archive, &steps));
        if (!(steps.time_step > 0 && steps.levels >= 1 && steps.levels <= BW_MAX_LEVELS))
            return bw_archive_damaged(archive, "time step");
        resumed->time_step = steps.time_step;
        resumed->levels = (int)steps.levels;
        return BW_OK;
    }
    BW_TRY(bw_archive_band(archive, &band));
    resumed->frequency_count = (bw_index)band.count;
    resumed->period = band.period;
    resumed->damping = band.damping;
    return BW_OK;
}

static bw_status read_header(bw_archive *archive, bw_checkpoint_header *header) {
    int32_t revision = BW_FIRST_REVISION;
    *header = (bw_checkpoint_header){.given_keys = ""};
    BW_TRY(move_memory(archive, &header->memory));
    BW_TRY(bw_archive_text(archive, "case", &header->case_text));
    if (bw_archive_length(archive, "revision") >= 0)
        BW_TRY(move_method(archive, &revision, &header->given_keys));
    if (revision < BW_FIRST_REVISION || revision > BW_PRESENT_REVISION)
        return BW_FAIL(archive->hdf.team->context, BW_BAD_INPUT,
                       "%s: this checkpoint has revision %d of the methods, and this release has "
                       "up to %d; use a later one",
                       archive->hdf.title.text, revision, BW_PRESENT_REVISION);
    header->resumed.revision = (bw_revision)revision;
    return read_plan(archive, &header->resumed);
}

bw_status bw_read_checkpoint_header(const bw_directory *directory, bw_checkpoint_header *header) {
    bw_archive archive;
    BW_TRY(bw_archive_open(directory->team, bw_path_in(directory->name, BW_CHECKPOINT_FILE).text,
                           KIND, FORMAT_VERSION, REMEDY, &archive));
    const bw_status status = read_header(&archive, header);
    bw_archive_close(&archive);
    return status;
}

bw_status bw_archive_steps(bw_archive *archive, bw_stored_steps *steps) {
    return bw_archive_of_all(archive, "time/plan", H5T_NATIVE_DOUBLE,
                             sizeof *steps / sizeof(double), steps);
}

bw_status bw_archive_band(bw_archive *archive, bw_stored_band *band) {
    return bw_archive_of_all(archive, "frequency/band", H5T_NATIVE_DOUBLE,
                             sizeof *band / sizeof(double), band);
}

bw_status bw_open_checkpoint(bw_checkpoints *checkpoints) {
    checkpoints->resuming =
        checkpoints->directory->restart && checkpoints->directory->has_checkpoint;
    return checkpoints->resuming ? in_first_group(checkpoints, open_earlier) : BW_OK;
}

static size_t picture_count(const bw_case *input) {
    return (size_t)input->shot_count * (size_t)bw_picture_count(&input->record) * BW_FIELDS;
}

/* The snapshots stay in the staging folder of the run that took them. */
static bw_status move_pictures(const bw_checkpoints *c, bw_archive *archive, char **folder,
                               bw_stored_picture *stored) {
    BW_TRY(bw_archive_text(archive, "snapshots/folder", folder));
    return bw_archive_of_all(archive, "snapshots/places", H5T_NATIVE_UINT64,
                             3 * picture_count(c->model->input), stored);
}

/* A run that died while it moved its results may have moved that file. */
static bw_status take_over(bw_checkpoints *c) {
    const bw_case *input = c->model->input;
    bw_context *context = c->model->team->context;
    const int pictures = bw_picture_count(&input->record);
    bw_stored_picture *stored;
    char *folder = "";
    BW_NEW(context, stored, picture_count(input));
    if (c->resuming)
        BW_TRY(move_pictures(c, &c->earlier, &folder, stored));
    bw_directory_tidy(c->directory, folder);
    const bw_path paths[2] = {
        bw_path_in(bw_path_of("%s/%s", c->directory->name, folder).text, BW_FIELDS_FILE),
        bw_path_in(c->directory->name, BW_FIELDS_FILE)};
    for (size_t k = 0; k < picture_count(input); k++) {
        const int picture = (int)(k / BW_FIELDS);
        bool whole = !stored[k].precision;
        for (int p = 0; p < BW_COUNT(paths) && !whole; p++)
            BW_TRY(bw_snapshots_salvage(c->snapshots, picture / pictures, picture % pictures,
                                        k % BW_FIELDS, paths[p].text, stored[k], &whole));
        if (!whole)
            return BW_FAIL(context, BW_BAD_INPUT,
                           "%s: the checkpoint's snapshots are in this file, which is missing or "
                           "damaged; " REMEDY,
                           paths[0].text);
    }
    return BW_OK;
}

bw_status bw_take_over_snapshots(bw_checkpoints *checkpoints) {
    return checkpoints->directory->restart ? in_first_group(checkpoints, take_over) : BW_OK;
}

bw_status bw_resume(bw_checkpoints *checkpoints, bw_state_mover *move, void *state) {
    const bw_division *division = checkpoints->model->division;
    return bw_agree_among_groups(
        division, bw_is_first_group(division) ? move(state, &checkpoints->earlier) : BW_OK);
}

bw_status bw_start_solving(bw_checkpoints *checkpoints, const char *place) {
    const bw_directory *directory = checkpoints->directory;
    const bw_division *division = checkpoints->model->division;
    const bool blind = bw_is_first_group(division) && access(directory->staging, W_OK);
    bw_archive_close(&checkpoints->earlier);
    if (checkpoints->resuming)
        bw_say(directory->team->context, "restarted from the checkpoint, after %s", place);
    else if (directory->restart)
        bw_say(directory->team->context, "note: %s holds no checkpoint, so the run starts afresh",
               directory->name);
    checkpoints->impossible = bw_max_of(&division->everyone, blind) > 0;
    checkpoints->last = bw_seconds();
    if (!checkpoints->impossible || isinf(checkpoints->model->input->checkpoint_interval))
        return BW_OK;
    if (checkpoints->model->input->checkpoint_interval >= 0)
        return bw_agree_among_groups(division,
                                     bw_is_first_group(division)
                                         ? bw_directory_must_be_shared(directory, "checkpoints")
                                         : BW_OK);
    bw_warn(directory->team->context, "not every rank sees %s, so the run can write no checkpoint",
            directory->name);
    return BW_OK;
}

bw_wish bw_checkpoint_wish(const bw_checkpoints *checkpoints, double usual) {
    double interval = checkpoints->model->input->checkpoint_interval;
    if (checkpoints->stop && *checkpoints->stop)
        return BW_SAVE_AND_STOP;
    if (interval < 0)
        interval = fmax(usual, checkpoints->cost / MOST_SHARE);
    return !checkpoints->impossible && bw_seconds() - checkpoints->last >= interval ? BW_SAVE
                                                                                    : BW_GO_ON;
}

static bw_status write_contents(bw_checkpoints *c, bw_archive *archive, bw_state_mover *move,
                                void *state) {
    char *folder = strrchr(c->directory->staging, '/') + 1;
    BW_TRY(bw_archive_identity(archive, c->model));
    BW_TRY(move_memory(archive, &(double){c->model->division->presumed_memory}));
    BW_TRY(move_method(archive, &(int32_t){c->model->input->solver.revision}, &c->given_keys));
    BW_TRY(move_pictures(c, archive, &folder, (bw_stored_picture *)c->snapshots->stored));
    return move(state, archive);
}

static bw_status write_checkpoint(bw_checkpoints *c, bw_state_mover *move, void *state) {
    const bw_team *team = c->model->team;
    const bw_path staged = bw_path_in(c->directory->staging, BW_CHECKPOINT_FILE),
                  path = bw_path_in(c->directory->name, BW_CHECKPOINT_FILE);
    const bool pictured = picture_count(c->model->input) && bw_snapshots_written(c->snapshots);
    bw_archive archive = {0};
    BW_TRY(bw_directory_must_be_shared(c->directory, "checkpoints"));
    if (pictured) {
        bw_hdf_sync(&c->snapshots->hdf);
        BW_TRY(bw_hdf_status(&c->snapshots->hdf));
    }
    BW_TRY(bw_archive_create(team, staged.text, path.text, KIND, FORMAT_VERSION, &archive));
    BW_TRY(write_contents(c, &archive, move, state));
    BW_TRY(bw_archive_close(&archive));
    BW_TRY(bw_agree(team,
                    team->rank ? BW_OK : bw_replace_file(team->context, staged.text, path.text)));
    c->directory->pinned = pictured;
    bw_directory_tidy(c->directory, "");
    return BW_OK;
}

bw_status bw_save_checkpoint(bw_checkpoints *checkpoints, bw_wish wish, const char *place,
                             bw_state_mover *move, void *state) {
    const bw_division *division = checkpoints->model->division;
    bw_context *context = division->everyone.context;
    const double started = bw_seconds();
    BW_TRY(bw_agree_among_groups(division, bw_is_first_group(division)
                                               ? write_checkpoint(checkpoints, move, state)
                                               : BW_OK));
    checkpoints->written++;
    checkpoints->last = bw_seconds();
    checkpoints->seconds += checkpoints->cost = checkpoints->last - started;
    if (wish == BW_SAVE_AND_STOP)
        return BW_FAIL(
            context, BW_STOPPED,
            "stopped on request after %s, with a checkpoint in %s; continue with --restart", place,
            checkpoints->directory->name);
    if (checkpoints->written > 1 && checkpoints->last - checkpoints->announced < 60)
        return BW_OK;
    checkpoints->announced = checkpoints->last;
    bw_say(context, "checkpoint after %s, written in %.2g s", place, checkpoints->cost);
    return BW_OK;
}

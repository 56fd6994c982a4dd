#include "output/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define STAGING "unfinished-"
#define LOCK "%s/lock"

/* The ranks of a run that was killed may linger this long. */
enum { PATIENCE_IN_TENTHS = 50 };

bw_phrase bw_result_name(bw_result_file file) {
    static const char *const names[BW_RESULT_FILES] = {
        "traces.h5",    "case.yaml",     "fields.h5",     "fields.xdmf",
        "spectra.xdmf", "traces.png",    "snapshots.png", "energy.png",
        "spectra.png",  "harmonics.png", "gather.png",    [BW_RUN_FILE] = "run.json",
        "checkpoint.h5"};
    static const char *const endings[BW_TRACE_FORMATS] = {"sgy", "su", "csv"}, *const axes[] = {
                                                                                   "_x", "_y",
                                                                                   "_z"};
    const int exported = (int)file - BW_EXPORTED_FILES, part = exported / BW_TRACE_FORMATS;
    bw_phrase name = {""};
    if (names[file])
        bw_append(&name, "%s", names[file]);
    else
        bw_append(&name, "traces.%s%s.%s", bw_field_name((bw_field)(part / 3)),
                  part / 3 == BW_PRESSURE ? "" : axes[part % 3],
                  endings[exported % BW_TRACE_FORMATS]);
    return name;
}

bw_path bw_path_in(const char *folder, bw_result_file file) {
    return bw_path_of("%s/%s", folder, bw_result_name(file).text);
}

bw_hdf bw_stage_hdf(const bw_directory *directory, bw_result_file file, bool parallel) {
    return bw_hdf_create(directory->team, bw_path_in(directory->staging, file).text,
                         bw_path_in(directory->name, file).text, BW_FORMAT_VERSION, parallel,
                         false);
}

static bool holds(const char *folder, bw_result_file file) {
    struct stat facts;
    return !lstat(bw_path_in(folder, file).text, &facts);
}

/* The first result file in the way, or nothing. */
static bw_phrase obstacle(const bw_directory *directory) {
    for (int file = BW_RUN_FILE; file >= 0 && !directory->force; file--)
        if (holds(directory->name, (bw_result_file)file))
            return bw_result_name((bw_result_file)file);
    return (bw_phrase){""};
}

static bool is_in_use(const char *staging) {
    const int file = open(bw_path_of(LOCK, staging).text, O_RDWR);
    const bool locked = file >= 0 && flock(file, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK;
    if (file >= 0)
        close(file);
    return locked;
}

/* Leaves the file `kept`, unless that is BW_RESULT_FILES. */
static void remove_staged(const char *staging, bw_result_file kept) {
    for (bw_result_file file = 0; file < BW_RESULT_FILES; file++)
        if (file != kept)
            unlink(bw_path_in(staging, file).text);
    unlink(bw_path_of(LOCK, staging).text);
    rmdir(staging);
}

/* Counts the other runs that are going. With `kept` it removes what is left of the rest, unless
 * that is all of a run's results. */
static int visit_others(const bw_directory *directory, const char *kept) {
    DIR *folder = opendir(directory->name);
    int going = 0;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        const bw_path staging = bw_path_of("%s/%s", directory->name, entry->d_name);
        if (strncmp(entry->d_name, STAGING, strlen(STAGING)) != 0 ||
            !strcmp(staging.text, directory->staging))
            continue;
        if (is_in_use(staging.text))
            going++;
        else if (kept && strcmp(entry->d_name, kept) != 0 &&
                 !(holds(staging.text, BW_RUN_FILE) && holds(staging.text, BW_TRACES_FILE)))
            remove_staged(staging.text, BW_RESULT_FILES);
    }
    if (folder)
        closedir(folder);
    return going;
}

void bw_directory_tidy(const bw_directory *directory, const char *kept) {
    if (directory->team->rank == 0 && (directory->restart || directory->has_checkpoint))
        visit_others(directory, kept);
}

static bw_status inspect(bw_directory *directory) {
    bw_context *context = directory->team->context;
    const char *name = directory->name;
    if (!*name || strlen(name) > PATH_MAX - 64)
        return BW_FAIL(
            context, BW_BAD_INPUT,
            "the name of the results' folder is empty or too long; give another with -o");
    for (int tenths = 0; directory->restart && visit_others(directory, NULL); tenths++) {
        if (tenths == PATIENCE_IN_TENTHS)
            return BW_FAIL(context, BW_BAD_INPUT,
                           "another run is still writing in %s; wait for it, or stop it", name);
        usleep(100000);
    }
    directory->has_checkpoint = holds(name, BW_CHECKPOINT_FILE);
    directory->has_record = holds(name, BW_RUN_FILE);
    if (holds(name, BW_CASE_FILE) && !directory->has_record && !holds(name, BW_TRACES_FILE))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s holds a case.yaml that no run wrote, and the results would replace "
                       "it; choose another folder with -o",
                       name);
    if (directory->has_checkpoint && !directory->restart && !directory->force)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s holds the checkpoint of an unfinished run; continue it with --restart, "
                       "start afresh with --force, or choose another folder with -o",
                       name);
    /* The run that is continued had the right to replace them; or it died while it moved its own.
     */
    directory->force |=
        directory->restart &&
        (directory->has_checkpoint || (!directory->has_record && holds(name, BW_TRACES_FILE)));
    if (*obstacle(directory).text && !(directory->restart && directory->has_record))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "%s already holds %s; choose another folder with -o, or replace the "
                       "results with --force",
                       name, obstacle(directory).text);
    return BW_OK;
}

bw_status bw_directory_check(const bw_team *team, const char *name, bool force, bool restart,
                             bw_directory *directory) {
    *directory = (bw_directory){.team = team, .name = name, .force = force, .restart = restart};
    BW_TRY(bw_agree(team, team->rank ? BW_OK : inspect(directory)));
    bool *const found[] = {&directory->force, &directory->has_checkpoint, &directory->has_record};
    for (int k = 0; k < BW_COUNT(found); k++)
        bw_broadcast(team, found[k], sizeof **found);
    return BW_OK;
}

/* Where the file system has no locks, no run is seen to be going. */
static void take_lock(bw_directory *directory) {
    directory->lock =
        open(bw_path_of(LOCK, directory->staging).text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    flock(directory->lock, LOCK_EX | LOCK_NB);
}

static void drop_lock(bw_directory *directory) {
    if (directory->lock > 0)
        close(directory->lock);
    directory->lock = 0;
}

static bw_status make_folders(bw_directory *directory) {
    char *path = directory->staging;
    snprintf(path, sizeof directory->staging, "%s/" STAGING "XXXXXX", directory->name);
    int error = 0;
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        directory->created = !mkdir(path, 0777);
        error = directory->created || errno == EEXIST || error ? error : errno;
        *slash = '/';
    }
    if (mkdtemp(path)) {
        take_lock(directory);
        return BW_OK;
    }
    *path = 0;
    return BW_FAIL(directory->team->context, BW_NO_RESOURCE,
                   "cannot write in %s: %s; choose another folder with -o", directory->name,
                   strerror(error ? error : errno));
}

bw_status bw_directory_open(bw_directory *directory) {
    BW_TRY(bw_agree(directory->team, directory->team->rank ? BW_OK : make_folders(directory)));
    bw_broadcast(directory->team, directory->staging, sizeof directory->staging);
    return BW_OK;
}

bw_status bw_directory_must_be_shared(const bw_directory *directory, const char *need) {
    const bw_team *team = directory->team;
    if (access(directory->staging, W_OK))
        bw_record_failure(team->context, BW_NO_RESOURCE,
                          "rank %d cannot see %s; %s need a folder that every rank shares, so "
                          "choose one with -o",
                          team->rank, directory->name, need);
    return bw_agree(team, team->context->status);
}

static bw_status move_into_place(bw_directory *directory) {
    bw_context *context = directory->team->context;
    if (*obstacle(directory).text)
        return BW_FAIL(context, BW_NO_RESOURCE,
                       "another run has written to %s meanwhile; this one's results are in %s",
                       directory->name, directory->staging);
    /* The record goes first and comes back last, so that it never vouches for a mixed set. The
     * checkpoint goes after that, once they are all on the disk. */
    const bool durable = holds(directory->name, BW_CHECKPOINT_FILE);
    unlink(bw_path_in(directory->name, BW_RUN_FILE).text);
    for (int k = 0; k < BW_RESULT_FILES; k++) {
        const bw_path from = bw_path_in(directory->staging, (bw_result_file)k);
        const bw_path to = bw_path_in(directory->name, (bw_result_file)k);
        const bool staged = !access(from.text, F_OK);
        if (staged && durable)
            BW_TRY(bw_replace_file(context, from.text, to.text));
        else if (staged ? rename(from.text, to.text) : unlink(to.text) && errno != ENOENT)
            return BW_FAIL(context, BW_NO_RESOURCE,
                           "cannot replace %s: %s; the new results are in %s", to.text,
                           strerror(errno), directory->staging);
    }
    bw_directory_tidy(directory, "");
    drop_lock(directory);
    remove_staged(directory->staging, BW_RESULT_FILES);
    return BW_OK;
}

bw_status bw_directory_commit(bw_directory *directory) {
    const bw_status status = directory->team->rank ? BW_OK : move_into_place(directory);
    drop_lock(directory);
    *directory->staging = 0;
    return bw_agree(directory->team, status);
}

bw_status bw_directory_add(bw_directory *directory) {
    bw_context *context = directory->team->context;
    for (bw_result_file file = 0; file < BW_RESULT_FILES && !directory->force; file++)
        if (holds(directory->staging, file) && holds(directory->name, file))
            return BW_FAIL(context, BW_BAD_INPUT, "%s already holds %s; replace it with --force",
                           directory->name, bw_result_name(file).text);
    for (bw_result_file file = 0; file < BW_RESULT_FILES; file++)
        if (holds(directory->staging, file))
            BW_TRY(bw_replace_file(context, bw_path_in(directory->staging, file).text,
                                   bw_path_in(directory->name, file).text));
    return BW_OK;
}

void bw_directory_abandon(bw_directory *directory) {
    if (!*directory->staging || directory->team->rank)
        return;
    drop_lock(directory);
    remove_staged(directory->staging, directory->pinned ? BW_FIELDS_FILE : BW_RESULT_FILES);
    if (directory->created)
        rmdir(directory->name);
}

bw_status bw_write_text(const bw_directory *directory, bw_result_file file, bw_text_writer *write,
                        const void *user) {
    bool good = true;
    errno = 0;
    if (directory->team->rank == 0) {
        FILE *stream = fopen(bw_path_in(directory->staging, file).text, "w");
        good = stream && write(user, stream) && !ferror(stream);
        good = stream && !fclose(stream) && good;
    }
    return bw_agree(directory->team,
                    good ? BW_OK
                         : bw_write_failure(directory->team->context,
                                            bw_path_in(directory->name, file).text, errno));
}

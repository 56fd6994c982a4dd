#include "output/directory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *bw_result_name(bw_result_file file) {
    static const char *const names[] = {
        "case.yaml",     "traces.h5",  "fields.h5",   "fields.xdmf",   "spectra.xdmf", "traces.png",
        "snapshots.png", "energy.png", "spectra.png", "harmonics.png", "run.json"};
    return names[file];
}

static bw_path path_in(const char *folder, bw_result_file file) {
    bw_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder, bw_result_name(file));
    return path;
}

bw_path bw_staged_path(const bw_directory *directory, bw_result_file file) {
    return path_in(directory->staging, file);
}

static bool holds(const char *folder, bw_result_file file) {
    struct stat facts;
    return !lstat(path_in(folder, file).text, &facts);
}

/* The first result file in the way, or NULL. */
static const char *obstacle(const bw_directory *directory) {
    for (int file = BW_RESULT_FILES; file-- > 0 && !directory->force;)
        if (holds(directory->name, (bw_result_file)file))
            return bw_result_name((bw_result_file)file);
    return NULL;
}

bw_status bw_directory_check(const bw_team *team, const char *name, bool force,
                             bw_directory *directory) {
    *directory = (bw_directory){.team = team, .name = name, .force = force};
    const char *found = team->rank ? NULL : obstacle(directory);
    if (!*name || strlen(name) > PATH_MAX - 64)
        bw_record_failure(
            team->context, BW_BAD_INPUT,
            "the name of the results' folder is empty or too long; give another with -o");
    else if (!team->rank && holds(name, BW_CASE_FILE) && !holds(name, BW_RUN_FILE) &&
             !holds(name, BW_TRACES_FILE))
        bw_record_failure(team->context, BW_BAD_INPUT,
                          "%s holds a case.yaml that no run wrote, and the results would replace "
                          "it; choose another folder with -o",
                          name);
    else if (found)
        bw_record_failure(team->context, BW_BAD_INPUT,
                          "%s already holds %s; choose another folder with -o, or replace the "
                          "results with --force",
                          name, found);
    return bw_agree(team, team->context->status);
}

static bw_status make_folders(bw_directory *directory) {
    char *path = directory->staging;
    snprintf(path, sizeof directory->staging, "%s/unfinished-XXXXXX", directory->name);
    int error = 0;
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        directory->created = !mkdir(path, 0777);
        error = directory->created || errno == EEXIST || error ? error : errno;
        *slash = '/';
    }
    if (mkdtemp(path))
        return BW_OK;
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

bw_status bw_directory_must_be_shared(const bw_directory *directory) {
    const bw_team *team = directory->team;
    if (access(directory->staging, W_OK))
        bw_record_failure(
            team->context, BW_NO_RESOURCE,
            "rank %d cannot see %s; snapshots need a folder that every rank shares, so "
            "choose one with -o",
            team->rank, directory->name);
    return bw_agree(team, team->context->status);
}

static bw_status move_into_place(bw_directory *directory) {
    bw_context *context = directory->team->context;
    if (obstacle(directory))
        return BW_FAIL(context, BW_NO_RESOURCE,
                       "another run has written to %s meanwhile; this one's results are in %s",
                       directory->name, directory->staging);
    /* The record goes first and comes back last, so that it never vouches for a mixed set. */
    unlink(path_in(directory->name, BW_RUN_FILE).text);
    for (int k = 0; k < BW_RESULT_FILES; k++) {
        const bw_path from = bw_staged_path(directory, (bw_result_file)k);
        const bw_path to = path_in(directory->name, (bw_result_file)k);
        const bool staged = !access(from.text, F_OK);
        if (staged ? rename(from.text, to.text) : unlink(to.text) && errno != ENOENT)
            return BW_FAIL(context, BW_NO_RESOURCE,
                           "cannot replace %s: %s; the new results are in %s", to.text,
                           strerror(errno), directory->staging);
    }
    rmdir(directory->staging);
    return BW_OK;
}

bw_status bw_directory_commit(bw_directory *directory) {
    const bw_status status = directory->team->rank ? BW_OK : move_into_place(directory);
    *directory->staging = 0;
    return bw_agree(directory->team, status);
}

void bw_directory_abandon(bw_directory *directory) {
    if (!*directory->staging || directory->team->rank)
        return;
    for (int file = 0; file < BW_RESULT_FILES; file++)
        unlink(bw_staged_path(directory, (bw_result_file)file).text);
    rmdir(directory->staging);
    if (directory->created)
        rmdir(directory->name);
}

bw_status bw_write_failure(const bw_directory *directory, bw_result_file file, int error) {
    return BW_FAIL(directory->team->context, BW_NO_RESOURCE,
                   "cannot write %s%s%s; check the free space and quota there, or choose another "
                   "folder with -o",
                   path_in(directory->name, file).text, error ? ": " : "",
                   error ? strerror(error) : "");
}

bw_status bw_write_text(const bw_directory *directory, bw_result_file file, bw_text_writer *write,
                        const void *user) {
    bool good = true;
    errno = 0;
    if (directory->team->rank == 0) {
        FILE *stream = fopen(bw_staged_path(directory, file).text, "w");
        good = stream && write(user, stream) && !ferror(stream);
        good = stream && !fclose(stream) && good;
    }
    return bw_agree(directory->team, good ? BW_OK : bw_write_failure(directory, file, errno));
}

/* What `plot` does. The script is part of the program, which so works wherever it is copied. */
#include "app/arguments.h"

#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

__asm__(".pushsection .rodata\n"
        ".global bw_plot_script\n"
        ".hidden bw_plot_script\n"
        "bw_plot_script:\n"
        ".incbin \"scripts/plot.py\"\n"
        ".byte 0\n"
        ".popsection");
extern const char bw_plot_script[];

/* With -c, Python would look for modules in the working folder first. */
#define OWN_PATH "import sys; sys.path[:] = filter(None, sys.path); "

static bool is_suitable(const char *python) {
    const char *const words[] = {python, "-c",
                                 OWN_PATH
                                 "import importlib.util as u; sys.exit(sys.version_info < (3, 10) "
                                 "or not all(map(u.find_spec, ['h5py', 'matplotlib'])))",
                                 NULL};
    pid_t child;
    int status;
    return !posix_spawnp(&child, python, NULL, NULL, (char *const *)words, environ) &&
           waitpid(child, &status, 0) == child && !status;
}

/* MPI is not started, so the launcher is asked. */
static bool is_first_rank(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK",
                                        "SLURM_PROCID"};
    for (int k = 0; k < BW_COUNT(names); k++) {
        const char *rank = getenv(names[k]);
        if (rank)
            return !strcmp(rank, "0");
    }
    return true;
}

static void become(const char *python, char **words) {
    const char *const start[] = {python, "-c", OWN_PATH "exec(sys.argv.pop(1))", bw_plot_script};
    size_t count = 0;
    while (words[count])
        count++;
    char **all = calloc(BW_COUNT(start) + count + 1, sizeof *all);
    if (!all)
        return;
    memcpy(all, start, sizeof start);
    memcpy(all + BW_COUNT(start), words, count * sizeof *words);
    execvp(python, all);
    free(all);
}

int bw_plot(char **words) {
    if (!is_first_rank())
        return BW_OK;
    const char *chosen = getenv("BIOTWAVE_PYTHON");
    const char *const pythons[] = {chosen ? chosen : "python3", chosen ? NULL : "/usr/bin/python3"};
    for (int k = 0; k < BW_COUNT(pythons); k++)
        if (pythons[k] && is_suitable(pythons[k]))
            become(pythons[k], words);
    fprintf(
        stderr,
        "biotwave: plot needs Python 3.10 or later with h5py and matplotlib, and '%s' is not one; "
        "install python3-h5py and python3-matplotlib, or name another in BIOTWAVE_PYTHON\n",
        pythons[0]);
    return BW_NO_RESOURCE;
}

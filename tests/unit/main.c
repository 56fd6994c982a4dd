#include "unit.h"

#include <mpi.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(void);
} groups[] = {{"box", run_box},     {"element", run_element}, {"kernel", run_kernel},
              {"patch", run_patch}, {"units", run_units},     {"waves", run_waves}};

int main(int argc, char **argv) {
    int failures = 0;
    MPI_Init(&argc, &argv);
    for (int k = 0; k < BW_COUNT(groups); k++)
        if (argc < 2 || !strcmp(argv[1], groups[k].name))
            failures += groups[k].run();
    MPI_Finalize();
    return failures > 0;
}

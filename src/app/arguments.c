#include "app/arguments.h"

#include "base/memory.h"
#include "base/units.h"

#include <math.h>
#include <string.h>

const char bw_usage[] =
    "usage: biotwave run CASE.yaml [-o DIR] [--set KEY=VALUE]... [--shot N] [--restart] [--force]\n"
    "                              [-- PETSC_OPTIONS]\n"
    "       biotwave check CASE.yaml [--set KEY=VALUE]... [--shot N] [--json] [-- PETSC_OPTIONS]\n"
    "       biotwave verify CASE.yaml [-o DIR] [--set KEY=VALUE]... [--shot N] [--json] [--force]\n"
    "                              [-- PETSC_OPTIONS]\n"
    "       biotwave material CASE.yaml [--set KEY=VALUE]... [--frequency HZ]...\n"
    "       biotwave partition CASE.yaml [-o FILE] [--set KEY=VALUE]... [--ranks N] [--force]\n"
    "       biotwave export DIR --format segy|su|csv... [--header-scale N] [--force]\n"
    "       biotwave plot DIR [--shot N] [--slice AXIS[=METRES]] [-o FOLDER]\n"
    "\n"
    "  run          solve the case; start it with mpirun or srun for more ranks\n"
    "  check        validate it, and print its mesh, wave speeds, method and expected misfit\n"
    "  verify       solve it and a finer one, and estimate each receiver's misfit\n"
    "  material     print the speed and Q of every wave in every material, as CSV\n"
    "  partition    write its mesh as a file that any number of ranks read in slices\n"
    "  export       add a finished run's traces to its folder as SEG-Y, Seismic Unix or CSV\n"
    "  plot         draw a finished run as PNG files; this needs Python, h5py and matplotlib\n"
    "\n"
    "  -o           where output goes; the default is the case's name plus .out, or .mesh.h5;\n"
    "               without it, verify writes nothing\n"
    "  --set K=V    add or replace a value, as in --set 'mesh.box.cells=[8,8,8]'\n"
    "  --shot N     take only this one of the case's shots, counting from 0\n"
    "  --restart    continue from the checkpoint, if there is one\n"
    "  --force      replace earlier output\n"
    "  --ranks N    the number of ranks that the partition should suit best\n"
    "  --           hand the remaining words to PETSc, as in -- -ksp_type gmres -ksp_monitor\n"
    "  --version    print the version\n"
    "\n"
    "Exit status: 0 done, 2 bad input, 3 the solver failed, 4 no disk space or memory,\n"
    "75 stopped by SIGUSR1 or SIGTERM, with a checkpoint.\n";

static const char *const commands[] = {"run",       "check",  "verify", "material",
                                       "partition", "export", "plot"};

/* Those before FORCE take a value. */
typedef enum {
    OUTPUT,
    OUTPUT_IN_FULL,
    SET,
    FREQUENCY,
    SHOT,
    RANKS,
    FORMAT,
    HEADER_SCALE,
    FORCE,
    RESTART,
    JSON,
    OPTIONS
} option;

enum {
    WRITERS = 1 << BW_RUN | 1 << BW_VERIFY | 1 << BW_PARTITION,
    SOLVERS = 1 << BW_RUN | 1 << BW_CHECK | 1 << BW_VERIFY
};

static const struct {
    const char *name;
    unsigned commands;
} options[OPTIONS] = {
    {"-o", WRITERS},
    {"--output", WRITERS},
    {"--set", ~(1U << BW_EXPORT)},
    {"--frequency", 1 << BW_MATERIAL},
    {"--shot", SOLVERS},
    {"--ranks", 1 << BW_PARTITION},
    {"--format", 1 << BW_EXPORT},
    {"--header-scale", 1 << BW_EXPORT},
    {"--force", WRITERS | 1 << BW_EXPORT},
    {"--restart", 1 << BW_RUN},
    {"--json", 1 << BW_CHECK | 1 << BW_VERIFY},
};

static bw_status find_option(bw_context *context, bw_command command, const char *word,
                             option *found) {
    bw_phrase name = {""};
    bw_append(&name, "%.*s", (int)strcspn(word, "="), word);
    bw_choices choices = {.typed = name.text};
    for (*found = 0; *found < OPTIONS; ++*found) {
        if (!(options[*found].commands >> command & 1))
            continue;
        if (!strcmp(options[*found].name, *found < FORCE ? name.text : word))
            return BW_OK;
        bw_offer(&choices, options[*found].name);
    }
    return BW_FAIL(context, BW_BAD_INPUT, "%s has no option '%s'; %s", commands[command], word,
                   word[1] != '-' && strchr(word, '_') ? "PETSc's options go after --"
                                                       : bw_phrase_choices(&choices).text);
}

/* `count` starts below `least`. */
static bw_status read_count(bw_context *context, option which, const char *value, int least,
                            int *count) {
    double number;
    if (*count >= least)
        return BW_FAIL(context, BW_BAD_INPUT, "%s is given twice; keep one", options[which].name);
    if (!bw_parse_number(value, &number) || number != floor(number) || number < least ||
        number > 1e9)
        return BW_FAIL(context, BW_BAD_INPUT, "%s %s: give a whole number from %d",
                       options[which].name, value, least);
    *count = (int)number;
    return BW_OK;
}

static bw_status apply(bw_context *context, option which, const char *value,
                       bw_arguments *arguments) {
    if (!value)
        return BW_FAIL(context, BW_BAD_INPUT, "%s needs a value after it", options[which].name);
    if (which == SHOT)
        return read_count(context, which, value, 0, &arguments->shot);
    if (which == RANKS)
        return read_count(context, which, value, 1, &arguments->ranks);
    if (which == HEADER_SCALE)
        return bw_parse_number(value, &arguments->header_scale)
                   ? BW_OK
                   : BW_FAIL(context, BW_BAD_INPUT,
                             "--header-scale %s: give a number, such as 1000", value);
    if (which == FORMAT)
        bw_append(&arguments->formats, "%s%s", *arguments->formats.text ? "," : "", value);
    else if (which == SET)
        arguments->settings[arguments->setting_count++] = value;
    else if (which != FREQUENCY && arguments->output)
        return BW_FAIL(context, BW_BAD_INPUT, "-o is given twice; keep one");
    else if (which != FREQUENCY)
        arguments->output = value;
    else if (*bw_parse_quantity(value, "Hz", &arguments->frequencies[arguments->frequency_count++])
                  .text)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "--frequency %s: give a number of Hz, such as 320e3 or 320kHz", value);
    return BW_OK;
}

static bw_status parse_options(bw_context *context, char **word, bw_arguments *arguments) {
    for (; *word; word++) {
        if (!strcmp(*word, "--") && SOLVERS >> arguments->command & 1) {
            arguments->petsc_options = word + 1;
            break;
        }
        if (**word != '-' && arguments->case_path)
            return BW_FAIL(context, BW_BAD_INPUT,
                           "'%s' is one word too many after the case '%s'; put quotes round a "
                           "--set that has spaces",
                           *word, arguments->case_path);
        if (**word != '-') {
            arguments->case_path = *word;
            continue;
        }
        option which;
        BW_TRY(find_option(context, arguments->command, *word, &which));
        const char *equals = strchr(*word, '=');
        arguments->force |= which == FORCE;
        arguments->restart |= which == RESTART;
        arguments->json |= which == JSON;
        if (which < FORCE)
            BW_TRY(apply(context, which, equals ? equals + 1 : *++word, arguments));
    }
    return BW_OK;
}

/* "cases/basin.yaml" gives "basin.out", "basin.shot-0007.out" or "basin.mesh.h5", in the working
 * folder. */
static const char *default_output(bw_context *context, const bw_arguments *arguments) {
    const char *path = arguments->case_path, *slash = strrchr(path, '/'),
               *name = slash ? slash + 1 : path, *dot = strrchr(name, '.');
    bw_phrase output = {""};
    bw_append(&output, "%.*s", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)),
              name);
    if (arguments->shot >= 0)
        bw_append(&output, ".shot-%04d", arguments->shot);
    bw_append(&output, arguments->command == BW_PARTITION ? ".mesh.h5" : ".out");
    return bw_copy_text(context, output.text);
}

bw_status bw_parse_arguments(bw_context *context, int argc, char **argv, bw_arguments *arguments) {
    *arguments = (bw_arguments){.command = BW_HELP, .shot = -1, .header_scale = 1};
    if (argc < 2)
        return BW_FAIL(context, BW_BAD_INPUT, "give a command\n%s", bw_usage);
    for (int k = 1; k < argc && strcmp(argv[1], "plot") != 0 && strcmp(argv[k], "--") != 0; k++)
        if (!strcmp(argv[k], "--help") || !strcmp(argv[k], "-h") || !strcmp(argv[1], "help"))
            return BW_OK;
    arguments->command = BW_PRINT_VERSION;
    if (!strcmp(argv[1], "--version"))
        return BW_OK;
    bw_choices choices = {.typed = argv[1]};
    for (int k = 0; k < BW_COUNT(commands); k++) {
        bw_offer(&choices, commands[k]);
        arguments->command = strcmp(argv[1], commands[k]) ? arguments->command : (bw_command)k;
    }
    if (arguments->command == BW_PLOT)
        return BW_OK;
    if (arguments->command == BW_PRINT_VERSION)
        return BW_FAIL(context, BW_BAD_INPUT, "unknown command '%s'; %s", argv[1],
                       bw_phrase_choices(&choices).text);
    BW_NEW(context, arguments->settings, argc);
    BW_NEW(context, arguments->frequencies, argc);
    BW_TRY(parse_options(context, argv + 2, arguments));
    if (arguments->command == BW_EXPORT && (!arguments->case_path || !*arguments->formats.text))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "give a folder of results and a format: biotwave export DIR --format segy");
    if (!arguments->case_path)
        return BW_FAIL(context, BW_BAD_INPUT, "give a case file: biotwave %s CASE.yaml", argv[1]);
    if (arguments->command == BW_VERIFY && arguments->force && !arguments->output)
        return BW_FAIL(context, BW_BAD_INPUT,
                       "--force has no effect, since verify writes nothing without -o; remove it");
    if (!arguments->output && arguments->command != BW_VERIFY)
        arguments->output = default_output(context, arguments);
    return context->status;
}

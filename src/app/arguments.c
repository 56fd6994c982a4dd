#include "app/arguments.h"

#include "base/memory.h"
#include "base/words.h"

#include <string.h>

const char bw_usage[] =
    "usage: biotwave run CASE.yaml [-o DIR] [--set KEY=VALUE]... [--force] [-- PETSC_OPTIONS]\n"
    "       biotwave check CASE.yaml [--set KEY=VALUE]... [--json] [-- PETSC_OPTIONS]\n"
    "       biotwave material CASE.yaml [--set KEY=VALUE]... [--frequency HZ]...\n"
    "\n"
    "  run          solve the case; start it with mpirun or srun for more ranks\n"
    "  check        validate it, and print its mesh, wave speeds, frequencies and memory\n"
    "  material     print the speed and Q of every wave in every material, as CSV\n"
    "\n"
    "  -o DIR       where results go; the default is the case's name plus .out\n"
    "  --set K=V    add or replace a value, as in --set 'mesh.box.cells=[8,8,8]'\n"
    "  --force      replace earlier results\n"
    "  --           hand the remaining words to PETSc, as in -- -ksp_type gmres -ksp_monitor\n"
    "  --version    print the version\n"
    "\n"
    "Exit status: 0 done, 2 bad input, 3 the solver failed, 4 no disk space or memory.\n";

static const char *const commands[] = {"run", "check", "material"};

typedef enum { OUTPUT, OUTPUT_IN_FULL, SET, FREQUENCY, FORCE, JSON, OPTIONS } option;

static const struct {
    const char *name;
    unsigned commands;
} options[OPTIONS] = {
    {"-o", 1 << BW_RUN},      {"--output", 1 << BW_RUN},
    {"--set", ~0U},           {"--frequency", 1 << BW_MATERIAL},
    {"--force", 1 << BW_RUN}, {"--json", 1 << BW_CHECK},
};

static bw_status find_option(bw_context *context, bw_command command, const char *word,
                             option *found) {
    bw_phrase name = {""};
    bw_append(&name, "%.*s", (int)strcspn(word, "="), word);
    if (!strcmp(word, "--restart"))
        return BW_FAIL(context, BW_BAD_INPUT, "this release has no checkpoints; leave out '%s'",
                       word);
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

static bw_status apply(bw_context *context, option which, const char *value,
                       bw_arguments *arguments) {
    if (!value)
        return BW_FAIL(context, BW_BAD_INPUT, "%s needs a value after it", options[which].name);
    if (which == SET)
        arguments->settings[arguments->setting_count++] = value;
    else if (which != FREQUENCY && arguments->directory)
        return BW_FAIL(context, BW_BAD_INPUT, "-o is given twice; keep one");
    else if (which != FREQUENCY)
        arguments->directory = value;
    else if (!bw_parse_number(value, &arguments->frequencies[arguments->frequency_count++]))
        return BW_FAIL(context, BW_BAD_INPUT, "--frequency %s: give a number of Hz, such as 320e3",
                       value);
    return BW_OK;
}

static bw_status parse_options(bw_context *context, char **word, bw_arguments *arguments) {
    for (; *word; word++) {
        if (!strcmp(*word, "--") && arguments->command != BW_MATERIAL) {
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
        arguments->json |= which == JSON;
        if (which < FORCE)
            BW_TRY(apply(context, which, equals ? equals + 1 : *++word, arguments));
    }
    return BW_OK;
}

/* "cases/basin.yaml" gives "basin.out", in the working folder. */
static const char *default_directory(bw_context *context, const char *path) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path,
               *dot = strrchr(name, '.');
    bw_phrase directory = {""};
    bw_append(&directory, "%.*s.out",
              (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
    return bw_copy_text(context, directory.text);
}

bw_status bw_parse_arguments(bw_context *context, int argc, char **argv, bw_arguments *arguments) {
    *arguments = (bw_arguments){.command = BW_HELP};
    if (argc < 2)
        return BW_FAIL(context, BW_BAD_INPUT, "give a command\n%s", bw_usage);
    for (int k = 1; k < argc && strcmp(argv[k], "--") != 0; k++)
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
    if (!strcmp(argv[1], "plot"))
        return BW_FAIL(context, BW_BAD_INPUT,
                       "this release has no plot command; run scripts/plot.py DIR");
    if (arguments->command == BW_PRINT_VERSION)
        return BW_FAIL(context, BW_BAD_INPUT, "unknown command '%s'; %s", argv[1],
                       bw_phrase_choices(&choices).text);
    BW_NEW(context, arguments->settings, argc);
    BW_NEW(context, arguments->frequencies, argc);
    BW_TRY(parse_options(context, argv + 2, arguments));
    if (!arguments->case_path)
        return BW_FAIL(context, BW_BAD_INPUT, "give a case file: biotwave %s CASE.yaml", argv[1]);
    if (!arguments->directory)
        arguments->directory = default_directory(context, arguments->case_path);
    return context->status;
}

#include "base/system.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

double bw_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The line "key N kB" of a Linux status file, in bytes. */
static double kilobytes_in(const char *path, const char *key, double fallback) {
    FILE *file = fopen(path, "r");
    if (!file)
        return fallback;
    for (char line[256]; fgets(line, sizeof line, file);)
        if (!strncmp(line, key, strlen(key)))
            fallback = 1024 * strtod(line + strlen(key), NULL);
    fclose(file);
    return fallback;
}

/* getrusage would count the memory of the program that started this one. */
double bw_peak_memory(void) {
    return kilobytes_in("/proc/self/status", "VmHWM:", NAN);
}

double bw_available_memory(void) {
    return kilobytes_in("/proc/meminfo", "MemAvailable:", INFINITY);
}

double bw_resident_memory(void) {
    return kilobytes_in("/proc/self/status", "VmRSS:", 0);
}

double bw_process_memory_limit(void) {
    double least = INFINITY;
    struct rlimit limit;
    for (int k = 0; k < 2; k++)
        if (!getrlimit(k ? RLIMIT_AS : RLIMIT_DATA, &limit) && limit.rlim_cur != RLIM_INFINITY)
            least = fmin(least, (double)limit.rlim_cur);
    return least;
}

/* The first number in a file of a control group, over the second if it has one. */
static double limit_in(const char *root, const char *group, const char *name) {
    char path[2 * PATH_MAX], line[64] = "", *rest;
    snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    FILE *file = fopen(path, "r");
    if (file && !fgets(line, sizeof line, file))
        *line = 0;
    if (file)
        fclose(file);
    const double limit = strtod(line, &rest), period = strtod(rest, NULL); /* or "max", or -1 */
    return limit > 0 ? limit / fmax(period, 1) : INFINITY;
}

/* Where each version of control groups keeps a limit. */
typedef struct {
    const char *controller, *root, *name, *divisor;
} limit_file;

/* The least, over this process's control group and those above it. */
static double least_limit(const limit_file versions[2]) {
    double least = INFINITY;
    FILE *file = fopen("/proc/self/cgroup", "r");
    if (!file)
        return least;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);)
        for (const limit_file *v = versions; v < versions + 2; v++) {
            char *group = strstr(line, v->controller);
            if (!group)
                continue;
            group += strlen(v->controller);
            for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
                *end = 0;
                least = fmin(least, limit_in(v->root, group, v->name) /
                                        (v->divisor ? limit_in(v->root, group, v->divisor) : 1));
            }
        }
    fclose(file);
    return least;
}

double bw_granted_memory_limit(void) {
    return least_limit(
        (limit_file[]){{":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", NULL},
                       {"0::", "/sys/fs/cgroup", "memory.max", NULL}});
}

double bw_granted_core_limit(void) {
    return least_limit((limit_file[]){
        {":cpu,cpuacct:", "/sys/fs/cgroup/cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"},
        {"0::", "/sys/fs/cgroup", "cpu.max", NULL}});
}

long bw_count_in_environment(const char *name) {
    const char *text = getenv(name);
    const long count = text ? strtol(text, NULL, 10) : 0;
    return count > 0 ? count : 0;
}

#if defined(__SSE2__)
#include <xmmintrin.h>
#define FLUSH_BITS 0x8040U
uint64_t bw_float_mode(void) {
    return _mm_getcsr();
}
void bw_restore_subnormals(uint64_t mode) {
    _mm_setcsr((unsigned)mode);
}
#elif defined(__aarch64__)
#define FLUSH_BITS (1U << 24)
uint64_t bw_float_mode(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void bw_restore_subnormals(uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}
#else
#define FLUSH_BITS 0U
uint64_t bw_float_mode(void) {
    return 0;
}
void bw_restore_subnormals(uint64_t mode) {
    (void)mode;
}
#endif

uint64_t bw_flush_subnormals(void) {
    const uint64_t mode = bw_float_mode();
    bw_restore_subnormals(mode | FLUSH_BITS);
    return mode;
}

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

/* The least number in a file of a control group and those above it. Shortens `group`. */
static double least_limit(const char *root, char *group, const char *name) {
    double least = INFINITY;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX], line[64];
        *end = 0;
        snprintf(path, sizeof path, "%s%s/%s", root, group, name);
        FILE *file = fopen(path, "r");
        if (file && fgets(line, sizeof line, file) && strtod(line, NULL) > 0) /* or "max" */
            least = fmin(least, strtod(line, NULL));
        if (file)
            fclose(file);
    }
    return least;
}

double bw_job_memory_limit(void) {
    static const char first_version[] = ":memory:", second_version[] = "0::";
    double least = INFINITY;
    FILE *file = fopen("/proc/self/cgroup", "r");
    if (!file)
        return least;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *named = strstr(line, first_version);
        if (named)
            least = fmin(least, least_limit("/sys/fs/cgroup/memory", named + strlen(first_version),
                                            "memory.limit_in_bytes"));
        else if (!strncmp(line, second_version, strlen(second_version)))
            least = fmin(
                least, least_limit("/sys/fs/cgroup", line + strlen(second_version), "memory.max"));
    }
    fclose(file);
    return least;
}

#if defined(__SSE2__)
#include <xmmintrin.h>
#define FLUSH_BITS 0x8040U
static uint64_t float_mode(void) {
    return _mm_getcsr();
}
void bw_restore_subnormals(uint64_t mode) {
    _mm_setcsr((unsigned)mode);
}
#elif defined(__aarch64__)
#define FLUSH_BITS (1U << 24)
static uint64_t float_mode(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
void bw_restore_subnormals(uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}
#else
#define FLUSH_BITS 0U
static uint64_t float_mode(void) {
    return 0;
}
void bw_restore_subnormals(uint64_t mode) {
    (void)mode;
}
#endif

uint64_t bw_flush_subnormals(void) {
    const uint64_t mode = float_mode();
    bw_restore_subnormals(mode | FLUSH_BITS);
    return mode;
}

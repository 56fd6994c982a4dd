#include "base/blas.h"

#include <stdlib.h>
#include <string.h>

void openblas_set_num_threads(int threads) __attribute__((weak));
char *openblas_get_corename(void) __attribute__((weak));
void gotoblas_dynamic_quit(void) __attribute__((weak));
void gotoblas_dynamic_init(void) __attribute__((weak));

/* OpenBLAS's name for the widest kernels that this processor runs, or NULL. */
static const char *suitable_kernels(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw"))
        return "SkylakeX";
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return "Haswell";
#endif
    return NULL;
}

/* On a processor newer than itself OpenBLAS falls back on SSE3 kernels, which makes a factorisation
 * several times as slow. It reads its variable when it is loaded, so it is made to choose again. */
static void choose_kernels(void) {
    static const char variable[] = "OPENBLAS_CORETYPE";
    if (!openblas_get_corename || !gotoblas_dynamic_quit || !gotoblas_dynamic_init ||
        getenv(variable) || strcmp(openblas_get_corename(), "Prescott") != 0 || !suitable_kernels())
        return;
    setenv(variable, suitable_kernels(), 0);
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
    unsetenv(variable);
}

void bw_set_blas_threads(int threads) {
    if (openblas_set_num_threads)
        openblas_set_num_threads(threads);
}

void bw_prepare_blas(void) {
    bw_set_blas_threads(1);
    choose_kernels();
}

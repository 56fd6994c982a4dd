/* The settings of the BLAS, if it is OpenBLAS. */
#ifndef BW_BASE_BLAS_H
#define BW_BASE_BLAS_H

/* Gives it the kernels that suit the processor, and one thread: left alone, each rank would take
 * every core. */
void bw_prepare_blas(void);
void bw_set_blas_threads(int threads);

#endif

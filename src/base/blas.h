/* The settings of the BLAS, if it is OpenBLAS. */
#ifndef BW_BASE_BLAS_H
#define BW_BASE_BLAS_H

/* Gives it one thread, since a rank has one core, and the kernels that suit the processor. */
void bw_prepare_blas(void);

#endif

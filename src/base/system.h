/* The clock, the memory and the floating-point mode of this process. */
#ifndef BW_BASE_SYSTEM_H
#define BW_BASE_SYSTEM_H

#include <stdint.h>

double bw_seconds(void);
double bw_peak_memory(void);      /* bytes resident, at most, so far */
double bw_available_memory(void); /* bytes this node can still give; infinite if unknown */

double bw_resident_memory(void); /* bytes, now */

/* Bytes, or infinite: the limit of this process, and that of its control group, as SLURM sets it.
 */
double bw_process_memory_limit(void);
double bw_granted_memory_limit(void);

double bw_granted_core_limit(void); /* the quota of that group, in cores; or infinite */

/* The positive number that a variable starts with, or 0. */
long bw_count_in_environment(const char *name);

/* Treats subnormal numbers as zero, and returns the mode to restore. The tail ahead of a wave
 * front passes through them, and they cost a hundred times a normal operation. */
uint64_t bw_flush_subnormals(void);
void bw_restore_subnormals(uint64_t mode);
uint64_t bw_float_mode(void);

#endif

/* What biotwave needs of PETSc. */
#ifndef BW_LINEAR_REQUIREMENTS_H
#define BW_LINEAR_REQUIREMENTS_H

#include <petscconf.h>
#include <petscversion.h>

#if !defined(PETSC_USE_COMPLEX)
#error                                                                                             \
    "This PETSc was built with real scalars, and biotwave needs complex ones. Install Debian's \
libpetsc-complex-dev, or set PETSC_DIR and PETSC_ARCH to one built with --with-scalar-type=complex."
#elif !defined(PETSC_USE_REAL_DOUBLE)
#error "biotwave needs a PETSc built with --with-precision=double."
#elif !defined(PETSC_HAVE_MUMPS)
#error "biotwave needs a PETSc built with MUMPS (--download-mumps --download-scalapack)."
#elif PETSC_VERSION_LT(3, 15, 0)
#error "biotwave needs PETSc 3.15 or later."
#endif

#endif

/* The Jacobian of velocity and pressure within a run of modes, factorised. */
#ifndef CF_MODEL_FEM_CONDENSED_H
#define CF_MODEL_FEM_CONDENSED_H

#include <petscsys.h>

#include "model/fem/system.h"

typedef struct cf_condensed cf_condensed;

/* For modes first .. first + count - 1. The caller frees it, also after an error. */
PetscErrorCode cf_condensed_create(const cf_space *space, int first, int count,
                                   cf_condensed **condensed);
void cf_condensed_free(cf_condensed *condensed);

/* About how many bytes a factorised run takes for each element. */
double cf_condensed_bytes(int degree, int count);

/* Factorises several runs about one state. A singular one makes its solves give NANs. */
PetscErrorCode cf_condensed_factorise(cf_condensed **runs, int count, cf_system *system,
                                      const double *state);

/* Solves in place for `columns` vectors that follow each other, each holding the run's modes of a
 * state. Entries other than velocity and pressure are left alone. */
PetscErrorCode cf_condensed_solve(cf_condensed *self, int columns, double *vectors);

#endif

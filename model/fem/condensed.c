/* Static condensation. An element's pressure and inner velocities (i) touch no other element, so
 * they are eliminated with dense algebra. That leaves A_ee - A_ei A_ii^-1 A_ie on the velocities of
 * its edges (e), and PETSc factorises the sparse sum of those: the skeleton. */
#include "model/fem/condensed.h"

#include <cblas.h>
#include <petscblaslapack.h>
#include <petscksp.h>

#include "model/fem/bulk.h"

typedef struct {
    int inner, edge;
    int *position;      /* in the element's matrix, of [m][field][coefficient]; or -1 */
    int *inner_slot;    /* in a vector */
    PetscInt *edge_row; /* in the skeleton, ascending */
    double *forward;    /* A_ii^-1 above -A_ei A_ii^-1, by columns */
    double *back;       /* A_ii^-1 A_ie */
} piece;

struct cf_condensed {
    cf_pool pool;
    const cf_space *space;
    int first, count;
    piece *pieces;
    int largest; /* order of an element's matrix */
    int rows, *slot_of_row;
    Mat skeleton, factor;
    Vec right, left;
};

double cf_condensed_bytes(int degree, int count)
{
    double edge = 12 * degree * count, inner = 4 * (degree - 1) * (degree - 1) * count;
    /* The skeleton and its factors hold about five times the entries of the elements' edges. */
    return sizeof(double) * (inner * (inner + 2 * edge) + 5 * edge * edge);
}

static bool is_on_edge(int n, int field, int i)
{
    return field != CF_PRESSURE && (i % n == 0 || i % n == n - 1 || i < n || i >= n * (n - 1));
}

/* The index in a vector of entry [m][field][coefficient] of an element, or -1. */
static int slot_of(const cf_condensed *self, int element, int entry)
{
    int per_mode = CF_FIELDS * self->space->basis.nodes * self->space->basis.nodes;
    int m = entry / per_mode;
    int slot = cf_space_slots(self->space, self->first + m, element, 0)[entry % per_mode];
    return slot < 0 ? -1 : m * self->space->stride + slot;
}

/* Numbers the skeleton node by node, so that its rows come in dense blocks. */
static void number_skeleton(cf_condensed *self, int *row_of_slot)
{
    const cf_space *space = self->space;
    int n = space->basis.nodes;
    for (int e = 0; e < space->elements; e++)
        for (int entry = 0; entry < self->count * CF_FIELDS * n * n; entry++) {
            int slot = slot_of(self, e, entry);
            if (slot >= 0 && is_on_edge(n, entry / (n * n) % CF_FIELDS, entry % (n * n)))
                row_of_slot[slot] = 1;
        }
    for (int node = 0; node < space->nodes; node++)
        for (int i = 0; i < 3 * self->count; i++) {
            int slot = i / 3 * space->stride + i % 3 * space->nodes + node;
            if (row_of_slot[slot])
                self->slot_of_row[self->rows++] = slot;
        }
    for (int slot = 0; slot < self->count * space->stride; slot++)
        row_of_slot[slot] = -1;
    for (int row = 0; row < self->rows; row++)
        row_of_slot[self->slot_of_row[row]] = row;
}

static PetscErrorCode lay_out_piece(cf_condensed *self, int e, const int *row_of_slot)
{
    piece *part = &self->pieces[e];
    int entries = self->count * CF_FIELDS * self->space->basis.nodes * self->space->basis.nodes;
    CF_TAKE(&self->pool, part->position, entries);
    CF_TAKE(&self->pool, part->inner_slot, entries);
    CF_TAKE(&self->pool, part->edge_row, entries);
    if (self->pool.failed)
        return PETSC_ERR_MEM;
    PetscInt edge = 0;
    for (int entry = 0; entry < entries; entry++) {
        int slot = slot_of(self, e, entry);
        part->position[entry] = -1;
        if (slot >= 0 && row_of_slot[slot] >= 0) {
            part->edge_row[edge++] = row_of_slot[slot];
        } else if (slot >= 0) {
            part->position[entry] = part->inner;
            part->inner_slot[part->inner++] = slot;
        }
    }
    PetscCall(PetscSortRemoveDupsInt(&edge, part->edge_row));
    part->edge = edge;
    for (int entry = 0; entry < entries; entry++) {
        PetscInt slot = slot_of(self, e, entry), place;
        if (slot < 0 || row_of_slot[slot] < 0)
            continue;
        PetscCall(PetscFindInt(row_of_slot[slot], edge, part->edge_row, &place));
        part->position[entry] = part->inner + place;
    }
    self->largest = PetscMax(self->largest, part->inner + part->edge);
    CF_TAKE(&self->pool, part->forward, (part->inner + part->edge) * part->inner);
    CF_TAKE(&self->pool, part->back, part->inner * part->edge);
    return self->pool.failed ? PETSC_ERR_MEM : 0;
}

PetscErrorCode cf_condensed_create(const cf_space *space, int first, int count,
                                   cf_condensed **condensed)
{
    cf_condensed *self = *condensed = calloc(1, sizeof *self);
    if (!self)
        return PETSC_ERR_MEM;
    *self = (cf_condensed){.space = space, .first = first, .count = count};
    int *row_of_slot = CF_TAKE(&self->pool, row_of_slot, count * space->stride);
    PetscInt *widths = CF_TAKE(&self->pool, widths, count * space->stride);
    CF_TAKE(&self->pool, self->slot_of_row, count * space->stride);
    CF_TAKE(&self->pool, self->pieces, space->elements);
    if (self->pool.failed)
        return PETSC_ERR_MEM;
    number_skeleton(self, row_of_slot);
    for (int e = 0; e < space->elements; e++) {
        const piece *part = &self->pieces[e];
        PetscCall(lay_out_piece(self, e, row_of_slot));
        for (int i = 0; i < part->edge; i++)
            widths[part->edge_row[i]] =
                PetscMin(widths[part->edge_row[i]] + part->edge, self->rows);
    }
    PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, self->rows, self->rows, 0, widths, &self->skeleton));
    PetscCall(MatCreateVecs(self->skeleton, &self->right, &self->left));
    return 0;
}

void cf_condensed_free(cf_condensed *condensed)
{
    if (!condensed)
        return;
    if (PetscInitializeCalled) {
        MatDestroy(&condensed->skeleton);
        MatDestroy(&condensed->factor);
        VecDestroy(&condensed->right);
        VecDestroy(&condensed->left);
    }
    cf_pool_release(&condensed->pool);
    free(condensed);
}

/* A borrowed matrix, stored by columns that lie `lead` apart. */
typedef struct {
    double *values;
    int rows, columns, lead;
} dense;

/* c = scale a b + keep c */
static void multiply(double scale, dense a, dense b, double keep, dense c)
{
    if (c.columns == 1)
        cblas_dgemv(CblasColMajor, CblasNoTrans, a.rows, a.columns, scale, a.values, a.lead,
                    b.values, 1, keep, c.values, 1);
    else
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, c.rows, c.columns, a.columns, scale,
                    a.values, a.lead, b.values, b.lead, keep, c.values, c.lead);
}

/* Destroys `matrix`. `work` has room for another, and `pivots` for its order. */
static PetscErrorCode eliminate(cf_condensed *self, piece *part, double *matrix, double *work,
                                PetscBLASInt *pivots)
{
    PetscBLASInt inner = part->inner, edge = part->edge, order = inner + edge, info;
    PetscBLASInt room = order * order;
    dense inverse = {part->forward, inner, inner, order}, back = {part->back, inner, edge, inner};
    dense lower = {matrix + inner, edge, inner, order};
    dense corner = {matrix + inner * order + inner, edge, edge, order};
    for (int j = 0; j < inner; j++)
        memcpy(inverse.values + j * order, matrix + j * order, inner * sizeof *matrix);
    LAPACKgetrf_(&inner, &inner, inverse.values, &order, pivots, &info);
    if (info == 0)
        LAPACKgetri_(&inner, inverse.values, &order, pivots, work, &room, &info);
    if (info != 0)
        inverse.values[0] = NAN;
    multiply(1, inverse, (dense){matrix + inner * order, inner, edge, order}, 0, back);
    multiply(-1, lower, inverse, 0, (dense){part->forward + inner, edge, inner, order});
    multiply(-1, lower, back, 1, corner);
    for (int j = 0; j < edge; j++)
        for (int i = 0; i < edge; i++)
            work[i * edge + j] = corner.values[j * order + i];
    return MatSetValues(self->skeleton, edge, part->edge_row, edge, part->edge_row, work,
                        ADD_VALUES);
}

/* Adds a block to the matrices of a batch, which lie largest^2 apart. */
static void add_block(const cf_condensed *self, cf_system *system, int batch, cf_component test,
                      cf_component trial, double *matrices)
{
    const cf_lanes *block = cf_bulk_block(system, test, trial);
    int n = self->space->basis.nodes;
    for (int lane = 0; lane < CF_LANES && batch * CF_LANES + lane < self->space->elements; lane++) {
        const piece *part = &self->pieces[batch * CF_LANES + lane];
        const int *rows =
            part->position + ((test.m - self->first) * CF_FIELDS + test.field) * n * n;
        const int *columns =
            part->position + ((trial.m - self->first) * CF_FIELDS + trial.field) * n * n;
        for (int j = 0; j < n * n; j++) {
            if (columns[j] < 0)
                continue;
            double *column = matrices + (size_t)lane * self->largest * self->largest +
                             columns[j] * (part->inner + part->edge);
            const cf_lanes *from = block + j / n * n * n + j % n;
            for (int b = 0; b < n; b++)
                for (int a = 0; a < n; a++)
                    if (rows[b * n + a] >= 0)
                        column[rows[b * n + a]] += from[(b * n * n + a) * n][lane];
        }
    }
}

static PetscErrorCode condense_batch(cf_condensed *self, cf_system *system, int batch,
                                     double *matrices, PetscBLASInt *pivots)
{
    size_t room = (size_t)self->largest * self->largest;
    memset(matrices, 0, CF_LANES * room * sizeof *matrices);
    for (int fields = 0; fields < CF_FIELDS * CF_FIELDS; fields++)
        for (int modes = 0; modes < self->count * self->count; modes++) {
            cf_component test = {fields / CF_FIELDS, self->first + modes % self->count};
            cf_component trial = {fields % CF_FIELDS, self->first + modes / self->count};
            if ((test.m > 0 || test.field != CF_UTHETA) &&
                (trial.m > 0 || trial.field != CF_UTHETA))
                add_block(self, system, batch, test, trial, matrices);
        }
    for (int lane = 0; lane < CF_LANES && batch * CF_LANES + lane < self->space->elements; lane++)
        PetscCall(eliminate(self, &self->pieces[batch * CF_LANES + lane], matrices + lane * room,
                            matrices + CF_LANES * room, pivots));
    return 0;
}

static PetscErrorCode factorise_skeleton(cf_condensed *self)
{
    MatFactorInfo info;
    PetscCall(MatFactorInfoInitialize(&info));
    info.fill = 4;
    PetscCall(MatAssemblyBegin(self->skeleton, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(self->skeleton, MAT_FINAL_ASSEMBLY));
    if (!self->factor) {
        IS rows, columns;
        /* MUMPS pays for its overheads only once the blocks are large. */
        MatSolverType package = self->count > 2 ? MATSOLVERMUMPS : MATSOLVERPETSC;
        PetscCall(MatGetFactor(self->skeleton, package, MAT_FACTOR_LU, &self->factor));
        PetscCall(MatGetOrdering(self->skeleton, MATORDERINGND, &rows, &columns));
        PetscCall(MatLUFactorSymbolic(self->factor, self->skeleton, rows, columns, &info));
        ISDestroy(&rows);
        ISDestroy(&columns);
    }
    return MatLUFactorNumeric(self->factor, self->skeleton, &info);
}

static PetscErrorCode condense(cf_condensed **runs, int count, cf_system *system,
                               const double *state, cf_pool *scratch)
{
    size_t largest = 0;
    for (int i = 0; i < count; i++) {
        largest = PetscMax(largest, (size_t)runs[i]->largest);
        if (runs[i]->factor)
            PetscCall(MatZeroEntries(runs[i]->skeleton));
    }
    double *matrices = CF_TAKE(scratch, matrices, (CF_LANES + 1) * largest * largest);
    PetscBLASInt *pivots = CF_TAKE(scratch, pivots, largest);
    if (scratch->failed)
        return PETSC_ERR_MEM;
    for (int batch = 0; batch * CF_LANES < system->space.elements; batch++) {
        cf_bulk_linearise(system, state, batch);
        for (int i = 0; i < count; i++)
            PetscCall(condense_batch(runs[i], system, batch, matrices, pivots));
    }
    return 0;
}

PetscErrorCode cf_condensed_factorise(cf_condensed **runs, int count, cf_system *system,
                                      const double *state)
{
    cf_pool scratch = {0};
    PetscErrorCode code = condense(runs, count, system, state, &scratch);
    cf_pool_release(&scratch);
    for (int i = 0; code == 0 && i < count; i++)
        code = factorise_skeleton(runs[i]);
    return code;
}

static PetscErrorCode solve_skeleton(cf_condensed *self, dense right, dense left)
{
    if (right.columns == 1) {
        PetscCall(VecPlaceArray(self->right, right.values));
        PetscCall(VecPlaceArray(self->left, left.values));
        PetscCall(MatSolve(self->factor, self->right, self->left));
        PetscCall(VecResetArray(self->right));
        return VecResetArray(self->left);
    }
    Mat given = NULL, found = NULL;
    PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, right.rows, right.columns, right.values, &given));
    PetscErrorCode code =
        MatCreateSeqDense(PETSC_COMM_SELF, left.rows, left.columns, left.values, &found);
    if (code == 0)
        code = MatMatSolve(self->factor, given, found);
    MatDestroy(&given);
    MatDestroy(&found);
    return code;
}

/* Solves each element with its edges held, and passes the reactions on to the skeleton. */
static void sweep_forward(const cf_condensed *self, dense all, dense right, dense in, dense out)
{
    for (const piece *part = self->pieces; part < self->pieces + self->space->elements; part++) {
        int order = part->inner + part->edge;
        for (int j = 0; j < all.columns; j++)
            for (int i = 0; i < part->inner; i++)
                in.values[j * in.lead + i] = all.values[j * all.lead + part->inner_slot[i]];
        out.rows = order;
        multiply(1, (dense){part->forward, order, part->inner, order}, in, 0, out);
        for (int j = 0; j < all.columns; j++) {
            const double *column = out.values + j * out.lead;
            for (int i = 0; i < part->inner; i++)
                all.values[j * all.lead + part->inner_slot[i]] = column[i];
            for (int i = 0; i < part->edge; i++)
                right.values[j * right.lead + part->edge_row[i]] += column[part->inner + i];
        }
    }
}

static void sweep_back(const cf_condensed *self, dense all, dense left, dense in, dense out)
{
    for (const piece *part = self->pieces; part < self->pieces + self->space->elements; part++) {
        for (int j = 0; j < all.columns; j++)
            for (int i = 0; i < part->edge; i++)
                in.values[j * in.lead + i] = left.values[j * left.lead + part->edge_row[i]];
        out.rows = part->inner;
        multiply(1, (dense){part->back, part->inner, part->edge, part->inner}, in, 0, out);
        for (int j = 0; j < all.columns; j++)
            for (int i = 0; i < part->inner; i++)
                all.values[j * all.lead + part->inner_slot[i]] -= out.values[j * out.lead + i];
    }
}

PetscErrorCode cf_condensed_solve(cf_condensed *self, int columns, double *vectors)
{
    int length = self->count * self->space->stride, rows = self->rows, order = self->largest;
    double *work = malloc(sizeof *work * 2 * (rows + order) * columns);
    if (!work)
        return PETSC_ERR_MEM;
    dense all = {vectors, length, columns, length};
    dense right = {work, rows, columns, rows}, left = {work + rows * columns, rows, columns, rows};
    dense in = {left.values + rows * columns, order, columns, order};
    dense out = {in.values + order * columns, order, columns, order};
    for (int j = 0; j < columns; j++)
        for (int row = 0; row < rows; row++)
            right.values[j * rows + row] = vectors[j * length + self->slot_of_row[row]];
    sweep_forward(self, all, right, in, out);
    PetscErrorCode code = solve_skeleton(self, right, left);
    if (code == 0) {
        for (int j = 0; j < columns; j++)
            for (int row = 0; row < rows; row++)
                vectors[j * length + self->slot_of_row[row]] = left.values[j * rows + row];
        sweep_back(self, all, left, in, out);
    }
    free(work);
    return code;
}

/* As it loads, OpenBLAS starts a thread for each core, and each spins for a while. capflow fills
 * the cores with its own workers, so it shows the libraries one core until they have loaded.
 * OPENBLAS_NUM_THREADS would do, but the environment cannot be changed that early. */
#include <sched.h>
#include <stdbool.h>

static cpu_set_t allowed;
static bool narrowed;

static void narrow(void)
{
    int current = sched_getcpu();
    if (current < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(current, &one);
    narrowed = sched_setaffinity(0, sizeof one, &one) == 0;
}

/* The loader runs this before the libraries' constructors, and the program's own after them. */
__attribute__((used,
               section(".preinit_array"))) static void (*const BEFORE_LIBRARIES)(void) = narrow;

__attribute__((constructor)) static void widen(void)
{
    if (narrowed)
        sched_setaffinity(0, sizeof allowed, &allowed);
}

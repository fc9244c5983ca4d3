/* Apart from score.c, so that the renderer's own tests do not link the detector. */
#include "tests/analysis/score.h"
#include "tests/support/support.h"

cf_scene test_scene(const char *name, long seed)
{
    cf_error error;
    cf_scene scene;
    assert_ok(cf_scene_named(name, seed, &scene, &error));
    return scene;
}

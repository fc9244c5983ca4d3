/* A CIH or CIHX header beside a fixed MRAW file. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char *header;
    if (!header) {
        header = test_scratch("input.cihx");
        test_write("input.mraw", test_format("%2000d", 1));
    }
    fuzz_write(header, bytes, size);
    fuzz_read(header);
    return 0;
}

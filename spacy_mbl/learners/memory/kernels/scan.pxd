# A lower bound on the overlap distance of many cases at once.

from libc.stdint cimport uint8_t


cdef extern from *:
    """
    #include <stddef.h>
    #include <stdint.h>
    #include <string.h>
    #define MBL_LANES 64
    /* Sum the costs of the mismatches of blocks of 64 cases, `stride` bytes apart. Stop at the
       first block with a sum within the limit. Return how many blocks had none. */
    #define MBL_SCAN(name)                                                                    \\
        static int name(const uint8_t *bytes, size_t stride, int n_blocks, const uint8_t *query, \\
                        const uint8_t *costs, size_t n_features, int limit, uint8_t *out) {   \\
            for (int block = 0; block < n_blocks; block++, bytes += stride) {                 \\
                uint8_t sums[MBL_LANES] = {0}, least = 255;                                   \\
                for (size_t i = 0; i < n_features * MBL_LANES; i += MBL_LANES)                \\
                    for (size_t j = 0; j < MBL_LANES; j++)                                    \\
                        sums[j] += (bytes[i + j] == query[i + j] ? 0 : 255) & costs[i + j];   \\
                for (size_t j = 0; j < MBL_LANES; j++)                                        \\
                    least = sums[j] < least ? sums[j] : least;                                \\
                if (least <= limit) {                                                         \\
                    memcpy(out, sums, MBL_LANES);                                             \\
                    return block;                                                             \\
                }                                                                             \\
            }                                                                                 \\
            return n_blocks;                                                                  \\
        }
    /* Compilers vectorise it. AVX2 is chosen at run time, so that a wheel runs on any processor. */
    MBL_SCAN(mbl_scan_anywhere)
    #if defined(__GNUC__) && defined(__x86_64__)
    __attribute__((target("avx2"))) MBL_SCAN(mbl_scan_avx2)
    #define mbl_scan (__builtin_cpu_supports("avx2") ? mbl_scan_avx2 : mbl_scan_anywhere)
    #else
    #define mbl_scan mbl_scan_anywhere
    #endif
    """
    enum: LANES "MBL_LANES"
    int skip_blocks "mbl_scan"(
        const uint8_t* blocks,
        size_t stride,
        int n_blocks,
        const uint8_t* query,
        const uint8_t* costs,
        size_t n_features,
        int limit,
        uint8_t* sums,
    ) noexcept nogil

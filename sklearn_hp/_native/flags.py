"""The compiler flags of the build, which the checks of the C++ read too."""

# A compiler that may contract a * b + c into one instruction does so only on some
# processors. Without that, exact distances have the same bits on all of them.
MSVC_FLAGS = "/std:c++17 /O2 /EHsc /fp:precise /permissive- /DNOMINMAX"
GCC_FLAGS = "-std=c++17 -O3 -g0 -ffp-contract=off -fno-math-errno -fvisibility=hidden"
# On Windows, GCC spills AVX registers to a stack that it has not aligned for them.
MINGW_FLAGS = f"{GCC_FLAGS} -Wa,-muse-unaligned-vector-move"

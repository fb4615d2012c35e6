/* Comes before each source. MinGW's headers work only if the first of them takes the compiler for gcc. */
#pragma clang system_header
#define __GNUC__ 4
#define __GNUC_MINOR__ 2
#define __GNUC_PATCHLEVEL__ 1
#include <_mingw.h>
#undef __GNUC__
#undef __forceinline

/* For any other compiler, its math.h reads a float's NaN as a double. */
#define __QNANF mock_nan
__declspec(selectany) const double mock_nan = __builtin_nan("");

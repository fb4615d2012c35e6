#!/bin/sh
# Usage: microsoft.sh cl|clang-cl|clang ARGUMENTS...
# Each is clang building for Microsoft's ABI with lld-link. MinGW's headers and import libraries stand for the SDK.
mingw=/usr/x86_64-w64-mingw32
first="$(dirname "$0")/mingw_headers.h"
name=$1
shift
case " $* " in
*" /LD "* | *" -shared "*) entry=/noentry ;;
*) entry="/entry:main /subsystem:console" ;;
esac
linker="$entry /alternatename:_fltused=__ImageBase /alternatename:__chkstk=___chkstk_ms /libpath:$mingw/lib"
linker="$linker libucrt.a libmingwex.a libmingw32.a $(x86_64-w64-mingw32-gcc -print-libgcc-file-name) libkernel32.a"
clang="clang --target=x86_64-pc-windows-msvc -fuse-ld=lld -D_UCRT"
if [ "$name" = clang ]; then
    exec $clang -nostdlib -isystem $mingw/include -include "$first" "$@" $(printf -- '-Xlinker %s ' $linker)
fi
case " $* " in
*" /link "*) ;;
*) linker="/link $linker" ;;
esac
if [ "$name" = cl ]; then
    # As near to cl as clang comes: it does not say that it is clang, and refuses what cl does not have.
    case " $* " in *" /clang:"* | *" -"[fm]*) echo "cl : Command line error D8021 : not an option of cl" && exit 2 ;; esac
    set -- /U__clang__ -Werror=gnu -Werror=vla -Werror=pointer-arith -Werror=unknown-argument "$@"
fi
exec $clang --driver-mode=cl /GS- /Zl /imsvc $mingw/include "/FI$first" "$@" $linker

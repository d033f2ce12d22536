# A toolchain file for AArch64 Linux, on Debian's g++-aarch64-linux-gnu and qemu-user. See docs/install.md.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)

# The environment variable AARCH64_ROOT names a folder of unpacked arm64 packages. Multiarch needs none.
set(aarch64_root $ENV{AARCH64_ROOT})
list(APPEND CMAKE_PREFIX_PATH ${aarch64_root}/usr)
if(aarch64_root)
  set(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES ${aarch64_root}/usr/include/aarch64-linux-gnu)
endif()
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu
    -E LD_LIBRARY_PATH=${aarch64_root}/usr/lib/aarch64-linux-gnu:${aarch64_root}/lib/aarch64-linux-gnu)

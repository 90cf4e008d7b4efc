# What the stages of scripts/test need besides Rust. Installs it on Debian, and names it elsewhere.

# A program or file, the Debian package that has it, and the stages that need it.
needs="
sollya                       sollya                    lint
python3                      python3-venv              lint programs
glslangValidator             glslang-tools             host ship older aarch64 emulated windows
spirv-as                     spirv-tools               host ship older aarch64 emulated windows
cbindgen                     cbindgen                  host
cc                           gcc                       host ship
pkg-config                   pkgconf                   ship
Xvfb                         xvfb                      ship programs windows
weston                       weston                    ship programs
vkcube                       vulkan-tools              ship programs
/usr/include/X11/Xlib.h      libx11-dev                ship
/usr/include/xcb/xcb.h       libxcb1-dev               ship
/usr/include/vulkan          libvulkan-dev             ship windows
/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json  vulkan-validationlayers  ship
qemu-x86_64                  qemu-user                 older aarch64 emulated
aarch64-linux-gnu-gcc        gcc-aarch64-linux-gnu     aarch64 emulated
/usr/aarch64-linux-gnu/lib/crt1.o  libc6-dev-arm64-cross  aarch64 emulated
x86_64-w64-mingw32-gcc       gcc-mingw-w64-x86-64-win32  windows
wine                         wine                      windows
/usr/lib/wine/wine64         wine64                    windows
chromium                     chromium                  programs
glmark2-es2                  glmark2-es2-x11           programs
/usr/share/doc/libgles2      libgles2                  programs
/usr/share/doc/libegl1       libegl1                   programs
/usr/share/doc/libgl1-mesa-dri  libgl1-mesa-dri        programs
"

# Prints a compiler that has the standard library for AArch64: the usual one, or else Debian's.
rustc_for_aarch64() {
    local rustc
    for rustc in rustc /usr/bin/rustc; do
        if [[ -d $("$rustc" --print target-libdir --target aarch64-unknown-linux-gnu 2>/dev/null) ]]; then
            echo "$rustc"
            return
        fi
    done
    return 1
}

missing_packages() {
    local need package stages stage
    while read -r need package stages; do
        for stage in $stages; do
            [[ " $* " == *" $stage "* ]] || continue
            [[ $need == /* && -e $need ]] || command -v "$need" >/dev/null || echo "$package"
        done
    done <<<"$needs"
    if [[ " $* " == *@( aarch64 | emulated )* ]] && ! rustc_for_aarch64 >/dev/null; then
        printf '%s\n' rustc-web libstd-rust-web-dev:arm64
    fi
}

install_packages() {
    local missing as_root=(env DEBIAN_FRONTEND=noninteractive)
    missing=$(missing_packages "$@" | sort -u | tr '\n' ' ')
    [[ -n $missing ]] || return 0
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    if command -v apt-get >/dev/null; then
        echo "Installing $missing"
        [[ $missing != *:arm64* ]] || "${as_root[@]}" dpkg --add-architecture arm64 || true
        "${as_root[@]}" apt-get update -qq || true
        # shellcheck disable=SC2086 # A word for each package.
        "${as_root[@]}" apt-get install -qq -y --no-install-recommends $missing >/dev/null && return
    fi
    echo "The tests need what Debian 12 has in these packages: $missing" >&2
    if [[ $missing == *rustc-web* ]]; then
        echo "In place of the two for Rust: rustup target add aarch64-unknown-linux-gnu" >&2
    fi
    echo "Install them, or run fewer stages, as in: scripts/test lint host" >&2
    return 1
}

# What the stages of scripts/test need besides Rust. Installs it on Debian, and names it elsewhere.

# A stage, a program or file that it needs, and the Debian package that has it.
needs="
lint     sollya                 sollya
host     glslangValidator       glslang-tools
host     spirv-as               spirv-tools
host     cbindgen               cbindgen
host     cc                     gcc
older    glslangValidator       glslang-tools
older    spirv-as               spirv-tools
older    qemu-x86_64            qemu-user
aarch64  glslangValidator       glslang-tools
aarch64  spirv-as               spirv-tools
aarch64  qemu-aarch64           qemu-user
aarch64  aarch64-linux-gnu-gcc  gcc-aarch64-linux-gnu
aarch64  /usr/aarch64-linux-gnu/lib/crt1.o  libc6-dev-arm64-cross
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
    local stage need package
    while read -r stage need package; do
        [[ -n $stage && " $* " == *" $stage "* ]] || continue
        [[ $need == /* && -e $need ]] || command -v "$need" >/dev/null || echo "$package"
    done <<<"$needs"
    if [[ " $* " == *" aarch64 "* ]] && ! rustc_for_aarch64 >/dev/null; then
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

# What the scripts in this folder share. They run in the repository's root.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs Debian packages, unless they are there.
debian_packages() {
    local installed
    # dpkg-query fails for a package that it has never seen, so only its count of installed ones is trusted.
    installed=$(dpkg-query --show --showformat='${Status}\n' "$@" 2>/dev/null | grep -cx 'install ok installed') || true
    [ "$installed" -lt $# ] || return 0
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

# Installs Python packages into the environment that is named first, and puts that on the path.
python_packages() {
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
    PATH="$PWD/$1/bin:$PATH"
}

# Zig compiles C and links for other systems, and for an older glibc.
use_zig() {
    python_packages target/zig-venv ziglang==0.15.2 cargo-zigbuild==0.24.1 maturin==1.16.0 auditwheel
}

# Debian's compiler comes with the source of the standard library, which -Zbuild-std then builds for any system.
use_debian_rust() {
    debian_packages rustc-web rust-web-src
    export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target/debian
    # Stripping a Mac program takes rust-objcopy, which Debian does not ship.
    export CARGO_TARGET_AARCH64_APPLE_DARWIN_RUSTFLAGS=-Cstrip=none CARGO_TARGET_X86_64_APPLE_DARWIN_RUSTFLAGS=-Cstrip=none
}

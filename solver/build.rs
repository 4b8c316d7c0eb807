//! Sets `cfg(has_inari)` on the targets for which `Cargo.toml` brings inari in.

use std::env;

fn main() {
    let architecture = env::var("CARGO_CFG_TARGET_ARCH").unwrap_or_default();
    let features = env::var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    let has = |wanted| features.split(',').any(|feature| feature == wanted);
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(has_inari)");
    if architecture == "aarch64" || (architecture == "x86_64" && has("avx") && has("fma")) {
        println!("cargo::rustc-cfg=has_inari");
    }
}

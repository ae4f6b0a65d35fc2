//! Tells the crate whether it is built without optimisation, which no `cfg` of Rust's own does.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!(
        "cargo::rustc-check-cfg=cfg(unoptimised, disable_dispatch_avx2, disable_dispatch_avx512)"
    );
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimised");
    }
}

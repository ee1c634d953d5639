fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A new notation brings a grammar file that lalrpop has not yet asked to watch.
    println!("cargo::rerun-if-changed=src/notation");
    // The examples and the manual are built in.
    println!("cargo::rerun-if-changed=grammars\ncargo::rerun-if-changed=sessions\ncargo::rerun-if-changed=docs");
    // Windows gives a main thread 1 MiB of stack, and other systems the 8 that the program is tested with.
    if std::env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|environment| environment == "msvc") {
        println!("cargo::rustc-link-arg-bins=/STACK:8388608");
    }
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}

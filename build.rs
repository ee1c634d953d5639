fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A new notation brings a grammar file that lalrpop has not yet asked to watch.
    println!("cargo::rerun-if-changed=src/notation");
    // The examples and the manual are built in.
    println!("cargo::rerun-if-changed=grammars\ncargo::rerun-if-changed=sessions\ncargo::rerun-if-changed=docs");
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}

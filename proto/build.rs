//! Generates the gRPC types with protox, so that building needs no `protoc`.

use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=psibound");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_source_info(true).open_files(["psibound/v1/work.proto", "psibound/v1/admin.proto"])?;
    fs::write(
        Path::new(&env::var("OUT_DIR")?).join("descriptors.bin"),
        compiler.encode_file_descriptor_set(),
    )?;
    Ok(tonic_prost_build::configure().build_transport(false).compile_fds(compiler.file_descriptor_set())?)
}

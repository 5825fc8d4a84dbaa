//! Generates the gRPC types with protox, so that building needs no `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=psibound");
    let descriptors = protox::compile(["psibound/v1/work.proto", "psibound/v1/admin.proto"], ["."])?;
    Ok(tonic_prost_build::configure().build_transport(false).compile_fds(descriptors)?)
}

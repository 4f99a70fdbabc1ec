//! Stops a build for another system, and makes cargo rebuild gavel when the problems that it embeds change.

fn main() {
    println!("cargo::rerun-if-changed=testdata");
    // Said here, the compiler's hundreds of errors about missing system calls never come.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system != "linux") {
        println!(
            "cargo::error=gavel runs only on Linux, whose kernel confines the programs; \
             use WSL 2 on Windows, and a virtual machine or a container on macOS"
        );
    }
}

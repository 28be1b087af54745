fn main() -> std::process::ExitCode {
    ccpsh::main()
}

fn main() -> std::process::ExitCode {
    pixelbridge::main()
}

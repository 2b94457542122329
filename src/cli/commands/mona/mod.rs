//! `shaut mona`.

/// Takes the words after `shaut mona`, or after the program's name when that is `mona`.
pub fn run(_: Vec<std::ffi::OsString>) -> std::process::ExitCode {
    crate::output::note("`shaut mona` is not built yet");
    crate::output::BAD_INPUT.into()
}

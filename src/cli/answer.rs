//! Prints a certificate that was found, or why there is none.

use super::{Ending, Trouble, output, progress, read_file};
use crate::check::Input;
use crate::infer::Failure;
use crate::syntax::encode_like;
use same_file::Handle;
use std::path::Path;

pub(super) fn answer(
    file: &Path,
    find: impl FnOnce(Input) -> Result<String, Failure> + Send,
) -> Result<Ending, Trouble> {
    let input = read_file(file)?;
    let host =
        input.0.path.as_deref().is_some_and(is_standard_output).then(|| input.0.bytes.clone());
    match progress::shown(|| find(input)) {
        Ok(certificate) => {
            let appendix = host.and_then(|host| appendix(&host, &certificate));
            output::print_bytes(&appendix.unwrap_or(certificate.into_bytes()))?;
            Ok(Ending::Accepted)
        }
        Err(failure) => {
            output::complain(&failure.text());
            Ok(Ending::Refused)
        }
    }
}

/// Whether output goes to this file, as after `>> FILE`.
fn is_standard_output(path: &Path) -> bool {
    // Opening a pipe again could wait for ever.
    path.is_file()
        && matches!((Handle::from_path(path), Handle::stdout()), (Ok(file), Ok(out)) if file == out)
}

/// A text in the encoding and with the line endings of the file that it will join.
fn appendix(host: &[u8], text: &str) -> Option<Vec<u8>> {
    let mark = encode_like(host, "")?.len();
    Some(encode_like(host, text)?.split_off(mark))
}

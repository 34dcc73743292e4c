//! Whether a list of patterns covers every value, by its shape alone.

use crate::elaborate::tree::{Pattern, Program};

/// Past this many rows looked at, the answer is "no", and the step prover takes over.
const MOST_ROWS: usize = 20_000;

pub(super) fn covers_everything<'a>(
    program: &Program,
    patterns: impl Iterator<Item = &'a Pattern>,
) -> bool {
    covers(program, patterns.map(|pattern| vec![pattern]).collect(), &mut 0)
}

/// A pattern's constructor and its parts.
fn shape(pattern: &Pattern) -> Option<(usize, &[Pattern])> {
    match pattern {
        Pattern::Construct(_, index, parts) => Some((*index, parts)),
        Pattern::Tuple(parts) => Some((0, parts)),
        Pattern::Bool(value) => Some((usize::from(*value), &[])),
        Pattern::Wildcard | Pattern::Bind(_) | Pattern::Number(_) => None,
    }
}

fn fits_all(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Wildcard | Pattern::Bind(_))
}

/// Each row is a list of patterns for the same list of values, the next one last.
fn covers(program: &Program, rows: Vec<Vec<&Pattern>>, work: &mut usize) -> bool {
    *work += rows.len();
    if rows.iter().any(|row| row.iter().all(|pattern| fits_all(pattern))) {
        return true;
    }
    if rows.is_empty() || *work > MOST_ROWS {
        return false;
    }
    let arities = rows.iter().find_map(|row| match row.last()? {
        Pattern::Construct(data, ..) => {
            Some(program.datas[data.0].constructors.iter().map(|c| c.fields.len()).collect())
        }
        Pattern::Tuple(parts) => Some(vec![parts.len()]),
        Pattern::Bool(_) => Some(vec![0, 0]),
        _ => None,
    });
    arities.unwrap_or(vec![0]).into_iter().enumerate().all(|(constructor, arity)| {
        let narrowed = rows.iter().filter_map(|row| {
            let (first, rest) = row.split_last()?;
            let parts = match shape(first) {
                Some((index, parts)) if index == constructor => parts.iter().collect(),
                _ if fits_all(first) => vec![&Pattern::Wildcard; arity],
                _ => return None,
            };
            Some([rest, &parts].concat())
        });
        covers(program, narrowed.collect(), work)
    })
}

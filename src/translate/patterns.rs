//! Which values a list of patterns leaves out, by its shape alone.

use crate::elaborate::tree::{CONS, DataId, LIST, Pattern, Program};
use crate::syntax::FileId;
use excert_kernel::Rational;
use std::collections::BTreeSet;

/// Past this many rows looked at, the search gives up, and the step prover takes over.
const MOST_ROWS: usize = 20_000;
/// How many missing patterns a message names.
const MOST_NAMED: usize = 4;

/// Patterns for the same list of values, the next one last.
type Row<'a> = Vec<&'a Pattern>;

/// What no row fits, as far as it was looked for.
pub(crate) struct Gaps {
    /// Each has one pattern for each value, in the order of the rows' own.
    found: Vec<Vec<Pattern>>,
    gave_up: bool,
}

impl Gaps {
    /// Each row has a pattern for each of `width` values.
    pub fn of(program: &Program, rows: Vec<Row>, width: usize) -> Self {
        let mut work = 0;
        let found = gaps(program, rows, width, &mut work);
        Self { found, gave_up: work > MOST_ROWS }
    }

    pub fn is_none(&self) -> bool {
        self.found.is_empty() && !self.gave_up
    }

    /// The first few as a list in words, each as `word` puts its patterns.
    pub fn in_words(
        &self,
        program: &Program,
        module: FileId,
        word: impl Fn(Vec<String>) -> String,
    ) -> Option<String> {
        let texts = |gap: &Vec<Pattern>| gap.iter().map(|p| show(program, module, p)).collect();
        let mut named: Vec<_> =
            self.found.iter().map(|gap| format!("`{}`", word(texts(gap)))).collect();
        if named.len() > MOST_NAMED {
            named.truncate(MOST_NAMED);
            named.push("some others".to_owned());
        }
        let last = named.pop()?;
        Some(if named.is_empty() { last } else { format!("{} or {last}", named.join(", ")) })
    }
}

/// The outermost layer of a pattern.
#[derive(Clone, PartialEq)]
enum Head {
    Construct(DataId, usize),
    Tuple,
    Bool(bool),
    Number(Rational),
    Any,
}

impl Head {
    fn of(pattern: &Pattern) -> (Self, &[Pattern]) {
        match pattern {
            Pattern::Construct(data, index, parts) => (Self::Construct(*data, *index), parts),
            Pattern::Tuple(parts) => (Self::Tuple, parts),
            Pattern::Bool(value) => (Self::Bool(*value), &[]),
            Pattern::Number(number) => (Self::Number(number.clone()), &[]),
            Pattern::Wildcard | Pattern::Bind(_) => (Self::Any, &[]),
        }
    }

    fn with(&self, parts: Vec<Pattern>) -> Pattern {
        match self {
            Self::Construct(data, index) => Pattern::Construct(*data, *index, parts),
            Self::Tuple => Pattern::Tuple(parts),
            Self::Bool(value) => Pattern::Bool(*value),
            Self::Number(number) => Pattern::Number(number.clone()),
            Self::Any => Pattern::Wildcard,
        }
    }
}

fn fits_all(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Wildcard | Pattern::Bind(_))
}

/// The heads to try for the next value, each with its number of parts. Of all numbers, one that no
/// row names is enough, as a row that fits it fits every other.
fn heads(program: &Program, rows: &[Row]) -> Vec<(Head, usize)> {
    let column = || rows.iter().filter_map(|row| row.last().copied());
    match column().find(|pattern| !fits_all(pattern)) {
        Some(Pattern::Construct(data, ..)) => (program.datas[data.0].constructors.iter())
            .enumerate()
            .map(|(index, constructor)| (Head::Construct(*data, index), constructor.fields.len()))
            .collect(),
        Some(Pattern::Tuple(parts)) => vec![(Head::Tuple, parts.len())],
        Some(Pattern::Bool(_)) => vec![(Head::Bool(false), 0), (Head::Bool(true), 0)],
        Some(_) => {
            let named: BTreeSet<_> = column()
                .filter_map(|pattern| match pattern {
                    Pattern::Number(number) => Some(number.clone()),
                    _ => None,
                })
                .collect();
            let unnamed = (0_i64..).map(Rational::from).find(|number| !named.contains(number));
            vec![(unnamed.map_or(Head::Any, Head::Number), 0)]
        }
        None => vec![(Head::Any, 0)],
    }
}

fn gaps(program: &Program, rows: Vec<Row>, width: usize, work: &mut usize) -> Vec<Vec<Pattern>> {
    if rows.is_empty() {
        return vec![(0..width).map(|_| Pattern::Wildcard).collect()];
    }
    *work += rows.len();
    if rows.iter().any(|row| row.iter().all(|pattern| fits_all(pattern))) || *work > MOST_ROWS {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (head, arity) in heads(program, &rows) {
        let narrowed = rows.iter().filter_map(|row| {
            let (next, rest) = row.split_last()?;
            let parts: Row = match Head::of(next) {
                (Head::Any, _) => vec![&Pattern::Wildcard; arity],
                (own, parts) if own == head => parts.iter().collect(),
                _ => return None,
            };
            Some([rest, &parts].concat())
        });
        for mut gap in gaps(program, narrowed.collect(), width - 1 + arity, work) {
            let parts = gap.split_off(width - 1);
            gap.push(head.with(parts));
            found.push(gap);
        }
        if found.len() > MOST_NAMED {
            break;
        }
    }
    found
}

fn show(program: &Program, module: FileId, pattern: &Pattern) -> String {
    let one = |pattern| show(program, module, pattern);
    let all = |parts: &[Pattern]| {
        parts.iter().map(|part| show(program, module, part)).collect::<Vec<_>>().join(", ")
    };
    match pattern {
        Pattern::Wildcard | Pattern::Bind(_) => "_".to_owned(),
        Pattern::Number(number) => number.to_string(),
        Pattern::Bool(value) => value.to_string(),
        Pattern::Tuple(parts) => format!("({})", all(parts)),
        Pattern::Construct(LIST, ..) => {
            let (mut items, mut rest) = (Vec::new(), pattern);
            while let Pattern::Construct(LIST, CONS, parts) = rest {
                items.push(one(&parts[0]));
                rest = &parts[1];
            }
            if !fits_all(rest) {
                return format!("[{}]", items.join(", "));
            }
            let head = |item: &String| match item.ends_with(":: _") {
                true => format!("({item}) :: "),
                false => format!("{item} :: "),
            };
            items.iter().map(head).collect::<String>() + "_"
        }
        Pattern::Construct(data, index, parts) => {
            let data = &program.datas[data.0];
            let name = &data.constructors[*index].name;
            let name = program.shown_name(module, data.header.keyword.file, name);
            if parts.is_empty() { name.to_string() } else { format!("{name}({})", all(parts)) }
        }
    }
}

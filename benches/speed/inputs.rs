//! The certificates that the benchmark writes.

pub const TEN_LINES: &str = "\
import monad
import logs

def halve(n: Nat): ProperDist<Int>
:= if n <= 1 then dunit(n) else coin(1/2, tick(1, halve(n div 2)), dunit(n))

theorem halve_cost(n: Nat) requires n >= 1
  shows expectCost(halve(n)) <= log2(n)
  decreases n
by auto
";

/// A way for a file to grow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// Each theorem cites the one before it and a law of the library.
    Citing,
    /// Each theorem is about a program of its own, and is marked `@auto`.
    Marked,
    /// Each theorem is the cost of a recursive program of its own, by induction.
    Inductions,
    /// Each link of one `calc` needs arithmetic, and every other one a hypothesis.
    Calc,
    /// Each definition calls the one before it, and a theorem is about the last.
    Definitions,
}

impl Shape {
    pub fn text(self, size: usize) -> String {
        let (head, part, tail): (&str, fn(usize) -> String, String) = match self {
            Self::Citing => (CITING, citing, String::new()),
            Self::Marked => (&format!("import monad\n{}", marked(1)), marked, String::new()),
            Self::Inductions => {
                (&format!("import monad\n{}", induction(1)), induction, String::new())
            }
            Self::Calc => (&calc_head(size), link, "qed\n".to_owned()),
            Self::Definitions => (DEFINITIONS, definition, about_stage(size)),
        };
        // The head holds the first part.
        head.to_owned() + &(2..=size).map(part).collect::<String>() + &tail
    }
}

const CITING: &str = "\
import lists

theorem bound1(l, m: List<Int>)
  requires length(l) <= length(m)
  shows length(l ++ m) + length(l) <= 3 * length(m)
by length_append
";

fn citing(k: usize) -> String {
    let (before, next, total) = (k - 1, k + 1, k + 2);
    format!(
        "
theorem bound{k}(l, m: List<Int>)
  requires length(l) <= length(m)
  shows length(l ++ m) + {k} * length(l) <= {total} * length(m)
proof
  calc length(l ++ m) + {k} * length(l)
    <= {next} * length(m) + length(l)   by bound{before}(l, m)
     = {k} * length(m) + length(l ++ m)   by length_append
qed
"
    )
}

/// The programs call each other in tens. In one long chain, a sample of each would run all those
/// before it, and the work asked for would itself be quadratic.
fn marked(k: usize) -> String {
    let (before, depth) = (k - 1, (k - 1) % 10);
    let body = match depth {
        0 => format!("tick(n, dunit({k}))"),
        _ => format!("coin(1/2, retry{before}(n), tick(n + {}, dunit({k})))", depth + 1),
    };
    format!(
        "
def retry{k}(n: Nat): ProperDist<Int> := {body}

theorem retry{k}_cost(n: Nat) @auto
  shows expectCost(retry{k}(n)) = n + {depth}
by auto
"
    )
}

fn induction(k: usize) -> String {
    let odd = 2 * k + 1;
    format!(
        "
def climb{k}(n: Nat): ProperDist<Int>
:= if n = 0 then dunit(0) else coin(1/2, tick({k}, climb{k}(n - 1)), tick(n, climb{k}(n - 1)))

theorem climb{k}_cost(n: Nat)
  shows expectCost(climb{k}(n)) = n * (n + {odd}) / 4
  decreases n
by auto
"
    )
}

fn calc_head(links: usize) -> String {
    format!(
        "\
theorem chain(x, y: Real)
  requires 0 <= x <= y
  shows x * (y + 1) <= {}
proof
  calc x * (y + 1)
     = {}   by algebra
",
        calc_term(links),
        calc_term(1)
    )
}

/// An odd term multiplies out the one before it, and an even one is larger by `y`.
fn calc_term(k: usize) -> String {
    let half = k / 2;
    if k % 2 == 1 {
        format!("x * y + x + {half} * y")
    } else {
        format!("(x + {half}) * (y + 1) - {half}")
    }
}

fn link(k: usize) -> String {
    format!("    {} {}   by algebra\n", if k % 2 == 1 { " =" } else { "<=" }, calc_term(k))
}

const DEFINITIONS: &str = "def stage1(n: Nat): Nat ensures result >= n + 1 := n + 1\n";

fn definition(k: usize) -> String {
    format!("def stage{k}(n: Nat): Nat ensures result >= n + {k} := stage{}(n) + 1\n", k - 1)
}

fn about_stage(k: usize) -> String {
    format!("\ntheorem last(n: Nat)\n  shows stage{k}(n) > stage{}(n) > n\nby stage{k}\n", k - 1)
}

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
    /// Each theorem is about a program of its own, is marked `@auto`, and is found by the next.
    Marked,
    /// Each link of one `calc` needs arithmetic, and every other one a hypothesis.
    Calc,
    /// Each definition calls the one before it, and a theorem is about the last.
    Definitions,
}

impl Shape {
    pub fn text(self, size: usize) -> String {
        let (head, part, tail): (&str, fn(usize) -> String, String) = match self {
            Self::Citing => (CITING, citing, String::new()),
            Self::Marked => (MARKED, marked, String::new()),
            Self::Calc => (&calc_head(size), link, "qed\n".to_owned()),
            Self::Definitions => (DEFINITIONS, definition, about_stage(size)),
        };
        // The head holds the first part.
        head.to_owned() + &(2..=size).map(part).collect::<String>() + &tail
    }
}

const CITING: &str = "\
import monad

theorem bound1(d: ProperDist<Int>, c: Real)
  requires expectCost(d) <= c
  shows expectCost(tick(1, d)) <= c + 1
by cost_tick, proper
";

fn citing(k: usize) -> String {
    let before = k - 1;
    format!(
        "
theorem bound{k}(d: ProperDist<Int>, c: Real)
  requires expectCost(d) <= c
  shows expectCost(tick({k}, d)) <= c + {k}
proof
  calc expectCost(tick({k}, d))
     = expectCost(tick({before}, d)) + 1   by cost_tick, proper
    <= c + {k}   by bound{before}(d, c)
qed
"
    )
}

const MARKED: &str = "\
import monad

def retry1(n: Nat): ProperDist<Int> := tick(n, dunit(0))

theorem retry1_cost(n: Nat) @auto
  shows expectCost(retry1(n)) = n
by auto
";

fn marked(k: usize) -> String {
    let before = k - 1;
    format!(
        "
def retry{k}(n: Nat): ProperDist<Int> := coin(1/2, retry{before}(n), tick(n + {k}, dunit({k})))

theorem retry{k}_cost(n: Nat) @auto
  shows expectCost(retry{k}(n)) = n + {before}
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

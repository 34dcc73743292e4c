//! A check that remembers gives the report of one that does not, and proves little.

use super::*;

use crate::check::{Input, read_program};
use crate::report::json;
use crate::threads::on_deep_stack;
use fastrand::Rng;

/// The names of what was proved anew, and of what was sampled anew.
#[derive(Default)]
struct Log {
    names: Mutex<[Vec<String>; 2]>,
    /// It ends the check after so many proofs.
    patience: Option<usize>,
}

impl Watcher for Log {
    fn is_wanted(&self) -> bool {
        self.patience.is_none_or(|most| locked(&self.names)[0].len() < most)
    }

    fn starts(&self, stage: Stage, name: &str, _: usize, _: usize) {
        locked(&self.names)[stage as usize].push(name.to_owned());
    }
}

fn options(samples: usize) -> Options {
    Options { samples, ..Options::default() }
}

fn read(text: &str) -> Elaborated {
    read_program(vec![Input::text("a.xcert", text)])
}

/// Checks a text both ways, and gives the names of what was proved anew.
#[track_caller]
fn recheck(memory: &Memory, text: &str, samples: usize) -> Vec<String> {
    let log = Log::default();
    let again = json(&memory.check(read(text), &options(samples), &log).unwrap().report());
    let fresh =
        json(&Run::new(read(text), &options(samples), certify::Options::default()).report());
    let difference = again.lines().zip(fresh.lines()).find(|(a, b)| a != b);
    assert!(again == fresh, "{difference:#?}\n{text}");
    std::mem::take(&mut locked(&log.names)[0])
}

const FILE: &str = "import monad
import logs

type Small := {n: Int | 0 <= n && n <= 9}

data Tree := Leaf | Node(left: Tree, right: Tree)

def leaves(t: Tree): Int ensures result >= 1
:= match t with | Leaf => 1 | Node(l, r) => leaves(l) + leaves(r) end

def mirror(t: Tree): Tree
:= match t with | Leaf => Leaf | Node(l, r) => Node(mirror(r), mirror(l)) end

lemma mirror_leaves(t: Tree) @auto shows leaves(mirror(t)) = leaves(t) decreases t by auto

theorem twice(t: Tree) shows leaves(mirror(mirror(t))) = leaves(t) by auto

def pay(n: Nat): ProperDist<Int>
:= if n = 0 then dunit(0) else tick(2, pay(n - 1))

theorem pay_cost(n: Nat) shows expectCost(pay(n)) = 2 * n decreases n by auto

theorem pay_more(n: Nat) shows expectCost(pay(n + 1)) = expectCost(pay(n)) + 2
proof
  calc expectCost(pay(n + 1))
     = 2 * n + 2                by pay_cost
     = expectCost(pay(n)) + 2   by pay_cost
qed

theorem pay_grows(n: Nat) shows expectCost(pay(n + 1)) >= expectCost(pay(n)) by pay_more

lemma square(x: Real) requires x > 0 shows log2(x * x) = 2 * log2(x) by log2_product

theorem fourth(x: Real) requires x > 0 shows log2((x * x) * (x * x)) = 4 * log2(x)
by square(x), square(x * x)

theorem digit(n: Small) shows n + n <= 18 by algebra

mutual
def even(n: Nat): Bool := if n = 0 then true else odd(n - 1)
def odd(n: Nat): Bool := if n = 0 then false else even(n - 1)
end

theorem both(t: Tree, n: Nat) shows leaves(mirror(t)) + expectCost(pay(n)) >= 1 by auto, pay_cost
";

#[test]
fn an_edit_proves_only_what_it_can_affect() {
    on_deep_stack(|| {
        let memory = Memory::default();
        assert_eq!(recheck(&memory, FILE, 0).len(), 14);
        for (old, new, proved) in [
            ("import logs\n", "import logs\n\n-- Moves everything.\n", &[][..]),
            ("by pay_more", "by auto, pay_more", &["pay_grows"]),
            ("2 * n decreases n by auto", "2 * n decreases n by auto, pay", &["pay_cost"]),
            ("= 2 * n decreases", "= n + n decreases", &["pay_cost", "pay_more", "both"]),
            ("by log2_product", "by todo", &["square", "fourth"]),
            ("= 2 * n + 2  ", "= 2 * n + 3  ", &["pay_more", "pay_grows"]),
            ("n <= 9", "n <= 10", &["digit"]),
            ("tick(2,", "tick(3,", &["pay", "pay_cost", "pay_more", "pay_grows", "both"]),
            (" @auto", "", &["mirror_leaves", "twice", "both"]),
            ("theorem digit(", "theorem digit((", &[]),
            ("lemma square", "axiom square", &["square", "fourth"]),
        ] {
            let text = FILE.replacen(old, new, 1);
            let text =
                if new.starts_with("axiom") { text.replace(" by log2_product", "") } else { text };
            assert_eq!(recheck(&memory, &text, 0), proved, "after `{new}`");
            assert_eq!(recheck(&memory, FILE, 0), [""; 0], "after undoing `{new}`");
        }
    });
}

/// A `loop def` is two definitions with one name and one place.
#[test]
fn loops_are_remembered() {
    const LOOPS: &str = "import loops
loop def toss: Run<Int> := tick(1, coin(1/2, dunit(0), toss))
loop def fall(n: Nat): Run<Int> := if n = 0 then dunit(0) else tick(1, fall(n - 1))
theorem tosses shows expectCost(toss) = 2 by auto
theorem falls(n: Nat) shows expectCost(fall(n)) <= n by auto";
    on_deep_stack(|| {
        let memory = Memory::default();
        assert_eq!(recheck(&memory, LOOPS, 0).len(), 6);
        assert_eq!(recheck(&memory, &LOOPS.replace("<= n", "<= n + 1"), 0), ["falls"]);
        let changed = LOOPS.replace("n - 1", "n - 2");
        assert_eq!(recheck(&memory, &changed, 0), ["fall", "fall", "falls"]);
        assert_eq!(recheck(&memory, &format!("\n{changed}"), 0), [""; 0]);
    });
}

#[test]
fn a_check_that_is_ended_keeps_what_it_has_proved() {
    on_deep_stack(|| {
        let (memory, log) = (Memory::default(), Log { patience: Some(6), ..Log::default() });
        assert!(memory.check(read(FILE), &options(0), &log).is_none());
        assert_eq!(recheck(&memory, FILE, 0).len(), 8);
    });
}

/// Changes a number, a hint, a relation or a mark, or drops, moves or cuts a declaration.
fn edited(text: &str, random: &mut Rng) -> String {
    const SWAPS: [(&str, &str); 10] = [
        ("2", "3"),
        ("1", "0"),
        ("by auto", "by todo"),
        ("by auto", "by algebra"),
        ("by ", "by auto, "),
        (">=", "<"),
        (" + ", " - "),
        (" @auto", ""),
        (" shows", " @auto shows"),
        ("\n\n", "\n\n-- A note.\n\n"),
    ];
    let mut parts = Vec::from_iter(text.split("\n\n").map(str::to_owned));
    let [one, other] = [(); 2].map(|()| random.usize(1..parts.len()));
    match random.u32(0..10) {
        0 => drop(parts.remove(one)),
        1 => parts.swap(one, other),
        2 => {
            let kept = random.usize(0..=parts[one].len());
            parts[one] = parts[one].chars().take(kept).collect();
        }
        3 => parts.insert(one, format!("def added{other}(l: List<Bool>): Int := {other}")),
        _ => {
            let (old, new) = SWAPS[random.usize(..SWAPS.len())];
            let Some((at, _)) = random.choice(Vec::from_iter(text.match_indices(old))) else {
                return text.to_owned();
            };
            return [&text[..at], new, &text[at + old.len()..]].concat();
        }
    }
    parts.join("\n\n")
}

#[test]
fn random_edits_give_the_reports_of_a_fresh_check() {
    let scale = std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    on_deep_stack(|| {
        let (memory, mut random, mut text) = (Memory::default(), Rng::with_seed(18), String::new());
        let mut proved = 0;
        for edit in 0..32 * scale {
            text = edited(if edit % 4 == 0 { FILE } else { &text }, &mut random);
            // The wider search for a counterexample is dear, so only some of the texts are sampled.
            proved += recheck(&memory, &text, if edit % 16 < 3 { 10 } else { 0 }).len();
        }
        assert!(proved < 32 * scale * 14 / 4, "{proved} proofs were made");
    });
}

#[test]
fn samples_are_remembered_too() {
    on_deep_stack(|| {
        let (memory, log) = (Memory::default(), Log::default());
        recheck(&memory, FILE, 10);
        let text = FILE.replace("n + n <= 18", "n + n <= 19");
        assert!(memory.check(read(&text), &options(10), &log).unwrap().report().ok);
        assert_eq!(*locked(&log.names), [["digit"], ["digit"]]);

        // A law is of use to proofs, and means nothing to their samples.
        let (log, text) = (Log::default(), FILE.replace("= leaves(t) dec", "= leaves(t) + 0 dec"));
        assert!(memory.check(read(&text), &options(10), &log).unwrap().report().ok);
        let [proved, sampled] = &*locked(&log.names);
        assert_eq!(*proved, ["mirror_leaves", "twice", "both"]);
        assert_eq!(*sampled, ["mirror_leaves"]);
    });
}

#[test]
fn theorems_that_are_proved_together_keep_their_own_samples() {
    let text = "mutual
        theorem right(n: Nat) shows n >= 0 decreases n by algebra
        theorem wrong(n: Nat) shows n >= 1 decreases n by algebra
        end";
    on_deep_stack(|| {
        let memory = Memory::default();
        assert_eq!(recheck(&memory, text, 10), ["right"]);
        assert_eq!(recheck(&memory, text, 10), [""; 0]);
    });
}

//! Random finite chains: `auto` certifies what the evaluator computes, and nothing else.

use crate::harness::*;
use fastrand::Rng;

/// A loop over the states from 0 up, each of which tosses coins, pays, and ends or goes on.
fn chain(random: &mut Rng) -> String {
    fn run(random: &mut Rng, states: i32, depth: u32) -> String {
        match random.u32(if depth == 0 { 0..3 } else { 2..7 }) {
            0 => format!("dunit({})", random.i32(0..3)),
            1 | 2 => format!("step({})", random.i32(0..states)),
            3 => format!("tick({}/2, {})", random.u32(1..6), run(random, states, depth - 1)),
            4 if depth == 1 => {
                format!("uniform(0, {states}, i => if i = {states} then dunit(0) else step(i))")
            }
            _ => {
                let sides = [(); 2].map(|()| run(random, states, depth - 1));
                format!("coin({}/6, {}, {})", random.u32(1..6), sides[0], sides[1])
            }
        }
    }
    let states = random.i32(1..6);
    let arms: String =
        (0..states).map(|state| format!("  | {state} => {}\n", run(random, states, 3))).collect();
    format!(
        "import loops\nloop def step(s: Int): Run<Int> := match s with\n{arms}  | _ => dunit(0) end\n"
    )
}

#[test]
fn auto_and_the_evaluator_agree_on_finite_chains() {
    let scale = std::env::var("EXCERT_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let mut random = Rng::with_seed(16);
    let programs: Vec<_> = (0..5 * scale).map(|_| chain(&mut random)).collect();
    for_each(&programs, |program| {
        let value =
            |asked: &str| piped(program, &["eval", "-", asked]).exits(0).stdout.trim().to_owned();
        let mut claims = Vec::new();
        for test in ["finiteCost(step(0))", "terminates(step(0))"] {
            let sides = [test.to_owned(), format!("not {test}")];
            let [yes, no] =
                if value(test) == "true" { sides } else { [sides[1].clone(), sides[0].clone()] };
            claims.extend([(yes, "certified"), (no, "failed")]);
        }
        let is_finite = !claims[0].0.starts_with("not");
        let numbers = ["probOf(0, step(0))", "expectVal(step(0), v => v)", "expectCost(step(0))"];
        for asked in &numbers[..2 + usize::from(is_finite)] {
            let exact = format!("{asked} = {}", value(asked));
            claims.extend([(format!("{exact} - 1/1000"), "failed"), (exact, "certified")]);
        }
        let theorems: String = (0..)
            .zip(&claims)
            .map(|(at, claim)| format!("theorem t{at} shows {} by auto\n", claim.0))
            .collect();
        let arguments = ["check", "--json", "--no-sanity", "-"];
        let report = piped(&format!("{program}{theorems}"), &arguments).exits(1).report();
        for (at, (claim, status)) in claims.iter().enumerate() {
            assert_eq!(theorem(&report, &format!("t{at}"))["status"], *status, "{claim}");
        }
    });
}

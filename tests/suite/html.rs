//! `replay --html`

use crate::harness::*;
use crate::snapshots::assert_snapshot;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

/// Markup in every place where a user's text reaches the page.
const HOSTILE_FILE: &str = "<img src=x>&amp;.xcert";
const HOSTILE: &str = r#"-- </title></style><script>document.title = "run"</script>
import sums

-- <img src=x onerror="alert(1)"> and `<iframe>` &lt;
def twice(n: Nat): Nat := 2 * n -- </pre><img src=x>

-- <!-- <script>alert(2)</script>
theorem it's(n': Nat)
  shows finSum(1, n', k => 2) / 2 = twice(n') / 2
proof
  -- "><img src=x>
  by sum_constant(1, -- <iframe src=x>
    n'), twice
qed

theorem wrong(n: Nat) shows n < 3 by algebra -- <script>alert(3)</script>

theorem broken <img src=x>
"#;

fn page_of(text: &str, status: i32) -> String {
    piped(text, &["replay", "--html", "-"]).exits(status).stdout
}

/// Each stretch of `text` between an `open` and the next `close`.
fn between<'t>(text: &'t str, open: &str, close: &str) -> Vec<&'t str> {
    text.split(open).skip(1).map(|rest| rest.split(close).next().unwrap()).collect()
}

#[track_caller]
fn assert_self_contained(page: &str) {
    let tags = between(page, "<", ">");
    let values = |name| tags.iter().flat_map(|tag| between(tag, name, "\"")).collect::<Vec<_>>();
    let ids = values(" id=\"");
    let distinct: BTreeSet<_> = ids.iter().copied().collect();
    assert_eq!(ids.len(), distinct.len(), "an id is repeated");
    for link in values(" href=\"") {
        assert!(link.strip_prefix('#').is_some_and(|id| distinct.contains(id)), "dead: {link}");
    }
    assert_eq!(values(" src="), [""; 0]);
    assert!(!between(page, "<style>", "</style>")[0].contains("url("));
    assert!(page.contains("content=\"default-src 'none';"));

    let mut open = Vec::new();
    for tag in tags.iter().filter(|tag| !tag.ends_with('/')) {
        match tag.split(' ').next().unwrap() {
            "!DOCTYPE" | "meta" | "br" | "wbr" => {}
            name if name.starts_with('/') => assert_eq!(open.pop(), Some(&name[1..])),
            name => open.push(name),
        }
    }
    assert_eq!(open, [""; 0]);
}

/// MathML along one line: `frac{a}{b}`, `sup{a}{b}`, `underover{∑}{a}{b}`.
fn linear(markup: &str) -> String {
    const SCRIPTED: [&str; 5] = ["mfrac", "msup", "msub", "munderover", "mtr"];
    let (mut text, mut open) = (String::new(), Vec::new());
    for (tag, content) in markup.split('<').skip(1).map(|part| part.split_once('>').unwrap()) {
        let name = tag.split(' ').next().unwrap();
        let is_part = |open: &[&str]| open.last().is_some_and(|outer| SCRIPTED.contains(outer));
        if name.starts_with('/') {
            open.pop();
            text.extend(is_part(&open).then_some('}'));
        } else if name != "wbr" {
            text.extend(is_part(&open).then_some('{'));
            text.extend(SCRIPTED.contains(&name).then(|| &name[1..]));
            open.push(name);
        }
        text += content;
    }
    text.replace("&#x2062;", "").replace("&lt;", "<").replace("&gt;", ">").replace('\u{a0}', " ")
}

fn claims(page: &str) -> Vec<String> {
    let main = between(page, "<main>", "</main>")[0];
    between(main, "claim\">", "</p>").into_iter().map(linear).collect()
}

#[test]
fn small_pages() {
    for (path, status) in [
        ("tests/cases/steps/gauss_induction.xcert", 0),
        ("tests/cases/refuse/cancel_zero.xcert", 1),
    ] {
        let page = excert(&["replay", "--html", path]).exits(status).stdout;
        assert_snapshot("html", path, &page.replace(between(&page, "<style>", "</style>")[0], ""));
    }
}

#[test]
fn a_library_page_is_whole_and_has_no_plot_without_samples() {
    let page = excert(&["replay", "--html", "--no-sanity", "lemmas/sums.xcert"]).exits(0).stdout;
    assert_self_contained(&page);
    assert!(!page.contains("not checked") && !page.contains("<figure>"));
}

#[test]
fn formulas_have_the_brackets_that_their_meaning_needs() {
    let cases = [
        ("a - (b - c) = a - b - c", "a−(b−c)=a−b−c"),
        ("-a^2 = (-a)^2", "−sup{a}{2}=sup{(−a)}{2}"),
        ("(a^n)^2 = a^n^2", "sup{(sup{a}{n})}{2}=sup{a}{sup{n}{2}}"),
        ("(a / b)^2 = a / b / c", "sup{(frac{a}{b})}{2}=frac{frac{a}{b}}{c}"),
        ("a * (b + c) = 2 * (b + c) * -a", "a⋅(b+c)=2(b+c)⋅(−a)"),
        ("2 * 3 = 2 * (1 / 2) - -(a + 0.5)", "2⋅3=2⋅frac{1}{2}−(−(a+0.5))"),
        ("a + b mod c = (a + b) mod c", "a+(bmodc)=(a+b)modc"),
        ("a div 2 = log2(a)^2", "⌊frac{a}{2}⌋=sup{(sub{log}{2}(a))}{2}"),
        ("factorial(n + 1) = factorial(factorial(n))", "(n+1)!=(n!)!"),
        ("harmonic(n + 1) = 2^factorial(n)", "sub{H}{n+1}=sup{2}{n!}"),
        ("finSum(1, n, k => k + 1) = 0", "underover{∑}{k=1}{n}(k+1)=0"),
        ("a * finSum(1, n, k => k) * b = 0", "(a⋅underover{∑}{k=1}{n}k)⋅b=0"),
        ("finSum(1, n, k => k) + 1 = 0", "(underover{∑}{k=1}{n}k)+1=0"),
        ("finSum(1, n, harmonic) = 0", "underover{∑}{k=1}{n}sub{H}{k}=0"),
        ("finSum(1, n, n => n) = 0", "underover{∑}{n'=1}{n}n'=0"),
        ("0 <= a < b && a < c", "0≤a<b∧a<c"),
        ("a < b && c < a", "a<b∧c<a"),
        ("not a < b < c", "¬(a<b<c)"),
        ("not (a = b) && (p || p) && p || p", "(¬(a=b)∧(p∨p)∧p)∨p"),
        ("(p ==> p) ==> (a < b) = p", "(p⟹p)⟹(a<b)=p"),
        ("(forall k in 1..n, k > 0) && p", "(∀k∈{1,…,n}. k>0)∧p"),
        ("(if p then a else b) + 1 = 0", "({tr{a}{if p}tr{b}{otherwise})+1=0"),
        ("(a :: [b]) ++ [c] = a :: [b] ++ [c]", "(a::[b])++[c]=a::[b]++[c]"),
        ("expectVal(dunit(a), x => x) = length([a])", "sub{𝔼}{x∼dunit(a)}[x]=|[a]|"),
    ];
    let axiom = |(index, (claim, _)): (usize, &(&str, &str))| {
        format!("axiom a{index}(a, b, c: Int, n: Nat, p: Bool) shows {claim}\n")
    };
    let text =
        "import monad\n".to_owned() + &cases.iter().enumerate().map(axiom).collect::<String>();
    let page = piped(&text, &["replay", "--html", "--no-sanity", "--allow-axioms", "-"]).exits(0);
    assert_eq!(claims(&page.stdout), cases.map(|(_, shown)| shown));
}

#[test]
fn a_users_definition_does_not_get_the_notation_of_the_one_that_it_hides() {
    let own =
        "def harmonic(n: Nat): Real := 0\ntheorem t(n: Nat) shows harmonic(n) = 0 by harmonic";
    let page = page_of(&format!("import sums\n{own}"), 0);
    assert_eq!(claims(&page), ["stdin.harmonic(n)=0"]);

    let scratch = Scratch::with(&[("sums.xcert", own)]);
    let page = scratch.excert(&["replay", "--html", "sums.xcert"]).exits(0).stdout;
    assert_eq!(claims(&page), ["harmonic(n)=0"]);
}

#[test]
fn every_status_and_every_diagnostic_is_shown() {
    let text = "import nowhere
        axiom leap(n: Int) shows n * n >= n
        theorem good(n: Int) shows n = n by algebra
        theorem leaning(n: Int) shows n * n >= n by leap
        theorem hole(n: Int) shows n * n >= 0 by todo
        theorem wrong(n: Nat) shows n < 3 by algebra
        theorem mistyped(n: Nat) shows n + true by algebra";
    for text in [text, text.split_once('\n').unwrap().1] {
        let page = page_of(text, 1);
        assert_self_contained(&page);
        let report = piped(text, &["check", "--json", "-"]).report();
        let statuses =
            items(&report["theorems"]).iter().map(|theorem| theorem["status"].as_str().unwrap());
        let contents = between(&page, "<nav>", "</nav>")[0];
        assert_eq!(between(contents, "badge ", "\""), statuses.collect::<Vec<_>>());
        assert_eq!(page.matches("class=\"fault ").count(), items(&report["diagnostics"]).len());
        assert!(page.contains("It rests on the axiom <code><a href=\"#leap\">"));
        assert!(page.contains("False at <code>n = 3</code>"));
    }
}

/// The cells of each row of the table under a page's first plot.
#[test]
fn parts_that_share_a_label_are_listed_together() {
    let page = page_of("theorem t(a, b, c, d: Real) shows a + b + c = a + d by algebra", 1);
    assert!(page.contains("<li><code>b</code>, <code>c</code>: only on the left</li>"), "{page}");
}

fn plotted(page: &str) -> Vec<Vec<&str>> {
    let rows = between(between(page, "<table>", "</table>")[0], "<tr>", "</tr>");
    rows[1..].iter().map(|row| between(row, "<td>", "</td>")).collect()
}

#[test]
fn a_plot_over_an_integer_meets_the_requires_and_names_what_is_fixed() {
    let page = page_of("theorem t(n, k: Int) requires 5 <= k < n shows k / 2 < n by algebra", 0);
    assert!(page.contains("<code>k = 5</code> held fixed"));
    assert_eq!(plotted(&page)[..2], [["6", "5/2", "6"], ["7", "5/2", "7"]]);

    let page = page_of("theorem t(n: Int) requires n >= 1000 shows n < 2 * n by algebra", 0);
    assert_eq!(plotted(&page)[0], ["1000", "1000", "2000"]);
}

#[test]
fn a_plot_over_lists_or_trees_goes_by_their_size() {
    let of = |file: &str, name| {
        let arguments = ["replay", "--html", "--samples", "1", "-", name];
        piped(&format!("import {file}"), &arguments).exits(0).stdout
    };
    let page = of("quicksort", "rquick_cost");
    assert_self_contained(&page);
    let costs: Vec<_> = plotted(&page).iter().map(|row| [row[0], row[2], row[3]]).collect();
    assert_eq!(costs[2..5], [["2", "1", "1"], ["3", "8/3", "8/3"], ["4", "29/6", "29/6"]]);

    let page = of("meldable_heap", "meld_cost");
    assert!(page.contains(">size of a and b<"));
    assert_eq!([plotted(&page)[3][0], plotted(&page)[3][3]], ["3", "4"]);
}

#[test]
fn a_plot_of_a_run_is_exact_or_says_that_it_is_a_lower_bound() {
    let of = |file: &str, name| {
        let arguments = ["replay", "--html", "--samples", "1", "-", name];
        piped(&format!("import {file}"), &arguments).exits(0).stdout
    };
    let page = of("coupon_exact", "gather_cost");
    assert_eq!(plotted(&page)[3], ["3", "11/2", "11/2"]);
    assert!(page.contains("computed exactly"));

    let claim =
        "theorem t(x: Nat) shows expectCost(descend(3/4, x)) = 2 * x by descend_cost(3/4, x)";
    let page = of(&format!("random_walks\n{claim}"), "t");
    assert!(plotted(&page)[1][1].starts_with("at least "), "{:?}", plotted(&page));
    assert!(page.contains("only a lower bound") && !page.contains("computed exactly"));
}

#[test]
fn a_plot_ends_where_evaluation_gets_dear_or_numbers_get_huge() {
    let text =
        "import sums\ntheorem t(n: Nat) shows finSum(1, 10^n, k => 1) = 10^n by sum_constant";
    let page = piped(text, &["replay", "--html", "--samples", "1", "-"]).exits(0).stdout;
    assert!((4..8).contains(&plotted(&page).len()));
    let page = page_of("theorem t(n: Nat) shows 10^400 * n >= n by algebra", 0);
    assert!(!page.contains("<figure>"));
}

#[test]
fn users_text_stays_text() {
    let scratch = Scratch::with(&[(HOSTILE_FILE, HOSTILE)]);
    let page = scratch.excert(&["replay", "--html", HOSTILE_FILE]).exits(1).stdout;
    assert_self_contained(&page);
    for markup in ["<script", "<img", "<iframe", "<!--"] {
        assert!(!page.contains(markup) && page.contains(&markup.replace('<', "&lt;")), "{markup}");
    }
    assert!(page.contains("<title>&lt;img src=x&gt;&amp;amp;</title>"));
    let page = page_of("-- \u{1b}[2J \u{202e}\ntheorem t shows true by algebra", 1);
    assert!(!page.contains(['\u{1b}', '\u{202e}']));
}

#[test]
fn the_page_can_go_to_a_file_but_never_over_a_certificate() {
    let text = "theorem t(n: Nat) shows n < n + 1 by algebra";
    let scratch = Scratch::with(&[("t.xcert", text), ("t.html", "old")]);
    let ran = scratch.excert(&["replay", "--html", "t.xcert", "-o", "t.html"]).exits(0);
    assert!(ran.stdout.starts_with("ok: ") && ran.stdout.contains("wrote t.html"));
    let printed = scratch.excert(&["replay", "--html", "t.xcert"]).stdout;
    assert_eq!(fs::read_to_string(scratch.path("t.html")).unwrap(), printed);

    for place in ["t.xcert", ".", "missing/t.html"] {
        scratch.excert(&["replay", "--html", "t.xcert", "-o", place]).exits(2);
    }
    scratch.excert(&["replay", "t.xcert", "-o", "t.html"]).exits(2);
    assert_eq!(fs::read_to_string(scratch.path("t.xcert")).unwrap(), text);
}

/// A page may run no script, so another one measures it, in frames as narrow as a phone.
const PROBE: &str = r#"<!DOCTYPE html><meta charset="utf-8">
<iframe src="hostile.html" width="360"></iframe><iframe src="long.html" width="360"></iframe>
<iframe src="signs.html" width="360"></iframe><iframe src="signs.html" width="1000"></iframe>
<script>
onload = () => {
  const [hostile, long, phone, desk] = [0, 1, 2, 3].map(index => frames[index].document);
  const box = element => element.getBoundingClientRect();
  const [above, below] = [...hostile.querySelector("main mfrac").children].map(box);
  const [sign, lower, upper] = [...hostile.querySelector("main munderover").children].map(box);
  const links = [...hostile.links];
  const injected = hostile.createElement("script");
  injected.textContent = "document.title = 'run'";
  const intruders = hostile.querySelectorAll("script, img, iframe").length;
  hostile.body.append(injected);
  const claim = long.querySelector(".claim");
  const lineStarts = (page, name) => [...page.querySelectorAll(`#${name} .claim math`)]
    .filter((piece, index, all) => index > 0 && box(piece).top >= box(all[index - 1]).bottom - 1)
    .map(piece => piece.firstChild.textContent);
  const room = sign => {
    const found = [...desk.querySelectorAll(`#spaced .claim mo`)].find(mo => mo.textContent === sign);
    return box(found.nextSibling).left - box(found).right;
  };
  document.body.innerHTML = "<output>" + JSON.stringify({
    intruders,
    policyHolds: hostile.title === "\x3cimg src=x>&amp;",
    commentIsText: hostile.body.innerText.includes("\x3cscript>alert(2)\x3c/script>"),
    fractionIsStacked: above.height > 0 && above.bottom <= below.top,
    sumHasLimits: upper.top < sign.top && sign.bottom < lower.bottom && lower.left < sign.left + 1,
    linksLand: links.length > 0
      && links.every(link => hostile.getElementById(decodeURIComponent(link.hash.slice(1)))),
    plotIsDrawn: box(hostile.querySelector("figure polyline")).width > 150,
    longFormulaWraps: claim.scrollWidth <= claim.clientWidth && box(claim).height > 60,
    breaks: [lineStarts(phone, "short"), lineStarts(desk, "short"), lineStarts(desk, "long"),
      lineStarts(phone, "both")],
    looserSignsGetMoreRoom: room("=") * 1.5 < room("∧") && room("∧") < room("∨") && room("∨") < room("⟹"),
    fitsThePhone: [hostile, long, phone].every(page => page.documentElement.scrollWidth <= 360),
  }) + "</output>";
};
</script>"#;

#[test]
fn chromium_lays_the_page_out() {
    if Command::new("chromium").arg("--version").output().is_err() {
        assert!(std::env::var_os("EXCERT_REQUIRE_TOOLS").is_none(), "`chromium` is not on PATH");
        return eprintln!("skipped: `chromium` is not on PATH");
    }
    let scratch = Scratch::with(&[(HOSTILE_FILE, HOSTILE), ("probe.html", PROBE)]);
    scratch.excert(&["replay", "--html", HOSTILE_FILE, "-o", "hostile.html"]).exits(1);
    let long = format!("theorem t(n: Int) shows {} = 40 * n by algebra", ["n"; 40].join(" + "));
    scratch.write("long.html", &page_of(&long, 0));
    // Each first side leaves room on its line for the start of the second.
    let sum = |count| vec!["n"; count].join(" + ");
    let signs = format!(
        "theorem short(n: Int) shows {0} = {1} - n - n by algebra
        theorem long(n: Int) shows {2} = {2} by algebra
        theorem both(n: Int) shows n + n = 2 * n && n + n + n = n + n + n by algebra
        theorem spaced(n: Int) shows n = 1 && n > 0 || n > 1 ==> n > 0 by algebra",
        sum(3),
        sum(5),
        sum(16),
    );
    scratch.write("signs.html", &page_of(&signs, 0));

    // Containers run as root, where the sandbox cannot start. No host name resolves.
    let ran = Command::new("chromium")
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"])
        .args(["--allow-file-access-from-files", "--timeout=60000", "--dump-dom"])
        .arg(format!("--user-data-dir={}", scratch.path("profile").display()))
        .arg(scratch.path("probe.html"))
        .output()
        .unwrap();
    let (dom, log) = (String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
    let measured = serde_json::from_str::<Value>(
        between(&dom, "<output>", "</output>").first().unwrap_or(&""),
    );
    assert_eq!(
        measured.unwrap_or_else(|_| panic!("nothing was measured\n{dom}\n{log}")),
        json!({
            "intruders": 0, "policyHolds": true, "commentIsText": true, "fractionIsStacked": true,
            "sumHasLimits": true, "linksLand": true, "plotIsDrawn": true, "longFormulaWraps": true,
            "fitsThePhone": true, "looserSignsGetMoreRoom": true,
            "breaks": [["="], [], ["="], ["∧"]],
        })
    );
}

#[test]
fn the_real_functions_and_exists_are_typeset() {
    let text = "import combinatorics
        theorem t(n: Nat, x: Real)
          shows sqrt(x) + exp(x) + ln(x) + pow(x, 1/3) + floor(x) + ceil(x) + choose(n, 2)
                + harmonic2(n) >= finProd(1, n, k => k) by todo
        theorem u(n: Nat) shows exists k in 0..n, k = n by auto";
    let page = page_of(text, 1);
    assert_self_contained(&page);
    let formulas = between(&page, "<math", "</math>").concat();
    for sign in [
        "<msqrt>",
        ">e</mi></mrow><mrow>",
        ">ln<",
        "⌊",
        "⌈",
        "linethickness",
        "<msubsup>",
        "∏",
        "∃",
    ] {
        assert!(formulas.contains(sign), "{sign}");
    }
    assert!(page.contains("the number of ways to choose") && !formulas.contains('¬'));
}

#[test]
fn the_legend_names_the_cost_of_a_run_as_it_is_written() {
    let text = "import loops\nloop def stop: Run<Int> := dunit(0)
                theorem free shows expectCost(stop) = 0 by auto";
    assert!(between(&page_of(text, 0), "<dl>", "</dl>")[0].contains(">expectCost</a>"));
}

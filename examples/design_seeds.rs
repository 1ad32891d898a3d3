//! Designs the seed sets of `src/seed/sets.txt`, and prints that file:
//!
//! ```sh
//! cargo run --release --example design_seeds > sets.txt && mv sets.txt src/seed/sets.txt
//! ```
//!
//! Each seed is found by hill climbing on simulated repeats, to hit as many as it can of those
//! that the seeds before it miss. The sensitivities printed come from a second, fresh simulation.

use fastrand::Rng;
use rayon::prelude::*;

const COLUMNS: usize = 128;
const TRAINING_REPEATS: usize = 40_000;
const TEST_REPEATS: usize = 400_000;
const CLIMBING_STEPS: usize = 4000;
const REPORTED_DIVERGENCES: [f64; 3] = [0.1, 0.2, 0.3];

/// The names, weights and spans of Table 5.2 in Banyassady's thesis.
const THESIS_SETS: [(&str, usize, &[usize]); 6] = [
    ("2w11", 11, &[17, 21]),
    ("2w16", 16, &[26, 29]),
    ("2w22", 22, &[40, 45]),
    ("2w27", 27, &[51, 55]),
    ("2w32", 32, &[61, 67]),
    ("4w11", 11, &[15, 20, 25, 25]),
];

/// A bit for each column of a repeat.
#[derive(Clone, Copy, Default)]
struct Repeat {
    /// Indexed by symbol: no indel, at most a transition, a match.
    allows: [u128; 3],
    purine: u128,
}

/// 0 for `*`, 1 for `T`, 2 for `1`.
type Seed = Vec<usize>;

/// One change in ten is an indel; two substitutions in three are transitions.
fn simulate(count: usize, divergence: f64, random: &mut Rng) -> Vec<Repeat> {
    let mut repeats = vec![Repeat::default(); count];
    for repeat in &mut repeats {
        repeat.purine = random.u128(..);
        for column in 0..COLUMNS {
            let draw = random.f64() / divergence;
            for (allows, limit) in repeat.allows.iter_mut().zip([0.1, 0.4, 1.0]) {
                *allows |= u128::from(draw >= limit) << column;
            }
        }
    }
    repeats
}

/// As in `find`, the base under the pivot decides which way round the seed is laid.
fn hits(seed: &Seed) -> impl Fn(&Repeat) -> bool {
    let last = seed.len() - 1;
    let pivot = (0..=last)
        .filter(|&index| seed[index] > 0)
        .min_by_key(|&index| (2 * index).abs_diff(last))
        .unwrap_or(0);
    move |repeat| {
        let (mut forward, mut reverse) = (repeat.purine >> pivot, !repeat.purine << pivot);
        for (index, &symbol) in seed.iter().enumerate() {
            forward &= repeat.allows[symbol] >> index;
            reverse &= repeat.allows[symbol] << index;
        }
        forward | reverse != 0
    }
}

fn sensitivity(seeds: &[Seed], repeats: &[Repeat]) -> f64 {
    let tests: Vec<_> = seeds.iter().map(hits).collect();
    100.0 * repeats.par_iter().filter(|repeat| tests.iter().any(|hit| hit(repeat))).count() as f64
        / repeats.len() as f64
}

/// Swaps two symbols or, if the span is free, moves one to or from an end or adds or drops a `*`.
fn neighbour(seed: &Seed, is_span_fixed: bool, random: &mut Rng) -> Seed {
    let mut next = seed.clone();
    let (a, b) = (random.usize(..seed.len()), random.usize(..seed.len()));
    match random.usize(..if is_span_fixed { 1 } else { 3 }) {
        0 => next.swap(a, b),
        1 if next[a] == 0 => drop(next.remove(a)),
        1 => next.insert(a, 0),
        _ => {
            let symbol = next.remove(a);
            next.insert(b, symbol);
        }
    }
    if next[0] == 0 || next[next.len() - 1] == 0 { seed.clone() } else { next }
}

fn design(starts: Vec<Seed>, weight: usize, is_span_fixed: bool, random: &mut Rng) -> Vec<Seed> {
    // Each weight is trained where it hits about half the repeats, as there seeds differ most.
    let mut missed = simulate(TRAINING_REPEATS, 3.4 / weight as f64, random);
    let climb = |mut seed: Seed| {
        let mut best = 0.0;
        for _ in 0..CLIMBING_STEPS {
            let next = [neighbour(&seed, is_span_fixed, random)];
            let value = if next[0] == seed { 0.0 } else { sensitivity(&next, &missed) };
            if value > best {
                ([seed], best) = (next, value);
            }
        }
        missed.retain(|repeat| !hits(&seed)(repeat));
        seed
    };
    starts.into_iter().map(climb).collect()
}

fn shuffled(exact: usize, transitions: usize, span: usize, random: &mut Rng) -> Seed {
    let mut inner = [vec![2; exact - 2], vec![1; transitions], vec![0; span - exact - transitions]].concat();
    random.shuffle(&mut inner);
    [vec![2], inner, vec![2]].concat()
}

fn main() {
    let mut random = Rng::with_seed(1);
    let tests = REPORTED_DIVERGENCES.map(|divergence| simulate(TEST_REPEATS, divergence, &mut random));
    let print = |name: &str, seeds: &[Seed]| {
        let spell = |seed: &Seed| seed.iter().map(|&symbol| ['*', 'T', '1'][symbol]).collect::<String>();
        let figures = tests.each_ref().map(|repeats| format!("{:5.1}", sensitivity(seeds, repeats)));
        println!("{name} {} {}", figures.join(" "), seeds.iter().map(spell).collect::<Vec<_>>().join(","));
    };
    println!(
        "# Written by examples/design_seeds.rs. Each line: a name; the percentage of simulated repeats of"
    );
    println!("# {COLUMNS} columns that the set hits at 10%, 20% and 30% divergence; its seeds.");
    for (name, weight, spans) in THESIS_SETS {
        let starts = spans.iter().map(|&span| shuffled(weight, 0, span, &mut random)).collect();
        print(name, &design(starts, weight, true, &mut random));
    }
    for weight in 8..=20 {
        let exact = weight * 11 / 20;
        let transitions = 2 * (weight - exact);
        let starts =
            (0..4).map(|_| shuffled(exact, transitions, exact + transitions + 3, &mut random)).collect();
        let seeds = design(starts, weight, false, &mut random);
        for count in [1, 2, 4] {
            print(&format!("{count}t{weight}"), &seeds[..count]);
        }
    }
}
